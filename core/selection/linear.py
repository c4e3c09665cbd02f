"""The information criteria, which are penalties for each change (Serre 2019, section 2.6.1).

A change adds a segment's p parameters and its own position.
"""

import math
from collections.abc import Callable

from core.costs.base import Cost
from core.progress import Progress
from core.searches.base import Segmentation
from core.selection.base import PenaltyInputs, RuleEntry


def likelihood_unit(cost: Cost) -> float:
    """The cost that counts as 1 in a criterion: `Cost.unit`, unless there is an own penalty.

    Such a penalty takes the place of Schwarz's, and the other criteria keep their ratio to it.
    """
    return cost.usual_penalty / ((cost.parameters + 1) * math.log(cost.size))


def _for_each_parameter(
    weight: Callable[[int], float],
) -> Callable[[PenaltyInputs, Progress], Segmentation]:
    def choose(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
        cost = inputs.solver.problem.cost
        share_of_bic = weight(cost.size) / math.log(cost.size)
        return inputs.solver.for_penalty(cost.usual_penalty * share_of_bic, progress)

    return choose


BIC = RuleEntry(
    name="bic",
    label="Beyond noise (BIC)",
    help="Keeps a change if it saves more than the usual penalty: log n for each parameter it "
    "adds (Schwarz), or the automatic method's own.",
    choose=lambda inputs, progress: inputs.solver.usual(progress),
    phrase="by the usual penalty",
)
HQC = RuleEntry(
    name="hqc",
    label="Generous (HQC)",
    help="A penalty of 2 log log n for each parameter (Hannan and Quinn). Finds weaker changes "
    "than BIC, and some in noise.",
    choose=_for_each_parameter(lambda n: 2 * math.log(math.log(max(n, 3)))),
    phrase="by Hannan and Quinn's criterion",
)
AIC = RuleEntry(
    name="aic",
    label="Very generous (AIC)",
    help="A penalty of 2 for each parameter (Akaike). Misses little, and finds many changes in "
    "noise.",
    choose=_for_each_parameter(lambda n: 2),
    phrase="by Akaike's criterion",
)
