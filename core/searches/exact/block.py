"""A few neighbouring ends, for which the sleeping sweep finds the best starts together."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.jit.compiled import inlined
from core.jit.operations import larger, smaller, stretch
from core.searches.support.segments import Kernel, Segments, costs_from, costs_to


class Block(NamedTuple):
    """Neighbouring ends that share an anchor, with the best start that is known for each."""

    ends: Ints
    best: Floats
    """The least before(s) + C(s,t) so far, for each end t."""
    best_start: Ints
    costs: Floats
    """Scratch."""
    anchor: int
    from_anchor: Floats
    """C(anchor, t) for each end t."""
    before: Floats
    min_size: int


@inlined
def offer(cost: Kernel, segments: Segments, block: Block, start: int) -> bool:
    """Tries one start for every end, and returns whether it is the best for any."""
    first = 0
    while block.ends[first] < start + block.min_size:
        first += 1
        if first == len(block.ends):
            return False
    count = len(block.ends)
    ends, best = stretch(block.ends, first, count), stretch(block.best, first, count)
    best_start = stretch(block.best_start, first, count)
    costs_from(cost, segments, start, ends, block.costs)
    value, improved = block.before[start], False
    for j in range(len(ends)):
        total = value + block.costs[j]
        better = total < best[j]
        best[j] = total if better else best[j]
        best_start[j] = start if better else best_start[j]
        improved |= better
    return improved


@inlined
def threshold(block: Block, from_anchor: Floats) -> float:
    """max over t of best(t) - C(a,t): a candidate with v(s) at least this wins at no end."""
    highest = -np.inf
    for j in range(len(block.best)):
        highest = larger(highest, block.best[j] - from_anchor[j])
    return highest


@inlined
def settle(
    cost: Kernel,
    segments: Segments,
    block: Block,
    fresh: Ints,
    least_cost: float,
    least_rate: float,
    penalty: float,
    after: Floats,
) -> int:
    """Tries the `fresh` starts and sets `after`. Returns the number of segments evaluated.

    A start with before(s) + least_cost + least_rate (t - s) >= best(t) needs none, and mostly that
    holds for all.
    """
    before, highest, lowest = block.before, -np.inf, np.inf
    if is_unbroken(block.ends):
        values = stretch(after, block.ends[0], block.ends[-1] + 1)
        for j in range(len(values)):
            values[j] = block.best[j] + penalty
    else:
        for j in range(len(block.ends)):
            after[np.uint64(block.ends[j])] = block.best[j] + penalty
    for j in range(len(block.ends)):
        highest = larger(highest, block.best[j])
    if is_unbroken(fresh):
        lowest = least_of(stretch(before, fresh[0], fresh[-1] + 1))
    else:
        for i in range(len(fresh)):
            lowest = smaller(lowest, before[np.uint64(fresh[i])])
    if not (least_rate or lowest + least_cost < highest):
        return 0

    # A fresh start may be an earlier end, whose value must be known first.
    admitted, lowest, tried = 0, np.inf, 0
    for j in range(len(block.ends)):
        t, best = block.ends[j], block.best[j]
        while admitted < len(fresh) and fresh[np.uint64(admitted)] <= t - block.min_size:
            lowest = smaller(lowest, _levelled(before, fresh, admitted, least_rate))
            admitted += 1
        to_beat = best - least_rate * t
        if lowest + least_cost < to_beat:
            count = admitted
            while not _levelled(before, fresh, count - 1, least_rate) + least_cost < to_beat:
                count -= 1
            costs_to(cost, segments, stretch(fresh, 0, count), t, block.costs)
            for i in range(count):
                value = before[np.uint64(fresh[i])] + block.costs[i]
                if value < best:
                    best, block.best_start[j] = value, fresh[i]
            block.best[j], after[np.uint64(t)] = best, best + penalty
            tried += count
    return tried


@inlined
def _levelled(before: Floats, starts: Ints, number: int, rate: float) -> float:
    start = starts[np.uint64(number)]
    return float(before[np.uint64(start)] - rate * start)


@inlined
def is_unbroken(places: Ints) -> bool:
    """Whether rising places leave no point out, so that loops over their values can vectorise."""
    return len(places) > 0 and places[-1] - places[0] == len(places) - 1


@inlined
def least_of(values: Floats) -> float:
    least = np.inf
    for i in range(len(values)):
        least = smaller(least, values[i])
    return least
