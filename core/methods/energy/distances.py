"""Distances |x - y|^alpha between points, and their sums over groups of points."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INTS, TABLE, inlined, kernel, should_stop, typed_kernel
from core.progress import Progress

_THINNED_NANOSECONDS = 2e8
"""What one pass over all pairs may take once a resolution allows points to be left out."""


def pair_nanoseconds(width: int, alpha: float) -> float:
    """Roughly the time that one distance takes."""
    return 0.7 + 0.2 * width + (0 if alpha in (0.5, 1, 2) else 15)


@dataclass(frozen=True, eq=False)
class Cloud:
    """The points of a series between which distances are taken."""

    values: Floats
    """One row for each feature, one column for each kept point."""
    kept: Ints
    """The index of each in the series."""
    alpha: float

    @classmethod
    def of(cls, values: Floats, places: Ints, alpha: float) -> "Cloud":
        """All points, or else equally many from between each two places, and at least one.

        They are drawn at random from equal stretches, since a fixed step could match a rhythm.
        """
        lengths = np.diff(places)
        affordable = math.sqrt(2 * _THINNED_NANOSECONDS / pair_nanoseconds(len(values), alpha))
        if values.shape[1] <= max(affordable, len(lengths)):
            return cls(np.ascontiguousarray(values), np.arange(values.shape[1]), alpha)
        each = max(1, int(affordable / len(lengths)))
        shares = (np.arange(each) + np.random.default_rng(0).random((len(lengths), each))) / each
        kept = np.unique(places[:-1, None] + (shares * lengths[:, None]).astype(np.int64))
        return cls(np.ascontiguousarray(values[:, kept]), kept, alpha)

    @property
    def size(self) -> int:
        return len(self.kept)

    @property
    def pair_seconds(self) -> float:
        return 1e-9 * pair_nanoseconds(len(self.values), self.alpha)

    @cached_property
    def neighbour_distance(self) -> float:
        """The mean distance from a point to the next: that of the noise, whatever the changes."""
        squares = sum(np.diff(feature) ** 2 for feature in self.values)
        return float(np.mean(np.power(squares, self.alpha / 2)))

    def features(self, wanted: list[int]) -> "Cloud":
        return Cloud(self.values[wanted], self.kept, self.alpha)

    def columns(self, points: Ints) -> Ints:
        """Boundaries between points of the series as boundaries between kept points."""
        return np.asarray(self.kept.searchsorted(points), np.int64)

    def mean_distances(self, places: Ints, progress: Progress) -> Floats:
        """Between each two of the groups that `places` bound, and within each with divisor m^2."""
        means = np.zeros((len(places) - 1, len(places) - 1))
        meter = progress.cancel_flag, progress.done
        edges, rows = self.columns(places), np.empty((2, self.size))
        _mean_distances(self.values, self.alpha, edges, rows, means, *meter)
        progress.check()
        return means


@inlined
def _four_squares(values: Floats, first: int, point: int, j: int) -> float:
    """The squared distance in up to four features. A fixed number lets the caller vectorise."""
    total, last = 0.0, len(values) - 1
    for k in range(4):
        feature = values[np.uint64(min(first + k, last))]
        gap = feature[j] - feature[np.uint64(point)]
        total += gap * gap if first + k <= last else 0.0
    return total


@kernel(_nrt=False, fastmath={"contract"})
def add_distances(values: Floats, point: int, alpha: float, squares: Floats, out: Floats) -> None:
    """out[j] += |x_point - x_j|^alpha, with the Euclidean norm, for the first len(out) points."""
    if len(values) == 1 and alpha == 1:
        here = values[0, point]
        for j in range(len(out)):
            out[j] += abs(values[0, j] - here)
        return
    if len(values) <= 4 and alpha == 1:
        for j in range(len(out)):
            out[j] += math.sqrt(_four_squares(values, 0, point, j))
        return
    for j in range(len(out)):
        squares[j] = _four_squares(values, 0, point, j)
    for first in range(4, len(values), 4):
        for j in range(len(out)):
            squares[j] += _four_squares(values, first, point, j)
    if alpha == 1:
        for j in range(len(out)):
            out[j] += math.sqrt(squares[j])
    elif alpha == 0.5:
        for j in range(len(out)):
            out[j] += math.sqrt(math.sqrt(squares[j]))
    elif alpha == 2:
        for j in range(len(out)):
            out[j] += squares[j]
    else:
        for j in range(len(out)):
            out[j] += squares[j] ** (alpha / 2)


@kernel(_nrt=False, fastmath={"reassoc"})
def sum_of(values: Floats) -> float:
    total = 0.0
    for j in range(len(values)):
        total += values[j]
    return total


@typed_kernel(types.void(TABLE, FLOAT, INTS, TABLE, TABLE, INTS, FLOATS))
def _mean_distances(
    values: Floats,
    alpha: float,
    edges: Ints,
    rows: Floats,
    means: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    squares, sums = rows[0], rows[1]
    for a in range(len(edges) - 1):
        sums[: edges[a + 1]] = 0
        for point in range(edges[a], edges[a + 1]):
            if should_stop(cancel_flag, done, (point / len(sums)) ** 2):
                return
            add_distances(values, point, alpha, squares, sums[: edges[a + 1]])
        for b in range(a + 1):
            pairs = (edges[a + 1] - edges[a]) * (edges[b + 1] - edges[b])
            means[a, b] = means[b, a] = sum_of(sums[edges[b] : edges[b + 1]]) / pairs
