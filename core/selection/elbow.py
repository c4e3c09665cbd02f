"""Lavielle's elbow rule, as given by Sigmundsdóttir (2012, section 3.5)."""

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter
from core.progress import Progress
from core.searches.base import MAX_CHANGES, Segmentation, Solver, well_past
from core.searches.listed import lower_hull
from core.selection.base import RuleEntry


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


def choose(solver: Solver, options: Options, progress: Progress) -> Segmentation:
    """The most changes at which D_K is above the threshold."""
    likely = solver.for_penalty(solver.problem.cost.usual_penalty, progress.part(0, 0.1)).count
    most = solver.problem.room_for(options["max_changes"] or well_past(likely))
    hull = lower_hull(solver.path(min(likely, most), most, progress.part(0.1, 1)))
    # The curve ends at `most`, on the hull, and stays level where more changes save nothing.
    corners = [step for step in hull if step.count < most] or hull[:1]
    last = np.interp(most, [step.count for step in hull], [step.cost for step in hull])
    bends = second_differences(
        np.array([*(step.count for step in corners), most], np.float64),
        np.array([*(step.cost for step in corners), last]),
    )
    return corners[int(np.flatnonzero(bends > options["threshold"])[-1])]


ELBOW = RuleEntry(
    name="elbow",
    label="At the elbow",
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
