"""The largest penalty that leaves uncorrelated residuals (Lavielle 1998, section III-A)."""

import numpy as np
from scipy.special import chdtrc

from core.arrays import Floats, Ints
from core.noise import noise_scale
from core.parameters import Kind, Parameter
from core.progress import Progress
from core.searches.base import MAX_CHANGES, Segmentation
from core.searches.solvers.listed import lower_hull
from core.selection.base import PenaltyInputs, RuleEntry
from core.selection.fitted import PathFitter

_ROUNDING = 1e-4
"""A share of the noise. Residuals below this are those of an exact fit."""
_POINTS_TO_A_LAG = 5


def ljung_box(residuals: Floats, lags: int, fitted: float = 0) -> float:
    """The p-value of Q = n (n + 2) sum over lags l of r_l^2 / (n - l), a chi-square in noise.

    Fitting q numbers pulls each r_l down by as much as q / n, which is forgiven.
    """
    n, power = len(residuals), np.einsum("i,i", residuals, residuals)
    shifts = np.arange(1, min(lags, n // _POINTS_TO_A_LAG) + 1)
    if power == 0 or not len(shifts):
        return 1.0
    r = np.array([np.einsum("i,i", residuals[lag:], residuals[:-lag]) for lag in shifts]) / power
    r -= np.clip(r, -fitted / n, 0)
    return float(chdtrc(len(shifts), n * (n + 2) * np.sum(r * r / (n - shifts))))


def _standardised(residuals: Floats, changes: Ints, noise: float) -> Floats:
    """By segment, since the test takes the variance to be the same throughout."""
    present = np.isfinite(residuals)
    segment = np.repeat(np.arange(len(changes) + 1), np.diff([0, *changes, len(residuals)]))
    segment, residuals = segment[present], residuals[present]
    spread = np.sqrt(np.bincount(segment, residuals**2) / np.maximum(np.bincount(segment), 1))
    return np.asarray(residuals / np.where(spread > _ROUNDING * noise, spread, np.inf)[segment])


def choose(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
    """The segmentation with the fewest changes whose residuals are white in every channel."""
    series, options, cost = inputs.series, inputs.options, inputs.solver.problem.cost
    solutions = lower_hull(inputs.considered(progress.part(0, 0.7)))
    noises = [noise_scale(series.present(row)) for row in range(series.width)]
    level, fitter = options["test_level"] / series.width, PathFitter(inputs, series)

    def white(solution: Segmentation) -> bool:
        fitted = (solution.count + 1) * min(cost.parameters / series.width, 2)
        fits = fitter(solution, progress)
        for values, fit, noise in zip(series.values, fits, noises, strict=True):
            progress.check()
            residuals = _standardised(values - fit, solution.changes, noise)
            if ljung_box(residuals, options["test_lags"], fitted) < level:
                return False
        return True

    for solution, _ in progress.part(0.7, 1).over(solutions):
        if white(solution):
            return solution
    inputs.warnings.append(
        "No number of changes leaves uncorrelated residuals, so the usual penalty chose instead."
    )
    return inputs.solver.for_penalty(cost.usual_penalty, progress.aside())


WHITENESS = RuleEntry(
    name="whiteness",
    label="Until only noise is left",
    help="The fewest changes whose residuals pass Ljung and Box's test of whiteness in every "
    "channel (Lavielle).",
    parameters=(
        Parameter(
            "test_level",
            "Level of the test",
            Kind.NUMBER,
            "The chance that white residuals fail. Higher gives more changes.",
            default=0.01,
            minimum=0,
            maximum=1,
            rare=True,
        ),
        Parameter(
            "test_lags",
            "Lags tested",
            Kind.INTEGER,
            "How many autocorrelations the test adds up.",
            default=10,
            minimum=1,
            maximum=1000,
            rare=True,
        ),
        MAX_CHANGES,
    ),
    choose=choose,
    phrase="by the whiteness of the residuals",
    costs=(
        *("mean", "meanvar", "poisson", "median", "rank", "line", "polynomial", "mean-or-line"),
        *("ar", "ar-errors", "var", "regression"),
    ),
    needs="tests the residuals of a fit, in which this kind of change does not show",
)
