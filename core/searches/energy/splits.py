"""The best split of a segment by the energy statistic, as it is or with its cells shuffled.

A cell is the stretch between two neighbouring places: one point, or several at a coarser
resolution. The distance between two cells is the mean distance between their points.
"""

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.compiled import FLOAT, FLOATS, INT, INTS, TABLE, kernel, should_stop, typed_kernel
from core.progress import Progress
from core.searches.base import Problem
from core.searches.energy.distances import Cloud, distances_from

MOST_STORED = 4000
"""Cells whose distances are kept, in 128 MB. Beyond that each is worked out when it is needed."""
_SCAN_SECONDS, _FETCH_SECONDS = 1e-9, 1.6e-9
"""For one pair of a split and an end; and to fetch a stored distance."""


class Splits:
    """Segments and splits are counted in cells."""

    def __init__(self, problem: Problem, cloud: Cloud) -> None:
        places = self._places = problem.places
        self._cloud = cloud
        self.cells = len(places) - 1
        worth_storing = cloud.size > self.cells or cloud.pair_seconds > _FETCH_SECONDS
        self._stored = worth_storing and self.cells <= MOST_STORED
        self._distances = np.empty((0, 0))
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
            np.empty((5, length + 1)),
            statistics,
            splits,
            progress.cancel_flag,
            progress.done,
        )
        progress.check()
        return statistics * (self.points_used / self.cells), start + splits


@kernel(_nrt=False)
def _add_suffix_sums(terms: Floats, sums: Floats) -> None:
    """sums[j] += the terms from j on. Four at a time, since each addition waits for the last."""
    total, fours = 0.0, len(terms) // 4
    for j in range(len(terms) - 1, 4 * fours - 1, -1):
        total += terms[j]
        sums[j] += total
    for back in range(fours):
        first = 4 * (fours - 1 - back)
        four, out = terms[first : first + 4], sums[first : first + 4]
        last_two = four[3] + four[2]
        last_three = last_two + four[1]
        out[3] += total + four[3]
        out[2] += total + last_two
        out[1] += total + last_three
        total += last_three + four[0]
        out[0] += total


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

    so one row of W is all that is kept. Of equal maxima the earliest split wins.
    """
    count, length = orders.shape
    row, fetched, within = scratch[0], scratch[1], scratch[2]
    from_start, reciprocals = scratch[3], scratch[4]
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
            if len(shuffled):
                distances_from(shuffled, newest, alpha, row[:newest])
            else:
                # Memory is read in order, and only the cache at random.
                stored = distances[start + order[newest], start:]
                for j in range(length):
                    fetched[j] = stored[j]
                for j in range(newest):
                    row[j] = fetched[np.uint64(order[j])]
            within[newest] = 0.0
            _add_suffix_sums(row[:newest], within)
            whole = from_start[kappa] = within[0] / max(newest, 1)

            taus, weight = latest[kappa] + 1 - earliest, 2 * newest / kappa
            left, sums = from_start[earliest:], within[earliest:]
            divisors = reciprocals[length - kappa + earliest :]
            # Counting vectorises, and seldom finds anything to look for.
            rivals = 0
            for i in range(taus):
                rivals += weight * (whole - left[i] - sums[i] * divisors[i]) >= best
            for i in range(taus if rivals else 0):
                q = weight * (whole - left[i] - sums[i] * divisors[i])
                if q > best or (q == best and earliest + i < split):
                    best, split = q, earliest + i
        statistics[number], splits[number] = best, split
