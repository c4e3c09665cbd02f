"""Cross-validation by the reconstruction error (Serre 2019, section 2.6.1).

The two folds are the even and the odd points, so that each holds every segment.
"""

from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.errors import CpdError
from core.noise import noise_scale
from core.progress import Progress
from core.searches.base import MAX_CHANGES, Segmentation
from core.selection.base import PenaltyInputs, RuleEntry
from core.selection.fitted import PathFitter, slice_of

_TIE = 1e-9
"""The error within which two counts tie, in noise variances for each value."""


def held_out_errors(fitted: Floats, changes: Ints, between: Floats) -> Floats:
    """Each feature's squared error at the points that lie between those that were fitted.

    The fit is interpolated. Across a change it cannot tell the side, so the nearer side counts.
    """
    before, after = between - fitted[:, :-1], between - fitted[:, 1:]
    errors = ((before + after) / 2) ** 2
    errors[:, changes - 1] = np.minimum(before[:, changes - 1] ** 2, after[:, changes - 1] ** 2)
    return np.asarray(np.nansum(errors, axis=1))


def choose(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
    """The count whose segmentations of each fold best predict the other."""
    series, problem = inputs.series, inputs.solver.problem
    if inputs.solver_for is None or series.size < 4 * max(problem.cost.shortest, 2):
        raise CpdError("The series is too short to be halved; choose a rule other than cv.")
    most = inputs.candidates(progress.part(0, 0.3))[1]
    noises = np.array([noise_scale(series.present(row)) for row in range(series.width)])
    # Even one fit of each fold may be too much for a rule that was not asked for.
    problem.budget.require(1e-6 * series.values.size)
    folds = [
        _fold(inputs, first, most, noises, progress.part(0.3 + 0.3 * first, 0.6 + 0.3 * first))
        for first in (0, 1)
    ]
    counts = np.union1d(folds[0][0], folds[1][0])
    # A count that one fold's path skips is judged there by the solution before it.
    total = sum(errors[own.searchsorted(counts, "right") - 1] for own, errors in folds)
    best = int(counts[np.argmax(total <= np.min(total) + _TIE * series.values.size)])
    return inputs.solver.for_nearest_count(best, progress.part(0.9, 1))


def _fold(
    inputs: PenaltyInputs, first: int, most: int, noises: Floats, progress: Progress
) -> tuple[Ints, Floats]:
    """The counts on the fold's own path, and the held-out error of each."""
    assert inputs.solver_for is not None
    train = slice_of(inputs.series, slice(first, None, 2))
    between = inputs.series.values[:, first + 1 :: 2][:, : train.size - 1]
    fold = replace(
        inputs,
        solver=inputs.solver_for(train, progress.part(0, 0.1)),
        options={**inputs.options, "max_changes": max(most, 1)},
    )
    solutions = [each for each in fold.considered(progress.part(0.1, 0.8)) if each.count <= most]
    fitter, errors = PathFitter(inputs, train), []
    for each, meter in progress.part(0.8, 1).over(solutions):
        errors.append(held_out_errors(fitter(each, meter), each.changes, between) @ noises**-2)
    return np.array([each.count for each in solutions]), np.array(errors)


CV = RuleEntry(
    name="cv",
    label="Cross-validation",
    help="The number of changes at which a fit to every second sample best predicts the others. "
    "Needs no penalty, but independent noise.",
    parameters=(MAX_CHANGES,),
    choose=choose,
    phrase="by cross-validation",
    costs=("mean", "meanvar", "poisson", "median", "rank", "line", "polynomial", "mean-or-line"),
    needs="predicts left-out samples from a level or a curve, which this cost does not follow",
)
