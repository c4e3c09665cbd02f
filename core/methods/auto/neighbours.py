"""Links short windows of one channel to the most similar windows elsewhere in the recording."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numba import types

from core.arrays import Ints, Singles
from core.jit.compiled import INT, INTS, inlined, typed_kernel
from core.jit.operations import larger, stretch
from core.methods.auto.windows import (
    FAR,
    POINTS,
    TERMS,
    TILE,
    TILES,
    ShapeWindows,
    WindowMetric,
    WindowSource,
    aligned,
)

NEIGHBOURS = 3
_QUERIES = 1500
_REFERENCES = 6000
_AT_ONCE = 16
_RUN = 128


@dataclass(frozen=True, eq=False)
class ShapeLinks:
    """The nearest neighbours of some windows of one length. All places are samples."""

    length: int
    sources: Ints
    chosen: Ints
    """For each source, the candidate that it is linked to."""
    candidates: Ints
    """The windows that could have been linked to."""


def links_of(
    source: WindowSource, scale: int, metrics: Sequence[WindowMetric], effort: float
) -> Iterator[ShapeLinks]:
    """For windows of `scale` points to a mean. `effort` is at most 1."""
    span, size = POINTS * scale, source.samples.size
    hops = max(span / 6, size / (_QUERIES * effort)), max(scale / 2, size / _REFERENCES, 1)
    queries, references = source.windows(scale, *hops)
    for found in nearest(queries, references, metrics, span * source.step):
        linked = found.ravel() >= 0
        sources = np.repeat(queries.middles, NEIGHBOURS)[linked]
        yield ShapeLinks(span * source.step, sources, found.ravel()[linked], references.middles)


def nearest(
    queries: ShapeWindows, references: ShapeWindows, metrics: Sequence[WindowMetric], apart: int
) -> Iterator[Ints]:
    """By each metric, each query's neighbours as rows, or -1.

    They lie `apart` from it, and half that from each other.
    """
    own = _overlaps(queries.middles, references.middles, apart)
    others = _overlaps(references.middles, references.middles, apart // 2)
    room = -(-len(references.middles) // TILE) * TILE
    scratch = aligned(_AT_ONCE, TERMS), aligned(_AT_ONCE, room), aligned(room // _RUN)
    for metric in metrics:
        found = np.full((len(queries.middles), NEIGHBOURS), -1, np.int64)
        _search(queries.terms(metric), references.terms(metric), own, others, found, *scratch)
        yield found


def _overlaps(middles: Ints, references: Ints, reach: int) -> Ints:
    """Two rows: for each middle, the first reference within reach, and the first past that."""
    places = np.empty((2, len(middles)), np.int64)
    _count_below(references, middles, 1 - reach, places[0])
    _count_below(references, middles, reach, places[1])
    return places


@typed_kernel(types.void(INTS, INTS, INT, INTS))
def _count_below(references: Ints, middles: Ints, offset: int, counts: Ints) -> None:
    """`references.searchsorted(middles + offset)`, in one pass since both rise."""
    count = 0
    for i in range(len(middles)):
        while count < len(references) and references[np.uint64(count)] < middles[i] + offset:
            count += 1
        counts[i] = count


_SINGLES, _ROWS, _PLACES = types.float32[::1], types.float32[:, ::1], INT[:, ::1]


@typed_kernel(types.void(TILES, TILES, _PLACES, _PLACES, _PLACES, _ROWS, _ROWS, _SINGLES))
def _search(
    queries: Singles,
    tiled: Singles,
    own: Ints,
    others: Ints,
    found: Ints,
    asked: Singles,
    scores: Singles,
    tops: Singles,
) -> None:
    """A few queries at a time go through each tile of references, while it is in the cache."""
    for first in range(0, len(found), _AT_ONCE):
        count = min(_AT_ONCE, len(found) - first)
        # The nearest has the largest q·r - |r|²/2, a product of q and r with one term more.
        for i in range(count):
            for term in range(POINTS):
                asked[i, term] = queries[(first + i) // TILE, term, (first + i) % TILE]
            asked[i, POINTS] = 1
        for tile in range(len(tiled)):
            start, stop = tile * TILE, (tile + 1) * TILE
            for i in range(count):
                _multiply(asked[i], tiled[tile], stretch(scores[i], start, stop))
        for query in range(first, first + count):
            low, high = own[0, query], own[1, query]
            _take_best(scores[query - first], low, high, others, found[query], tops)


@inlined
def _multiply(query: Singles, tile: Singles, out: Singles) -> None:
    for j in range(tile.shape[1]):
        score = np.float32(0)
        for term in range(TERMS):
            score += query[term] * tile[term, j]
        out[j] = score


@inlined
def _take_best(row: Singles, low: int, high: int, others: Ints, found: Ints, tops: Singles) -> None:
    """Takes the highest score in turn, and strikes out the windows that overlap it.

    `tops` keeps the highest of each run of `_RUN`, so a turn looks again only where it struck.
    """
    for turn in range(len(found)):
        stretch(row, low, high)[:] = FAR
        first, stop = (low // _RUN, -(-high // _RUN)) if turn else (0, len(tops))
        for run in range(first, stop):
            tops[run] = _highest(stretch(row, run * _RUN, (run + 1) * _RUN))
        highest = _highest(tops)
        if highest < FAR / 2:
            break
        start = _first(tops, highest) * _RUN
        best = found[turn] = start + _first(stretch(row, start, start + _RUN), highest)
        low, high = others[0, best], others[1, best]


@inlined
def _highest(values: Singles) -> np.float32:
    highest = np.float32(FAR)
    for place in range(len(values)):
        highest = larger(highest, values[place])
    return highest


@inlined
def _first(values: Singles, wanted: np.float32) -> int:
    """Looks at all the values, which is quicker than stopping at an unforeseen place."""
    first = np.int32(len(values) - 1)
    for place in range(len(values)):
        first = min(first, np.int32(place) if values[place] == wanted else np.int32(2**30))
    return int(first)
