"""Lebarbier's penalty, after Serre (2019, equation 2.39, whose ratio is inverted)."""

import math

from core.progress import Progress
from core.searches.base import MAX_CHANGES, Segmentation
from core.selection.base import PenaltyInputs, RuleEntry
from core.selection.linear import likelihood_unit

_MOST_REFINEMENTS = 5


def choose(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
    """The least C + sigma^2 D (2 log(n / D) + 5 p), for D segments of p parameters.

    The source has p = 1. The penalty is concave in D, so the answer for its tangent is never
    worse, which finds a count that a sparse path skips.
    """
    solver, cost = inputs.solver, inputs.solver.problem.cost
    unit = likelihood_unit(cost)

    def per_segment(solution: Segmentation) -> float:
        return unit * (2 * math.log(cost.size / (solution.count + 1)) + 5 * cost.parameters)

    def criterion(solution: Segmentation) -> float:
        return solution.cost + (solution.count + 1) * per_segment(solution)

    path, most = inputs.candidates(progress.part(0, 0.9))
    best = min((each for each in path if each.count <= most), key=criterion)
    for _ in range(_MOST_REFINEMENTS):
        found = solver.for_penalty(max(per_segment(best) - 2 * unit, 0), progress.aside())
        if found.count > most or criterion(found) >= criterion(best):
            break
        best = found
    return best


LEBARBIER = RuleEntry(
    name="lebarbier",
    label="Many changes (Lebarbier)",
    help="A penalty for each change that falls as they crowd. Suits short series and series with "
    "many changes.",
    parameters=(MAX_CHANGES,),
    choose=choose,
    phrase="by Lebarbier's penalty",
)
