"""The recursion of the exact searches, for any cost, with pruned and sleeping candidates."""

import math
from collections.abc import Callable

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.compiled import FLOAT, FLOATS, INT, INTS, TABLE, should_stop, typed_kernel
from core.costs.base import COST_FUNCTION
from core.progress import Progress
from core.searches.base import Problem
from core.searches.heap import sift_down

_ANCHOR_EVERY = 8
_FIRST_REVIEW = 0.005
"""Of the limit."""
_MOST_GROUPS = 64
"""Each group is under half the size of the one before it, so there are never more."""


def sleeping_sweep(
    problem: Problem,
    before: Floats,
    after: Floats,
    last: Ints,
    penalty: float,
    progress: Progress,
    allowance: float,
    limit: float,
) -> tuple[float, float]:
    """Returns the number of segments evaluated, and the number foreseen if that exceeds `limit`.

    It stops early then, and once the first exceeds `allowance`.
    """
    cost, places = problem.cost, problem.places
    # Memory that is never touched costs nothing, and usually little of this is.
    # The groups span under twice the places, and all that woke may lie down behind them.
    starts = np.empty((2, 3 * len(places) + _MOST_GROUPS), np.int64)
    values = np.empty(starts.shape)
    groups = np.empty((3, _MOST_GROUPS), np.int64)
    anchor_every = max(_ANCHOR_EVERY, 2 * cost.shortest) if cost.prunable else len(places)
    counts: tuple[float, float] = _sweep(
        *(cost.kernel, cost.table, cost.constants, cost.batch, cost.shortest, anchor_every),
        *(places, problem.min_size, penalty, before, after, last),
        *(starts, values, groups, allowance, limit, progress.cancel_flag, progress.done),
    )
    return counts


@typed_kernel(
    types.UniTuple(FLOAT, 2)(
        *(COST_FUNCTION, TABLE, FLOATS, INT, INT, INT),
        *(INTS, INT, FLOAT, FLOATS, FLOATS, INTS),
        *(INT[:, ::1], TABLE, INT[:, ::1], FLOAT, FLOAT, INTS, FLOATS),
    )
)
def _sweep(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
    batch: int,
    shortest: int,
    anchor_every: int,
    places: Ints,
    min_size: int,
    penalty: float,
    before: Floats,
    after: Floats,
    last: Ints,
    starts: Ints,
    values: Floats,
    groups: Ints,
    allowance: float,
    limit: float,
    cancel_flag: Ints,
    done: Floats,
) -> tuple[float, float]:
    """after(t) = penalty + min over s <= t - min_size of before(s) + C(s,t); last is the best s.

    At an anchor a, a candidate s has v(s) = before(s) + C(s,a). As C(s,t) >= C(s,a) + C(a,t):

    - if v(s) >= before(a), then s never beats a, and is pruned (Killick, Fearnhead and Eckley
      2012). The anchor is the newest candidate, min_size behind t, so that this holds at once;
    - otherwise s sleeps for as long as v(s) + C(a,t) is no better than the best at t.

    The sleepers of one anchor form a group, a heap by v, so one evaluation of C(a,t) covers them
    all. A new group absorbs older ones of like size, which leaves O(log n) groups.
    """
    # The groups' anchors stand just before the awake candidates: one call evaluates both.
    awake, costs, sleepers, bounds = starts[0], values[0], starts[1], values[1]
    root, size, first_size = groups[0], groups[1], groups[2]
    front = top = _MOST_GROUPS
    depth = admitted = since_anchor = evaluations = 0
    review, reviewed_at = limit * _FIRST_REVIEW, 0

    for place in range(1, len(places)):
        if evaluations > allowance:
            break
        if evaluations > review:
            # How fast the count doubles tells whether it grows as the places or as their square.
            if reviewed_at:
                growth = min(max(1 / math.log2(place / reviewed_at), 1), 2)
                foreseen = evaluations * (len(places) / place) ** growth
                if foreseen > limit:
                    return evaluations, foreseen
            review, reviewed_at = 2 * evaluations, place
        t = places[place]
        while places[admitted] <= t - min_size:
            if before[places[admitted]] < np.inf:
                awake[top] = places[admitted]
                top += 1
                since_anchor += 1
            admitted += 1

        best, best_start = np.inf, 0
        evaluated = front - depth
        while evaluated < top:
            if should_stop(cancel_flag, done, place / len(places)):
                return evaluations, 0
            stop = top if top < evaluated + batch else evaluated + batch
            cost(table, constants, awake[evaluated:stop], t, costs[evaluated:stop])
            for i in range(evaluated if evaluated > front else front, stop):
                value = before[awake[i]] + costs[i]
                if value < best:
                    best, best_start = value, awake[i]
            evaluated = stop
            if evaluated < top:
                continue
            for g in range(depth):
                while size[g] > 0 and bounds[root[g]] + costs[front - 1 - g] < best:
                    awake[top] = sleepers[root[g]]
                    top += 1
                    size[g] -= 1
                    bounds[root[g]] = bounds[root[g] + size[g]]
                    sleepers[root[g]] = sleepers[root[g] + size[g]]
                    sift_down(bounds, sleepers, root[g], size[g], 0)
                    if top - evaluated >= batch:
                        break
        after[t], last[place] = best + penalty, best_start
        evaluations += top - front + depth

        if since_anchor < anchor_every or before[places[admitted - 1]] == np.inf:
            continue
        anchor, since_anchor = places[admitted - 1], 0

        # All go to sleep but the best and those too close to the anchor for C(s,a).
        base = root[depth - 1] + first_size[depth - 1] if depth else 0
        end, kept = base, front
        for i in range(front, top):
            if awake[i] == best_start or awake[i] > anchor - shortest:
                awake[kept] = awake[i]
                kept += 1
            else:
                sleepers[end] = awake[i]
                end += 1
        top = kept
        while depth and first_size[depth - 1] <= 2 * (end - base):
            depth -= 1
            gap = first_size[depth] - size[depth]
            if gap:
                for i in range(base, end):
                    sleepers[i - gap] = sleepers[i]
            base, end = root[depth], end - gap

        kept = base
        evaluations += end - base
        for first in range(base, end, batch):
            if should_stop(cancel_flag, done, place / len(places)):
                return evaluations, 0
            stop = end if end < first + batch else first + batch
            cost(table, constants, sleepers[first:stop], anchor, bounds[first:stop])
            for i in range(first, stop):
                value = before[sleepers[i]] + bounds[i]
                if value < before[anchor]:
                    sleepers[kept], bounds[kept] = sleepers[i], value
                    kept += 1
        if kept > base:
            for node in range((kept - base) // 2 - 1, -1, -1):
                sift_down(bounds, sleepers, base, kept - base, node)
            root[depth], size[depth], first_size[depth] = base, kept - base, kept - base
            awake[front - 1 - depth] = anchor
            depth += 1
    return evaluations, 0
