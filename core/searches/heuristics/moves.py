"""Lowers the penalised cost by adding, removing and moving changes (Lavielle 1998, section V)."""

import math
from collections.abc import Callable

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, kernel, should_stop, typed_kernel
from core.progress import Progress
from core.searches.base import Problem, Segmentation
from core.searches.solvers.nested import CALL_WORK

# The modifications at a place t, which lies between the changes a and b.
ADD, MOVE_A, MOVE_B, TWO_TO_ONE, ADD_TWO, ONE_TO_TWO, KINDS = range(7)
NONE = -1
_MOST_DESCENTS, _USUAL_DESCENTS = 100, 5
"""Sweeps at temperature 0."""
_RANDOM_DESCENTS = 3
"""The last two kinds are random, and on a long series would go on finding small savings."""
_DRAW_WORK = 25
_ROUNDING = 1e-7
"""A share of the usual penalty. A smaller saving could undo the one before it for ever."""


def chain_seconds(problem: Problem, sweeps: int) -> float:
    each = 2.5 * (problem.cost.work + CALL_WORK) + _DRAW_WORK
    return len(problem.places) * (sweeps + KINDS * _USUAL_DESCENTS) * each * 1e-9


def chain(
    problem: Problem, penalty: float, temperatures: Floats, seed: int, progress: Progress
) -> Segmentation:
    """From no change: a sweep at each temperature, then sweeps at 0 until nothing is accepted."""
    cost, last = problem.cost, len(problem.places) - 1
    problem.budget.spend(chain_seconds(problem, len(temperatures)))
    links = np.full((2, last + 1), NONE)
    links[0, last], links[1, 0] = 0, last
    own = np.empty(last + 1)
    own[0] = problem.no_change.cost
    changes = np.empty(last, np.int64)
    count = _chain(
        *(cost.kernel, cost.table, cost.constants, problem.places, problem.min_size, penalty),
        *(temperatures, _ROUNDING * cost.usual_penalty, seed, links, own),
        *(np.empty(4, np.int64), np.empty(3), changes, progress.cancel_flag, progress.done),
    )
    progress.check()
    return problem.segmentation(changes[:count].copy())


@kernel(_nrt=False, no_cpython_wrapper=True)
def _propose(kind: int, t: int, a: int, previous: Ints, following: Ints, bounds: Ints) -> int:
    """Sets the bounds of the segments that would replace others, and returns their number, or 0.

    Where t is a change, the modifications are to remove it, or it and the next.
    """
    b = following[a]
    if b == t:
        bounds[0], bounds[1] = a, following[following[t]] if kind % 2 else following[t]
        return int(bounds[1] != NONE)
    left = previous[a] if kind in (MOVE_A, TWO_TO_ONE) else a
    right = following[b] if kind in (MOVE_B, TWO_TO_ONE, ONE_TO_TWO) else b
    if left == NONE or right == NONE:
        return 0
    bounds[0], bounds[1], bounds[2], bounds[3] = left, t, right, right
    if kind not in (ADD_TWO, ONE_TO_TWO):
        return 2
    # Short and long new segments are equally likely.
    bounds[2] = t + int(math.exp(np.random.random() * math.log(right - t)))
    return 3


@typed_kernel(
    INT(
        *(COST_FUNCTION, TABLE, FLOATS, INTS, INT, FLOAT),
        *(FLOATS, FLOAT, INT, INT[:, ::1], FLOATS),
        *(INTS, FLOATS, INTS, INTS, FLOATS),
    )
)
def _chain(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
    places: Ints,
    min_size: int,
    beta: float,
    temperatures: Floats,
    rounding: float,
    seed: int,
    links: Ints,
    own: Floats,
    bounds: Ints,
    parts: Floats,
    changes: Ints,
    cancel_flag: Ints,
    done: Floats,
) -> int:
    """Accept a modification with probability min(1, exp(-dU / T)), where U = C + beta K.

    A sweep tries one at random at each place, or at T = 0 every kind. Those of two changes are the
    wider family of section V-B. `own` holds the cost of the segment that each change starts.
    """
    np.random.seed(seed)  # numba's own generator, one for each thread.
    previous, following = links[0], links[1]
    last, hot = len(places) - 1, len(temperatures)
    for sweep in range(hot + _MOST_DESCENTS):
        cold = sweep - hot if sweep > hot else 0
        a, accepted, kinds = 0, False, KINDS if cold < _RANDOM_DESCENTS else ADD_TWO
        for t in range(1, last):
            work = sweep - cold + t / last if sweep < hot else hot
            descent = 0 if sweep < hot else KINDS * (cold + t / last)
            share = (work + descent) / (hot + descent + KINDS * _USUAL_DESCENTS / 2)
            if should_stop(cancel_flag, done, share):
                return 0
            first = int(np.random.random() * KINDS) if sweep < hot else 0
            for kind in range(first, first + 1 if sweep < hot else kinds):
                segments = _propose(kind, t, a, previous, following, bounds)
                for i in range(segments):
                    if places[bounds[i + 1]] - places[bounds[i]] < min_size:
                        segments = 0
                if not segments:
                    continue
                rise, old = 0.0, bounds[0]
                while old != bounds[segments]:
                    rise, old = rise - own[old] - beta, following[old]
                for i in range(segments):
                    start = places[bounds[i] : bounds[i] + 1]
                    cost(table, constants, start, places[bounds[i + 1]], parts[i : i + 1])
                    rise += parts[i] + beta
                allowed = -rounding
                if sweep < hot:
                    allowed -= temperatures[sweep] * math.log(1 - np.random.random())
                if rise < allowed:
                    for i in range(segments):
                        following[bounds[i]], previous[bounds[i + 1]] = bounds[i + 1], bounds[i]
                        own[bounds[i]] = parts[i]
                    a, accepted = bounds[0], True
            if following[a] == t:
                a = t
        if sweep >= hot and not accepted:
            break

    count, t = 0, following[0]
    while t != last:
        changes[count], count, t = places[t], count + 1, following[t]
    return count
