"""The candidates that sleep, in groups that share an anchor. `sleeping.py` says why they may."""

from typing import NamedTuple, Self

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOATS, INTS, inlined
from core.jit.operations import smaller, stretch
from core.searches.exact.block import Block, least_of
from core.searches.support.heap import pop, sift_down

_MERGED = 8
"""So many groups of one level become one of the next."""
_MOST_GROUPS = 21 * _MERGED
"""Enough for 8^21 blocks."""
_WAKES_BY_SCAN = 16
"""They take as long as making a heap, which serves from then on."""
_NEVER = 2**62


class Sleepers(NamedTuple):
    """The sleeping candidates, whose groups lie in `starts` and `bounds` from the oldest on."""

    starts: Ints
    bounds: Floats
    """v(s) = before(s) + C(s, anchor)."""
    awake: Ints
    """Those that woke, and may be the best in the next block too."""
    anchor: Ints
    """This and the rest have an element for each group."""
    root: Ints
    size: Ints
    level: Ints
    expiry: Ints
    """The end from which on no member can be the best."""
    wakes: Ints
    least: Floats
    """The least of the group's bounds."""
    link: Floats
    """The cost from its anchor to the newest."""

    @classmethod
    def of(cls, places: int) -> Self:
        """Room for the candidates of so many places, with none asleep yet."""
        # Memory that is never touched costs nothing, and usually little of this is.
        members = np.empty(2 * places + 1, np.int64), np.empty(2 * places + 1)
        groups = *np.empty((6, _MOST_GROUPS), np.int64), *np.empty((2, _MOST_GROUPS))
        return cls._make([*members, np.empty(places, np.int64), *groups])


SLEEPERS = types.NamedTuple((INTS, FLOATS, INTS, *[INTS] * 6, FLOATS, FLOATS), Sleepers)


@inlined
def end_of(sleepers: Sleepers, depth: int) -> int:
    """The index in `starts` just after the first `depth` groups."""
    return int(sleepers.root[depth - 1] + sleepers.size[depth - 1]) if depth else 0


@inlined
def tidy(sleepers: Sleepers, depth: int, t: int) -> int:
    """Drops the groups that are empty or have expired at t, and returns how many are left.

    A group moves down once the gap below it is as large, so gaps take under half of the room.
    """
    kept = free = 0
    for g in range(depth):
        root, size = sleepers.root[g], sleepers.size[g]
        if size == 0 or sleepers.expiry[g] <= t:
            continue
        if root - free >= size:
            for i in range(size):
                sleepers.starts[free + i] = sleepers.starts[root + i]
                sleepers.bounds[free + i] = sleepers.bounds[root + i]
            root = sleepers.root[g] = free
        if kept < g:
            sleepers.anchor[kept], sleepers.level[kept] = sleepers.anchor[g], sleepers.level[g]
            sleepers.root[kept], sleepers.size[kept] = root, size
            sleepers.least[kept] = sleepers.least[g]
            sleepers.expiry[kept], sleepers.wakes[kept] = sleepers.expiry[g], sleepers.wakes[g]
        kept, free = kept + 1, root + size
    return kept


@inlined
def _keep_below(starts: Ints, bounds: Floats, limit: float, out: Ints) -> int:
    kept = 0
    for i in range(len(starts)):
        out[np.uint64(kept)] = starts[i]
        kept += bounds[i] < limit
    return kept


@inlined
def disband(sleepers: Sleepers, depth: int, block: Block) -> tuple[int, int, int]:
    """Lays the members of the groups that are due to merge behind the others, without the pruned.

    Returns the number of groups left, the end of the members and their new level.
    """
    left, level = depth, 0
    while left >= _MERGED - 1 and sleepers.level[left - _MERGED + 1] <= level:
        left, level = left - _MERGED + 1, level + 1
    end = end_of(sleepers, left)
    for g in range(left, depth):
        # An anchor prunes only once it may start a segment itself.
        anchor = sleepers.anchor[g]
        pruned = block.before[anchor] if anchor + block.min_size <= block.ends[0] else np.inf
        root, size = sleepers.root[g], sleepers.size[g]
        end += _keep_below(
            stretch(sleepers.starts, root, root + size),
            stretch(sleepers.bounds, root, root + size),
            pruned,
            stretch(sleepers.starts, end, end + size),
        )
    return left, end, level


@inlined
def add_before(starts: Ints, costs: Floats, before: Floats) -> float:
    """Turns C(s,a) into v(s), and returns the least."""
    least = np.inf
    for i in range(len(starts)):
        costs[i] += before[np.uint64(starts[i])]
        least = smaller(least, costs[i])
    return least


@inlined
def add_group(sleepers: Sleepers, g: int, size: int, least: float, anchor: int, level: int) -> None:
    """Register the `size` candidates after the last group as a new group."""
    root = end_of(sleepers, g)
    sleepers.anchor[g], sleepers.root[g], sleepers.size[g] = anchor, root, size
    sleepers.level[g], sleepers.expiry[g], sleepers.wakes[g] = level, _NEVER, 0
    sleepers.least[g] = least


@inlined
def wake(sleepers: Sleepers, g: int) -> int:
    """Removes and returns the member with the least bound."""
    root, size = sleepers.root[g], sleepers.size[g]
    starts = stretch(sleepers.starts, root, root + size)
    bounds = stretch(sleepers.bounds, root, root + size)
    sleepers.size[g], sleepers.wakes[g] = size - 1, sleepers.wakes[g] + 1
    if sleepers.wakes[g] > _WAKES_BY_SCAN:
        woken = starts[0]
        pop(bounds, starts, size)
        sleepers.least[g] = bounds[0] if size > 1 else np.inf
        return int(woken)
    at = 0
    while at < size - 1 and bounds[at] != sleepers.least[g]:
        at += 1
    woken, starts[at], bounds[at] = starts[at], starts[-1], bounds[-1]
    sleepers.least[g] = least_of(stretch(bounds, 0, size - 1))
    if sleepers.wakes[g] == _WAKES_BY_SCAN:
        for node in range((size - 1) // 2 - 1, -1, -1):
            sift_down(bounds, starts, 0, size - 1, node)
    return int(woken)
