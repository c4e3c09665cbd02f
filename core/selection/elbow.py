"""Lavielle's elbow rule, as given by Sigmundsdóttir (2012, section 3.5)."""

import numpy as np

from core.arrays import Floats
from core.costs.base import Cost
from core.parameters import Kind, Parameter
from core.progress import Progress
from core.searches.base import MAX_CHANGES, Segmentation
from core.searches.solvers.listed import lower_hull
from core.selection.base import Bends, PenaltyInputs, RuleEntry


def second_differences(sizes: Floats, costs: Floats) -> Floats:
    """D_K, the fall in slope at each point of a curve that is scaled to a mean slope of -1.

    `sizes` counts changes or parameters. D is infinite at the first point and 0 at the last.
    """
    bends = np.zeros(len(costs))
    bends[0] = np.inf
    if costs[0] > costs[-1]:
        mean_slope = (costs[0] - costs[-1]) / (sizes[-1] - sizes[0])
        bends[1:-1] = np.diff(np.diff(costs) / np.diff(sizes)) / mean_slope
    return bends


def bends(inputs: PenaltyInputs, progress: Progress) -> Bends:
    """D_K at each corner of the hull of cost against parameters, but for the two ends."""
    cost = inputs.solver.problem.cost
    path, most = inputs.candidates(progress)
    sizes = {each: _parameters(cost, each) for each in path}
    hull = lower_hull(path, sizes.__getitem__)
    # The curve ends at `most`, on the hull, and stays level where more changes save nothing.
    corners = [each for each in hull if each.count < most]
    if len(corners) < 2:
        return []
    counts = [each.count for each in hull]
    last_size = np.interp(most, counts, [sizes[each] for each in hull])
    last_size += max(most - counts[-1], 0) * cost.parameters
    last_cost = np.interp(most, counts, [each.cost for each in hull])
    differences = second_differences(
        np.array([*(sizes[each] for each in corners), last_size]),
        np.array([*(each.cost for each in corners), last_cost]),
    )
    return list(zip(corners[1:], differences[1:-1].tolist(), strict=True))


def path_bends(path: list[Segmentation]) -> Bends:
    """D_K at each inner corner of a path's hull of cost against changes."""
    hull = lower_hull(path)
    counts, costs = np.array([(each.count, each.cost) for each in hull]).T
    return list(zip(hull[1:-1], second_differences(counts, costs)[1:-1].tolist(), strict=True))


def _parameters(cost: Cost, solution: Segmentation) -> float:
    bounds = np.concatenate([[0], solution.changes, [cost.size]])
    return float(np.sum(cost.parameter_counts(bounds[:-1], bounds[1:])))


def choose(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
    """The most changes at which D_K is above the threshold."""
    sharp = [each for each, bend in bends(inputs, progress) if bend > inputs.options["threshold"]]
    return sharp[-1] if sharp else inputs.solver.problem.no_change


ELBOW = RuleEntry(
    name="elbow",
    label="At the elbow (Lavielle)",
    help="Stops where the cost stops falling steeply: Lavielle's second difference of the cost.",
    parameters=(
        Parameter(
            "threshold",
            "Sharpness of the elbow",
            Kind.NUMBER,
            "The least second difference of the scaled cost. Lower gives more changes.",
            default=0.75,
            minimum=0,
        ),
        MAX_CHANGES,
    ),
    choose=choose,
    phrase="at the elbow",
)
