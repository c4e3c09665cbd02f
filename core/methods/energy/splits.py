"""The best split of a segment by the energy statistic, as it is or with its cells shuffled.

A cell is the stretch between two neighbouring places: one point, or several at a coarser
resolution. The distance between two cells is the mean distance between their points.
"""

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, inlined, should_stop, typed_kernel
from core.jit.operations import smaller, stretch
from core.methods.energy.ceilings import Ceilings
from core.methods.energy.distances import Cloud, add_distances, sum_of
from core.progress import Progress
from core.searches.base import Problem

MOST_STORED = 4000
"""Cells whose distances are kept, in 128 MB. Beyond that each is worked out when it is needed."""
_SCAN_SECONDS, _FETCH_SECONDS = 0.6e-9, 1.6e-9
"""The time for one pair of a split and an end, and that to fetch a stored distance."""
_ROUNDING = 1e-12


class Splits:
    """Finds the best split of a segment. Segments and splits are counted in cells."""

    def __init__(self, problem: Problem, cloud: Cloud) -> None:
        places = self._places = problem.places
        self._cloud = cloud
        self.cells = len(places) - 1
        worth_storing = cloud.size > self.cells or cloud.pair_seconds > 2 * _FETCH_SECONDS
        self._stored = worth_storing and self.cells <= MOST_STORED
        self._distances = np.empty((0, 0))
        self._ceilings: dict[tuple[int, int], Ceilings] = {}
        firsts = cloud.columns(places)
        self._values = np.ascontiguousarray(cloud.values[:, (firsts[:-1] + firsts[1:]) // 2])
        self.points_used = cloud.size if self._stored else self.cells
        # The statistic needs a pair of cells on each side.
        index = np.arange(len(places))
        self._earliest = np.maximum(places.searchsorted(places + problem.min_size), index + 2)
        before = places.searchsorted(places - problem.min_size, "right") - 1
        self._latest = np.minimum(before, index - 2)

    def scan_seconds(self, cells: int) -> float:
        distance = _FETCH_SECONDS if self._stored else self._cloud.pair_seconds
        return cells**2 / 2 * (_SCAN_SECONDS + distance)

    def prepare(self, progress: Progress) -> None:
        if self._stored:
            self._distances = self._cloud.mean_distances(self._places, progress)

    def has_room(self, start: int, end: int) -> bool:
        return bool(self._earliest[start] <= self._latest[end])

    def ceilings(self, start: int, orders: Ints, progress: Progress) -> Floats:
        """A number for each order that `best` does not exceed, in a small share of its time."""
        segment = start, start + orders.shape[1]
        if segment not in self._ceilings:
            source = self._distances, self._values, self._cloud.alpha
            self._ceilings[segment] = Ceilings(*source, *segment, progress)
        return self._ceilings[segment].of(orders, progress) * (self.points_used / self.cells)

    def best(self, start: int, orders: Ints, progress: Progress) -> tuple[Floats, Ints]:
        """The greatest Q and its split, for each order of the cells, which count from `start`."""
        count, length = orders.shape
        statistics, splits = np.empty(count), np.empty(count, np.int64)
        _scan(
            self._distances,
            self._values,
            self._cloud.alpha,
            start,
            orders,
            self._earliest[start] - start,
            self._latest[start : start + length + 1] - start,
            np.empty((0 if self._stored else len(self._values), length)),
            np.empty((4, length + 1)),
            statistics,
            splits,
            progress.cancel_flag,
            progress.done,
        )
        progress.check()
        return statistics * (self.points_used / self.cells), start + splits


@inlined
def _least_of_both(left: Floats, to_later: Floats, divisors: Floats, total: float) -> float:
    """min over i of left[i] + divisors[i] (total + the sum of to_later from i on).

    Four at a time, since each addition waits for the last.
    """
    least, fours = np.inf, len(left) // 4
    for back in range(len(left) - 4 * fours):
        i = len(left) - 1 - back
        total += to_later[i]
        least = smaller(least, left[i] + total * divisors[i])
    for back in range(fours):
        i = 4 * (fours - 1 - back)
        a, x, d = stretch(left, i, i + 4), stretch(to_later, i, i + 4), stretch(divisors, i, i + 4)
        half, total = total + (x[3] + x[2]), total + ((x[3] + x[2]) + (x[1] + x[0]))
        late = smaller(a[3] + (half - x[2]) * d[3], a[2] + half * d[2])
        early = smaller(a[1] + (half + x[1]) * d[1], a[0] + total * d[0])
        least = smaller(least, smaller(late, early))
    return least


@typed_kernel(
    types.void(
        TABLE, TABLE, FLOAT, INT, INT[:, ::1], INT, INTS, TABLE, TABLE, FLOATS, INTS, INTS, FLOATS
    )
)
def _scan(
    distances: Floats,
    values: Floats,
    alpha: float,
    start: int,
    orders: Ints,
    earliest: int,
    latest: Ints,
    shuffled: Floats,
    scratch: Floats,
    statistics: Floats,
    splits: Ints,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """Maximise Q over the split tau and the end kappa (James and Matteson, Algorithm 2).

    With W(a,b) the sum of the distances of all pairs in [a,b), and c(a,b) = W(a,b) / (b - a - 1),
    their equation 1 times mn / (m + n) is

        Q = 2 (kappa - 1) / kappa (c(0,kappa) - c(0,tau) - c(tau,kappa)),

    so all that is kept is each cell's sum of distances to the later ones before kappa, and W(tau,
    kappa) is the sum of those from tau on. Of equal maxima the earliest split wins.
    """
    count, length = orders.shape
    row, to_later, from_start, reciprocals = scratch[0], scratch[1], scratch[2], scratch[3]
    for j in range(length + 1):
        reciprocals[j] = 1 / max(length - j - 1, 1)
    for number in range(count):
        order, best, split = orders[number], -np.inf, 0
        for feature in range(len(shuffled)):
            for j in range(length):
                shuffled[feature, j] = values[feature, start + order[j]]
        for kappa in range(1, length + 1):
            if should_stop(cancel_flag, done, (number + (kappa / length) ** 2) / count):
                return
            newest = kappa - 1
            to_later[newest] = 0.0
            if len(shuffled):
                add_distances(shuffled, newest, alpha, row, to_later[:newest])
            else:
                # Memory is read in order, and only the cache at random.
                stored = distances[start + order[newest], start:]
                for j in range(length):
                    row[j] = stored[j]
                for j in range(newest):
                    to_later[j] += row[np.uint64(order[j])]
            whole = from_start[kappa] = sum_of(to_later[:newest]) / max(newest, 1)

            taus, weight = slice(earliest, latest[kappa] + 1), 2 * newest / kappa
            if taus.stop <= earliest:
                continue
            left, sums, divisors = (
                from_start[taus],
                to_later[taus],
                reciprocals[length - kappa :][taus],
            )
            total = sum_of(to_later[taus.stop : kappa])
            least = _least_of_both(left, sums, divisors, total)
            # The sums below round differently, so a near miss is looked at too.
            if weight * (whole - least + _ROUNDING * whole) < best:
                continue
            for i in range(len(left) - 1, -1, -1):
                total += sums[i]
                q = weight * (whole - left[i] - total * divisors[i])
                if q > best or (q == best and earliest + i < split):
                    best, split = q, earliest + i
        statistics[number], splits[number] = best, split
