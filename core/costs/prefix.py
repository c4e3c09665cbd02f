"""Prefix sums that stay accurate over any length, and what the Gaussian costs share."""

from collections.abc import Callable

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INTS, TABLE, inlined, kernel, should_stop, typed_kernel
from core.noise import noise_variance, quantisation_step, rounding_variance
from core.progress import Progress
from core.series import Series

_CELLS_AT_ONCE = 1 << 16
_FLOOR_WITH_HOLES = 0.01
"""A share of the noise variance. Among missing values a segment may hold just one sample."""


def prefix_table(size: int, terms: Callable[[slice], Floats], progress: Progress) -> Floats:
    """Row t holds the sums over the points before t of the terms, one column for each term.

    `terms(points)` gives a row for each term. Every sum is rounded only once.
    """
    width = len(terms(slice(0, 1)))
    table = np.empty((size + 1, width))
    table[0] = 0
    sums, errors = np.zeros(width), np.zeros(width)
    step = max(_CELLS_AT_ONCE // width, 16)
    for first in range(0, size, step):
        progress.report(first / size)
        piece = np.ascontiguousarray(terms(slice(first, first + step)), np.float64)
        _accumulate(piece, sums, errors, table[first + 1 : first + 1 + step])
    return table


@kernel(inline="always")
def compensated(total: float, error: float, term: float) -> tuple[float, float]:
    """One step of compensated summation, with Knuth's two-sum for the error of the addition."""
    new = total + term
    added = new - total
    return new, error + ((total - (new - added)) + (term - added))


@typed_kernel(types.void(TABLE, FLOATS, FLOATS, TABLE))
def _accumulate(terms: Floats, sums: Floats, errors: Floats, out: Floats) -> None:
    width = len(sums)
    for j in range(width):
        total, error = sums[j], errors[j]
        for i in range(len(out)):
            total, error = compensated(total, error, terms[j, i])
            out[i, j] = total + error
        sums[j], errors[j] = total, error


def single_moment_table(values: Floats, progress: Progress) -> Floats:
    """The `prefix_table` of one centred feature and its square, in one pass. It has no NaN."""
    table = np.empty((len(values) + 1, 2))
    _accumulate_moments(values, values.mean(), table, progress.cancel_flag, progress.done)
    progress.check()
    return table


@typed_kernel(types.void(FLOAT[:], FLOAT, TABLE, INTS, FLOATS))
def _accumulate_moments(
    values: Floats, mean: float, table: Floats, cancel_flag: Ints, done: Floats
) -> None:
    table[0, 0] = table[0, 1] = total = error = squares = lost = 0.0
    for first in range(0, len(values), _CELLS_AT_ONCE):
        if should_stop(cancel_flag, done, first / len(values)):
            return
        for i, value in enumerate(values[first : first + _CELLS_AT_ONCE], first + 1):
            total, error = compensated(total, error, value - mean)
            squares, lost = compensated(squares, lost, (value - mean) ** 2)
            table[np.uint64(i), 0], table[np.uint64(i), 1] = total + error, squares + lost


def feature_means(series: Series, progress: Progress) -> Floats:
    """Each feature's mean; 0 if it has no value."""
    means = np.zeros(series.width)
    for feature in range(series.width):
        progress.check()
        if len(values := series.present(feature)):
            means[feature] = values.mean()
    return means


def centred(series: Series, progress: Progress) -> Callable[[slice], Floats]:
    """Gives pieces of the features less their means, so that an offset costs no precision."""
    means = feature_means(series, progress)[:, None]
    return lambda points: series.values[:, points] - means


def counted_table(size: int, terms: Callable[[slice], Floats], progress: Progress) -> Floats:
    """Prefix sums of d terms, which are NaN where missing: d columns of counts and d of sums."""

    def counts_and_terms(points: slice) -> Floats:
        x = terms(points)
        present = ~np.isnan(x)
        return np.concatenate([present, np.where(present, x, 0)])

    return prefix_table(size, counts_and_terms, progress)


def moment_table(series: Series, progress: Progress) -> Floats:
    """Prefix sums of d features: d columns of counts, d of sums and d of sums of squares."""
    piece = centred(series, progress)

    def terms(points: slice) -> Floats:
        x = piece(points)
        present = ~np.isnan(x)
        x[~present] = 0
        return np.concatenate([present, x, x * x])

    return prefix_table(series.size, terms, progress)


@inlined
def count_and_mean(table: Floats, d: int, j: int, start: int, end: int) -> tuple[float, float]:
    """The count and mean of term j of d between two rows of a `counted_table`; or 0 and 0."""
    first, last = table[np.uint64(start)], table[np.uint64(end)]
    m, total = last[j] - first[j], last[np.uint64(d + j)] - first[np.uint64(d + j)]
    return abs(m), total / m if m else 0.0


@inlined
def count_and_variance(table: Floats, d: int, j: int, start: int, end: int) -> tuple[float, float]:
    """Likewise of feature j of a `moment_table`."""
    first, last = table[np.uint64(start)], table[np.uint64(end)]
    m, total = last[j] - first[j], last[np.uint64(d + j)] - first[np.uint64(d + j)]
    spread = m * (last[np.uint64(2 * d + j)] - first[np.uint64(2 * d + j)]) - total * total
    return abs(m), spread / (m * m) if spread > 0 else 0.0


def variance_floors(series: Series, progress: Progress) -> Floats:
    """What to add to each feature's variance, so that a run of equal values is no perfect fit.

    A quarter of the squared quantisation step is the variance of a reading that flips between two
    neighbouring levels.
    """
    floors = np.empty(series.width)
    for feature in range(series.width):
        progress.check()
        values = series.present(feature)
        floor = max(quantisation_step(values) ** 2 / 4, rounding_variance(values))
        if len(values) < series.size:
            floor = max(floor, _FLOOR_WITH_HOLES * noise_variance(values))
        floors[feature] = floor or 1.0
    return floors


def mean_noise_variance(series: Series, progress: Progress) -> float:
    """The `Cost.unit` of a sum of squares."""
    total = 0.0
    for feature in range(series.width):
        progress.check()
        values = series.present(feature)
        total += max(noise_variance(values), rounding_variance(values))
    return total / series.width or 1.0
