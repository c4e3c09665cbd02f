"""The recursion of the exact searches, for any prunable cost, with sleeping candidates."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, inlined, typed_kernel
from core.jit.operations import stretch
from core.parallel import out_of_turn
from core.progress import Progress
from core.searches.base import Problem
from core.searches.exact.block import Block, is_unbroken, offer, settle, threshold
from core.searches.exact.sleepers import (
    SLEEPERS,
    Sleepers,
    add_before,
    add_group,
    disband,
    end_of,
    tidy,
    wake,
)
from core.searches.support.segments import (
    SEGMENTS,
    Kernel,
    Segments,
    costs_from,
    costs_to,
    is_cancelled,
    stops_at,
)

_NARROWEST, _WIDEST = 8, 32
"""Ends in a block. It is kept about as wide as it can be without trying fresh candidates."""
_WORTH_A_TURN = 600
"""Places. A sweep of fewer is over before another thread has woken."""
_FIRST_REVIEW = 0.005
"""The share of the limit at which the work is first extrapolated."""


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
    # A segment that is barely long enough for its fit costs far too little to be a useful bound.
    lead = cost.shortest + (cost.shortest > 1)
    segments, scratch = Segments.of(cost, progress), np.empty((4, _WIDEST + cost.shortest + lead))
    sleepers = Sleepers.of(len(places))
    with out_of_turn(len(places) > _WORTH_A_TURN):
        foreseen = _sweep(
            *(cost.kernel, segments, cost.shortest, lead, cost.least, cost.least_rate, places),
            *(problem.min_size, penalty, before, after, last, sleepers, scratch, allowance, limit),
        )
    return float(segments.evaluated[0]), foreseen


@typed_kernel(
    FLOAT(
        *(COST_FUNCTION, SEGMENTS, INT, INT, FLOAT, FLOAT, INTS, INT, FLOAT),
        *(FLOATS, FLOATS, INTS, SLEEPERS, TABLE, FLOAT, FLOAT),
    )
)
def _sweep(
    cost: Kernel,
    segments: Segments,
    shortest: int,
    lead: int,
    least_cost: float,
    least_rate: float,
    places: Ints,
    min_size: int,
    penalty: float,
    before: Floats,
    after: Floats,
    last: Ints,
    sleepers: Sleepers,
    scratch: Floats,
    allowance: float,
    limit: float,
) -> float:
    """after(t) = penalty + min over s <= t - min_size of before(s) + C(s,t); last is the best s.

    At an anchor a, a candidate s has v(s) = before(s) + C(s,a). As C(s,t) >= C(s,a) + C(a,t):

    - if v(s) >= before(a), then s never beats a, and is pruned from a + min_size on (Killick,
      Fearnhead and Eckley 2012);
    - otherwise s sleeps for as long as v(s) + C(a,t) is no better than the best at t.

    The ends are taken in blocks, each with an anchor at least `lead` before it. Mostly the leader,
    which was the best at the last end, stays the best, and one comparison shows that a whole group
    of sleepers sleeps through the block. Candidates too late for the anchor are called fresh.
    """
    place, past_anchor, width, leader = 1, 1, _NARROWEST, -1
    depth = awake = first_fresh = 0
    review, reviewed_at = limit * _FIRST_REVIEW, 0

    while place < len(places):
        evaluated = segments.evaluated[0]
        if evaluated > allowance or stops_at(segments, place / len(places)):
            break
        if evaluated > review:
            if reviewed_at and _foreseen(evaluated, reviewed_at, place, len(places)) > limit:
                return _foreseen(evaluated, reviewed_at, place, len(places))
            review, reviewed_at = 2 * evaluated, place

        stop = min(place + width, len(places))
        ends, best = stretch(places, place, stop), stretch(scratch[0], 0, stop - place)
        best_start, newest = stretch(last, place, stop), ends[-1] - min_size
        past_anchor = _beyond(places, past_anchor, min(ends[0] - lead, newest + shortest))
        anchor = places[past_anchor - 1]
        block = Block(ends, best, best_start, scratch[1], anchor, scratch[2], before, min_size)
        for j in range(len(best)):
            best[j] = np.inf
        if leader >= 0:
            offer(cost, segments, block, leader)

        depth, end, level = disband(sleepers, tidy(sleepers, depth, ends[0]), block)
        drowsy, first_fresh = first_fresh, _beyond(places, first_fresh, anchor - shortest)
        end = _add_reached(stretch(places, drowsy, first_fresh), before, sleepers.starts, end)
        fresh = stretch(places, first_fresh, _beyond(places, first_fresh, newest))
        tried = settle(cost, segments, block, fresh, least_cost, least_rate, penalty, after)

        if end or awake:
            costs_from(cost, segments, anchor, ends, block.from_anchor)
            depth, awake, by_awake = _put_to_sleep(
                cost, segments, block, sleepers, depth, end, level, awake, leader
            )
            awake, by_woken = _rouse(
                cost, segments, block, sleepers, depth, awake, shortest, scratch[3]
            )
            if by_awake or by_woken:
                settle(cost, segments, block, fresh, least_cost, least_rate, penalty, after)
        width = max(width - 2, _NARROWEST) if 8 * tried > width else min(width + 1, _WIDEST)
        place, leader = stop, best_start[-1] if best[-1] < np.inf else -1
    return 0.0


@inlined
def _add_reached(candidates: Ints, before: Floats, starts: Ints, end: int) -> int:
    """Lists the candidates that some segmentation reaches from `end` on; returns the new end."""
    if is_unbroken(candidates):
        values, reached = stretch(before, candidates[0], candidates[-1] + 1), True
        room, first = stretch(starts, end, end + len(values)), candidates[0]
        for i in range(len(values)):
            reached &= values[i] < np.inf
        if reached:
            for i in range(len(room)):
                room[i] = first + i
            return end + len(room)
    for s in candidates:
        starts[np.uint64(end)] = s
        end += before[np.uint64(s)] < np.inf
    return end


@inlined
def _put_to_sleep(
    cost: Kernel,
    segments: Segments,
    block: Block,
    sleepers: Sleepers,
    depth: int,
    end: int,
    level: int,
    awake: int,
    leader: int,
) -> tuple[int, int, bool]:
    """Makes a group of those that lie behind the groups up to `end`, and of the awake that can.

    Returns the numbers of groups and of those still awake, and whether any of them was the best.
    """
    root, total = end_of(sleepers, depth), end + awake
    starts, bounds = stretch(sleepers.starts, root, total), stretch(sleepers.bounds, root, total)
    size = end - root
    for i in range(awake):
        starts[np.uint64(size + i)] = sleepers.awake[i]
    costs_to(cost, segments, starts, block.anchor, bounds)
    least = add_before(stretch(starts, 0, size), stretch(bounds, 0, size), block.before)

    needed, improved, awake = threshold(block, block.from_anchor), False, 0
    for i in range(size, len(starts)):
        s = starts[np.uint64(i)]
        bound = block.before[np.uint64(s)] + bounds[np.uint64(i)]
        if bound < needed or s == leader:
            sleepers.awake[awake] = s
            awake += 1
            if s != leader and offer(cost, segments, block, s):
                needed, improved = threshold(block, block.from_anchor), True
        else:
            starts[np.uint64(size)], bounds[np.uint64(size)] = s, bound
            size, least = size + 1, min(least, bound)
    if size:
        add_group(sleepers, depth, size, least, block.anchor, level)
    return depth + (size > 0), awake, improved


@inlined
def _rouse(
    cost: Kernel,
    segments: Segments,
    block: Block,
    sleepers: Sleepers,
    depth: int,
    awake: int,
    shortest: int,
    scratch: Floats,
) -> tuple[int, bool]:
    """Wakes and tries every sleeper that might be the best at an end, the youngest groups first.

    For a group with the anchor g, C(g,t) >= C(g,a) + C(a,t) usually spares the costs from g.
    Returns the number awake, and whether any that woke was the best.
    """
    anchor, linked = block.anchor, depth
    while linked and sleepers.anchor[linked - 1] > anchor - shortest:
        linked -= 1
        sleepers.link[linked] = 0.0 if sleepers.anchor[linked] == anchor else -np.inf
    costs_to(cost, segments, stretch(sleepers.anchor, 0, linked), anchor, sleepers.link)

    needed, improved = threshold(block, block.from_anchor), False
    for younger in range(depth):
        g = np.uint64(depth - 1 - younger)
        bound = sleepers.least[g] + sleepers.link[g]
        if bound >= block.before[anchor]:
            sleepers.expiry[g] = min(sleepers.expiry[g], anchor + block.min_size)
        if bound >= needed:
            continue
        from_group = block.from_anchor
        if sleepers.anchor[g] != anchor:
            from_group = scratch
            costs_from(cost, segments, sleepers.anchor[g], block.ends, from_group)
        own = threshold(block, from_group)
        while sleepers.least[g] < own and not is_cancelled(segments):
            sleepers.awake[awake] = s = wake(sleepers, int(g))
            awake += 1
            # Most wake only because their anchor is old, which one evaluation shows.
            costs_to(cost, segments, stretch(sleepers.awake, awake - 1, awake), anchor, block.costs)
            if block.before[s] + block.costs[0] < needed and offer(cost, segments, block, s):
                own, needed = threshold(block, from_group), threshold(block, block.from_anchor)
                improved = True
    return awake, improved


@inlined
def _beyond(places: Ints, first: int, point: int) -> int:
    """The first of the places from `first` on that lies beyond `point`, as the last one does."""
    if_dense = first + point - places[first]
    if first <= if_dense < len(places) and places[if_dense] == point:
        return int(if_dense + 1)
    while places[np.uint64(first)] <= point:
        first += 1
    return first


@inlined
def _foreseen(evaluated: int, half_at: int, place: int, places: int) -> float:
    """How fast the count doubles tells whether it grows as the places or as their square."""
    growth = min(max(1 / math.log2(place / half_at), 1), 2)
    return float(evaluated * (places / place) ** growth)
