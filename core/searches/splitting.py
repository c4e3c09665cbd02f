"""Greedy splitting, which can be taken further at any time."""

from collections.abc import Callable

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import FLOAT, FLOATS, INT, INTS, TABLE, should_stop, typed_kernel
from core.costs.base import COST_FUNCTION
from core.progress import Progress
from core.searches.base import Problem
from core.searches.budget import OverBudget
from core.searches.heap import pop, push
from core.searches.nested import CALL_WORK, Ranking

# The rows of the kernel's arrays, and its counters.
NEXT, BEST, QUEUED, MADE = range(4)
BEFORE, AFTER, KEY, GAIN = range(4)
QUEUE_SIZE, MADE_SIZE, SCANNED = range(3)


class Splitter:
    """Adds to `changes`, which are among the problem's places. A cancel spoils it."""

    def __init__(self, problem: Problem, changes: Ints) -> None:
        self._problem = problem
        self._indices = np.empty((4, len(problem.places)), np.int64)
        self._values = np.empty(self._indices.shape)
        self._counters = np.zeros(3, np.int64)
        bounds = problem.places.searchsorted([0, *changes, problem.cost.size])
        self._indices[NEXT, bounds[:-1]] = bounds[1:]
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
        spent = each * _split(
            *(cost.kernel, cost.table, cost.constants, cost.batch, problem.places),
            *(problem.min_size, self._indices, self._values, self._counters, count),
            *(min(seconds, problem.budget.left) / each, progress.cancel_flag, progress.done),
        )
        progress.check()
        self.seconds += spent
        problem.budget.record(spent)
        if problem.budget.left < 0 and not self.reached(count):
            raise OverBudget


@typed_kernel(
    INT(
        *(COST_FUNCTION, TABLE, FLOATS, INT, INTS),
        *(INT, INT[:, ::1], TABLE, INTS, INT),
        *(FLOAT, INTS, FLOATS),
    )
)
def _split(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
    batch: int,
    places: Ints,
    min_size: int,
    indices: Ints,
    values: Floats,
    counters: Ints,
    count: int,
    allowance: float,
    cancel_flag: Ints,
    done: Floats,
) -> int:
    """Cut the segment [a,b) with the greatest C(a,b) - min over t of C(a,t) + C(t,b).

    These are equations 2.28 and 2.29 of Serre (2019). Each part of a cut segment shares one end
    with it, and so keeps half of its costs. Returns the number of segments evaluated.
    """
    following, best, queued, made = indices[NEXT], indices[BEST], indices[QUEUED], indices[MADE]
    before, after, keys, gains = values[BEFORE], values[AFTER], values[KEY], values[GAIN]
    evaluations = 0
    while True:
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
            return evaluations

        while a < stop:
            b = following[a]
            low, high = a + 1, b
            while low < b and places[low] - places[a] < min_size:
                low += 1
            while high > low and places[b] - places[high - 1] < min_size:
                high -= 1
            for first in range(low, high, batch):
                if should_stop(cancel_flag, done, counters[MADE_SIZE] / count):
                    return evaluations
                last = first + batch if first + batch < high else high
                if a != cut:
                    cost(table, constants, places[first:last], places[b], after[first:last])
                    evaluations += last - first
                if b != cut:
                    for t in range(first, last):
                        cost(table, constants, places[a : a + 1], places[t], before[t : t + 1])
                    evaluations += last - first
            if low < high:
                best[a] = low
                for t in range(low, high):
                    if before[t] + after[t] < before[best[a]] + after[best[a]]:
                        best[a] = t
                cost(table, constants, places[a : a + 1], places[b], after[a : a + 1])
                loss = before[best[a]] + after[best[a]] - after[a]
                counters[QUEUE_SIZE] = push(keys, queued, counters[QUEUE_SIZE], loss, a)
            a = b
