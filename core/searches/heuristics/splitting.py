"""Greedy splitting, which can be taken further at any time."""

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, typed_kernel
from core.progress import Progress
from core.searches.base import Problem
from core.searches.heuristics.best_cut import bounded_cut, cheapest, unknown_floors
from core.searches.solvers.nested import CALL_WORK, Ranking
from core.searches.support.budget import OverBudget
from core.searches.support.heap import pop, push
from core.searches.support.segments import (
    SEGMENTS,
    Kernel,
    Segments,
    costs_from,
    costs_to,
    stops_at,
)

# The rows of the kernel's arrays, and its counters.
NEXT, BEST, QUEUED, MADE = range(4)
BEFORE, AFTER, KEY, GAIN = range(4)
QUEUE_SIZE, MADE_SIZE, SCANNED = range(3)
_PLAIN_SCANS = 16
"""Scans of all places. Cuts that need more are lopsided, and bounds then pay."""


class Splitter:
    """A greedy search that adds to `changes`, which are among the places. A cancel spoils it."""

    def __init__(self, problem: Problem, changes: Ints) -> None:
        self._problem = problem
        self._indices = np.empty((4, len(problem.places)), np.int64)
        self._values = np.empty(self._indices.shape)
        self._counters = np.zeros(3, np.int64)
        bounds = problem.places.searchsorted([0, *changes, problem.cost.size])
        self._indices[NEXT, bounds[:-1]] = bounds[1:]
        self._floors = unknown_floors(len(problem.places))
        self._plain = _PLAIN_SCANS * len(problem.places) if problem.cost.prunable else np.inf
        """Segments still to evaluate before bounds are used."""
        self.seconds = 0.0
        """Nominal, so far."""

    @property
    def made(self) -> int:
        return int(self._counters[MADE_SIZE])

    def reached(self, count: int) -> bool:
        exhausted = self._counters[SCANNED] and not self._counters[QUEUE_SIZE]
        return self.made >= count or bool(exhausted)

    def ranking(self, count: int) -> Ranking:
        made = slice(min(count, self.made))
        return Ranking(self._problem.places[self._indices[MADE, made]], self._values[GAIN, made])

    def settled(self, penalty: float) -> float:
        """The share of the work that is done if splits go on peeling the ends off segments."""
        queue = slice(self._counters[QUEUE_SIZE])
        starts = self._indices[QUEUED, queue][-self._values[KEY, queue] > penalty]
        shares = (self._indices[NEXT, starts] - starts) / len(self._problem.places)
        return float(1 - np.sum(shares**2))

    def split(self, count: int, progress: Progress, seconds: float = np.inf) -> None:
        """Until `count` are made in all, or for about so many more nominal seconds."""
        problem, cost = self._problem, self._problem.cost
        each = (cost.work + CALL_WORK) * 1e-9
        problem.budget.require(0)
        segments, allowance = Segments.of(cost, progress), min(seconds, problem.budget.left) / each
        _split(
            *(cost.kernel, segments, cost.shortest, problem.places, problem.min_size),
            *(self._indices, self._values, self._floors, self._counters),
            *(count, self._plain, allowance),
        )
        progress.check()
        self._plain -= int(segments.evaluated[0])
        spent = each * int(segments.evaluated[0])
        self.seconds += spent
        problem.budget.record(spent)
        if problem.budget.left < 0 and not self.reached(count):
            raise OverBudget


@typed_kernel(
    types.void(
        COST_FUNCTION, SEGMENTS, INT, INTS, INT, INT[:, ::1], TABLE, FLOATS, INTS, INT, FLOAT, FLOAT
    )
)
def _split(
    cost: Kernel,
    segments: Segments,
    shortest: int,
    places: Ints,
    min_size: int,
    indices: Ints,
    values: Floats,
    floors: Floats,
    counters: Ints,
    count: int,
    plain: float,
    allowance: float,
) -> None:
    """Cut the segment [a,b) with the greatest C(a,b) - min over t of C(a,t) + C(t,b).

    These are equations 2.28 and 2.29 of Serre (2019). Each part of a cut segment shares one end
    with it, and so keeps half of its costs. Levels that alternate are peeled off one by
    one, so after `plain` evaluations the rest of a segment is bounded instead.
    """
    following, best, queued, made = indices[NEXT], indices[BEST], indices[QUEUED], indices[MADE]
    before, after, keys, gains = values[BEFORE], values[AFTER], values[KEY], values[GAIN]
    while not stops_at(segments, counters[MADE_SIZE] / max(count, 1)):
        evaluations = segments.evaluated[0]
        if not counters[SCANNED]:
            a, stop, cut = 0, len(places) - 1, -1
            counters[SCANNED] = 1
        elif counters[MADE_SIZE] < count and counters[QUEUE_SIZE] and evaluations <= allowance:
            a = queued[0]
            stop, cut = following[a], best[a]
            made[counters[MADE_SIZE]], gains[counters[MADE_SIZE]] = cut, -keys[0]
            counters[MADE_SIZE] += 1
            counters[QUEUE_SIZE] = pop(keys, queued, counters[QUEUE_SIZE])
            following[a], following[cut] = cut, stop
        else:
            return

        while a < stop:
            b = following[a]
            low, high = a + 1, b
            while low < b and places[low] - places[a] < min_size:
                low += 1
            while high > low and places[b] - places[high - 1] < min_size:
                high -= 1
            if low < high:
                if evaluations > plain:
                    best[a], least = bounded_cut(
                        cost, segments, shortest, places, values, floors, a, low, high, b
                    )
                else:
                    if a != cut:
                        costs_to(cost, segments, places[low:high], places[b], after[low:high])
                    if b != cut:
                        costs_from(cost, segments, places[a], places[low:high], before[low:high])
                    best[a], least = cheapest(before, after, low, high)
                costs_to(cost, segments, places[a : a + 1], places[b], after[a:])
                counters[QUEUE_SIZE] = push(keys, queued, counters[QUEUE_SIZE], least - after[a], a)
            a = b
