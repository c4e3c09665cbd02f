"""The best cut of one long segment, without evaluating the places that cannot be it."""

import numpy as np

from core.arrays import Floats, Ints
from core.jit.compiled import inlined, kernel
from core.jit.operations import stretch
from core.searches.support.segments import Kernel, Segments, costs_from, costs_to, is_cancelled

_SMALLEST, _BRANCHES = 32, 8
"""Chunks of places have these sizes: 32, 256, 2048 and so on."""


def unknown_floors(places: int) -> Floats:
    """Room for one number for each chunk, at the index of its middle."""
    return np.full(2 * places // _SMALLEST + 1, np.nan)


@inlined
def cheapest(before: Floats, after: Floats, low: int, high: int) -> tuple[int, float]:
    """The first place from `low` up to `high` with the least before + after, and that sum."""
    left, right = stretch(before, low, high), stretch(after, low, high)
    best, least = 0, np.inf
    for i in range(len(left)):
        if left[i] + right[i] < least:
            best, least = i, left[i] + right[i]
    return low + best, least


@kernel(_nrt=False, no_cpython_wrapper=True)
def _scan(
    cost: Kernel,
    segments: Segments,
    places: Ints,
    halves: Floats,
    a: int,
    low: int,
    high: int,
    b: int,
) -> tuple[int, float]:
    cuts = places[low:high]
    costs_from(cost, segments, places[a], cuts, halves[0, low:high])
    costs_to(cost, segments, cuts, places[b], halves[1, low:high])
    return cheapest(halves[0], halves[1], low, high)


@inlined
def bounded_cut(
    cost: Kernel,
    segments: Segments,
    shortest: int,
    places: Ints,
    halves: Floats,
    floors: Floats,
    a: int,
    low: int,
    high: int,
    b: int,
) -> tuple[int, float]:
    """The t from `low` up to `high` with the least C(a,t) + C(t,b), and that sum; all are places.

    With [g,h) a chunk widened by its own length on each side, a prunable cost has, for t in it,

        C(a,t) + C(t,b) >= C(a,g) + min over the chunk of (C(g,t) + C(t,h)) + C(h,b).

    The minimum is the chunk's floor, and serves every segment. A chunk whose bound is no better
    than the best so far is skipped; otherwise its parts are looked at. `halves` is overwritten.
    """
    best, least, first = low, np.inf, low
    while first < high and not is_cancelled(segments):
        size = _SMALLEST
        while first % (size * _BRANCHES) == 0 and size * _BRANCHES < first - a:
            size *= _BRANCHES
        while size >= _SMALLEST:
            g, h = first - size, first + 2 * size
            if first % size == 0 and shortest <= min(size, g - a, b - h):
                middle = (2 * first + size) // _SMALLEST
                if np.isnan(floors[middle]):
                    floors[middle] = _scan(cost, segments, places, halves, g, first, h - size, h)[1]
                costs_to(cost, segments, places[a : a + 1], places[g], halves[0, g:])
                costs_to(cost, segments, places[h : h + 1], places[b], halves[1, h:])
                if halves[0, g] + floors[middle] + halves[1, h] >= least:
                    break
            size //= _BRANCHES
        if size >= _SMALLEST:
            first += size
            continue
        last = min(first - first % _SMALLEST + _SMALLEST, high)
        cut, total = _scan(cost, segments, places, halves, a, first, last, b)
        if total < least:
            best, least = cut, total
        first = last
    return best, least
