"""Zhang and Siegmund's modified BIC, as given by Serre (2019, equation 2.38)."""

import math

import numpy as np

from core.progress import Progress
from core.searches.base import MAX_CHANGES, Segmentation
from core.selection.base import PenaltyInputs, RuleEntry
from core.selection.linear import likelihood_unit


def choose(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
    """The least C + (p + 2) K log n + sum of log(m / n) over the segments, for K changes.

    For the mean of one channel p + 2 is the formula's 3.
    """
    cost = inputs.solver.problem.cost
    n, unit = cost.size, likelihood_unit(cost)

    def criterion(solution: Segmentation) -> float:
        evenness = float(np.log(np.diff([0, *solution.changes, n]) / n).sum())
        penalty = (cost.parameters + 2) * solution.count * math.log(n) + evenness
        return solution.cost + unit * penalty

    return min(inputs.considered(progress), key=criterion)


MBIC = RuleEntry(
    name="mbic",
    label="Cautious (modified BIC)",
    help="A little stricter than BIC, by a term that depends on the segments' lengths (Zhang and "
    "Siegmund).",
    parameters=(MAX_CHANGES,),
    choose=choose,
    phrase="by the modified BIC",
)
