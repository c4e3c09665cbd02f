"""Ranks given changes by removing the weakest, again and again."""

from collections.abc import Callable

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION
from core.jit.compiled import FLOATS, INT, INTS, TABLE, should_stop, typed_kernel
from core.progress import Progress
from core.searches.base import Problem
from core.searches.solvers.nested import CALL_WORK, Ranking
from core.searches.support.heap import pop, push

_HEAP_WORK = 300


def merging_seconds(problem: Problem, count: int) -> float:
    # Merging makes a few long segments, about log(count) times the series in all.
    work = problem.cost.for_length(problem.cost.size * 10 / (count + 1)).work
    return count * (4 * (work + CALL_WORK) + _HEAP_WORK) * 1e-9


def by_merging(problem: Problem, changes: Ints, progress: Progress) -> Ranking:
    """Rank some changes by removing the weakest, again and again."""
    cost = problem.cost
    problem.budget.spend(merging_seconds(problem, len(changes)))
    bounds = np.concatenate([[0], changes, [cost.size]]).astype(np.int64)
    ranking = Ranking(np.empty(len(changes), np.int64), np.empty(len(changes)))
    links = np.arange(len(bounds)) + np.array([[-1], [1]])
    costs = np.empty((3, len(bounds)))
    costs[0, :-1] = cost.segments(bounds[:-1], bounds[1:], progress.aside())
    queue = np.empty(3 * len(bounds)), np.empty(3 * len(bounds), np.int64)
    _merge(
        *(cost.kernel, cost.table, cost.constants, bounds, links, costs, *queue),
        *(ranking.changes, ranking.gains, progress.cancel_flag, progress.done),
    )
    progress.check()
    return ranking


@typed_kernel(
    types.void(
        *(COST_FUNCTION, TABLE, FLOATS, INTS, INT[:, ::1], TABLE, FLOATS, INTS),
        *(INTS, FLOATS, INTS, FLOATS),
    )
)
def _merge(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
    bounds: Ints,
    links: Ints,
    costs: Floats,
    keys: Floats,
    queued: Ints,
    ranked: Ints,
    gains: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """Remove the change t with the least C(a,b) - C(a,t) - C(t,b), a and b being its neighbours.

    This is the discrepancy of Serre (2019, equation 2.30).
    """
    previous, following = links[0], links[1]
    own, joined, discrepancy = costs[0], costs[1], costs[2]
    last, left, size = len(bounds) - 1, len(ranked), 0
    t, stop = 1, last
    while left:
        while t < stop:
            if should_stop(cancel_flag, done, 1 - left / len(ranked)):
                return
            a = previous[t]
            cost(table, constants, bounds[a : a + 1], bounds[following[t]], joined[t : t + 1])
            discrepancy[t] = joined[t] - own[a] - own[t]
            size = push(keys, queued, size, discrepancy[t], t)
            t = following[t]
        # A change stays in the queue under its old discrepancies too.
        while following[queued[0]] < 0 or keys[0] < discrepancy[queued[0]]:
            size = pop(keys, queued, size)
        weakest = queued[0]
        a, b = previous[weakest], following[weakest]
        left -= 1
        ranked[left], gains[left] = bounds[weakest], discrepancy[weakest]
        own[a], following[a], previous[b], following[weakest] = joined[weakest], b, a, -1
        t, stop = a if a else b, following[b] if b < last else last
