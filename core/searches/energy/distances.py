"""Distances |x - y|^alpha between points, and their sums over groups of points."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.compiled import FLOAT, FLOATS, INTS, TABLE, kernel, should_stop, typed_kernel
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
        edges, row = self.columns(places), np.empty(self.size)
        _mean_distances(self.values, self.alpha, edges, row, means, *meter)
        progress.check()
        return means


@kernel(_nrt=False, fastmath={"contract"})
def distances_from(values: Floats, point: int, alpha: float, out: Floats) -> None:
    """out[j] = |x_point - x_j|^alpha, with the Euclidean norm, for the first len(out) points."""
    count = len(out)
    x, here = values[0], values[0, point]
    for j in range(count):
        out[j] = (x[j] - here) * (x[j] - here)
    for feature in range(1, values.shape[0]):
        x, here = values[feature], values[feature, point]
        for j in range(count):
            out[j] += (x[j] - here) * (x[j] - here)
    if alpha == 1:
        for j in range(count):
            out[j] = math.sqrt(out[j])
    elif alpha == 0.5:
        for j in range(count):
            out[j] = math.sqrt(math.sqrt(out[j]))
    elif alpha != 2:
        for j in range(count):
            out[j] = out[j] ** (alpha / 2)


@kernel(_nrt=False, fastmath={"reassoc"})
def sum_of(values: Floats) -> float:
    total = 0.0
    for j in range(len(values)):
        total += values[j]
    return total


@typed_kernel(types.void(TABLE, FLOAT, INTS, FLOATS, TABLE, INTS, FLOATS))
def _mean_distances(
    values: Floats,
    alpha: float,
    edges: Ints,
    row: Floats,
    means: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    for a in range(len(edges) - 1):
        for point in range(edges[a], edges[a + 1]):
            if should_stop(cancel_flag, done, (point / len(row)) ** 2):
                return
            distances_from(values, point, alpha, row[: edges[a + 1]])
            for b in range(a + 1):
                means[a, b] += sum_of(row[edges[b] : edges[b + 1]])
        for b in range(a + 1):
            means[a, b] /= (edges[a + 1] - edges[a]) * (edges[b + 1] - edges[b])
            means[b, a] = means[a, b]
