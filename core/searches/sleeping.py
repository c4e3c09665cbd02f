"""The recursion of the exact searches, for any cost, with pruned and sleeping candidates."""

from collections.abc import Callable

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import FLOAT, FLOATS, INT, INTS, TABLE, kernel, should_stop, typed_kernel
from core.costs.base import COST_FUNCTION
from core.progress import Progress
from core.searches.base import Problem

_ANCHOR_EVERY = 8
_BATCH = 256
"""Candidates evaluated between two looks at the cancel flag."""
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
) -> int:
    """Returns the number of segments evaluated; it stops early once that exceeds `allowance`."""
    cost, places = problem.cost, problem.places
    # Memory that is never touched costs nothing, and usually little of this is.
    starts = np.empty((2, 2 * len(places) + _MOST_GROUPS), np.int64)
    values = np.empty(starts.shape)
    groups = np.empty((3, _MOST_GROUPS), np.int64)
    anchor_every = max(_ANCHOR_EVERY, 2 * cost.shortest) if cost.prunable else len(places)
    evaluations: int = _sweep(
        *(cost.kernel, cost.table, cost.constants, cost.shortest, anchor_every),
        *(places, problem.min_size, penalty, before, after, last),
        *(starts, values, groups, allowance, progress.cancel_flag, progress.done),
    )
    return evaluations


@kernel(_nrt=False, no_cpython_wrapper=True)
def _sift_down(keys: Floats, items: Ints, root: int, size: int, node: int) -> None:
    """Restore the order below `node` in the binary min-heap that starts at `root`."""
    key, item = keys[root + node], items[root + node]
    while 2 * node + 1 < size:
        child = 2 * node + 1
        if child + 1 < size and keys[root + child + 1] < keys[root + child]:
            child += 1
        if keys[root + child] >= key:
            break
        keys[root + node], items[root + node] = keys[root + child], items[root + child]
        node = child
    keys[root + node], items[root + node] = key, item


@typed_kernel(
    INT(
        *(COST_FUNCTION, TABLE, FLOATS, INT, INT),
        *(INTS, INT, FLOAT, FLOATS, FLOATS, INTS),
        *(INT[:, ::1], TABLE, INT[:, ::1], FLOAT, INTS, FLOATS),
    )
)
def _sweep(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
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
    cancel_flag: Ints,
    done: Floats,
) -> int:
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

    for place in range(1, len(places)):
        if evaluations > allowance:
            break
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
                return evaluations
            stop = top if top < evaluated + _BATCH else evaluated + _BATCH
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
                    _sift_down(bounds, sleepers, root[g], size[g], 0)
                    if top - evaluated >= _BATCH:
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
        for first in range(base, end, _BATCH):
            if should_stop(cancel_flag, done, place / len(places)):
                return evaluations
            stop = end if end < first + _BATCH else first + _BATCH
            cost(table, constants, sleepers[first:stop], anchor, bounds[first:stop])
            for i in range(first, stop):
                value = before[sleepers[i]] + bounds[i]
                if value < before[anchor]:
                    sleepers[kept], bounds[kept] = sleepers[i], value
                    kept += 1
        if kept > base:
            for node in range((kept - base) // 2 - 1, -1, -1):
                _sift_down(bounds, sleepers, base, kept - base, node)
            root[depth], size[depth], first_size[depth] = base, kept - base, kept - base
            awake[front - 1 - depth] = anchor
            depth += 1
    return evaluations
