"""Links short windows of one channel to the most similar windows elsewhere in the recording."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numba import types

from core.arrays import Floats, Ints, Singles, running_totals
from core.jit.compiled import INT, inlined, typed_kernel
from core.jit.operations import larger, stretch
from core.methods.auto.excerpts import Excerpt
from core.parallel import out_of_turn

POINTS = 12
"""A window is this many means of neighbouring samples."""
NEIGHBOURS = 3
_QUERIES = 1500
_REFERENCES = 6000
_TERMS = POINTS + 1
_AT_ONCE, _TILE = 16, 512
_RUN = 128
_FAR = -1e30
_DITHER = 1e-3
"""In standard deviations. Without it the cycles of an exact wave would tie, and the first win."""


class WindowMetric(Enum):
    """What makes two windows alike."""

    VALUES = auto()
    SWING = auto()
    """Their values, less their mean."""
    OUTLINE = auto()
    """Their moves, whatever their size. Fine detail counts most here."""


@dataclass(frozen=True, eq=False)
class ShapeWindows:
    """Windows of one channel in the order of time."""

    middles: Ints
    """The sample in the middle of each."""
    points: Floats
    """A row for each window."""

    def seen_as(self, metric: WindowMetric) -> Singles:
        points = np.diff(self.points) if metric is WindowMetric.OUTLINE else self.points
        if metric is not WindowMetric.VALUES:
            points = points - points.mean(axis=1, keepdims=True)
        if metric is WindowMetric.OUTLINE:
            points = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)
        return points.astype(np.float32)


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
    excerpt: Excerpt, scale: int, metrics: Sequence[WindowMetric], effort: float
) -> Iterator[ShapeLinks]:
    """For a one-channel excerpt and windows of `scale` points to a mean. `effort` is at most 1."""
    random, size = np.random.default_rng(0), excerpt.samples.size
    noisy = excerpt.values[0] + _DITHER * random.standard_normal(excerpt.samples.shape)
    sums, holes = running_totals(noisy), running_totals(~excerpt.known[0])
    span = POINTS * scale
    room = excerpt.samples.shape[1] - span + 1

    def windows(hop: float) -> ShapeWindows:
        # Evenly spaced windows could keep step with a rhythm and see only one phase of it.
        places = hop * np.arange(int(len(sums) * room / hop))
        places = places + random.random(len(places)) * hop * (hop > 1)
        starts = places.astype(np.int64)
        stretches, firsts = np.divmod(starts[starts > np.append(-1, starts[:-1])], room)
        whole = holes[stretches, firsts + span] == holes[stretches, firsts]
        stretches, firsts = stretches[whole], firsts[whole]
        edges = stretches * sums.shape[1] + firsts + scale * np.arange(POINTS + 1)[:, None]
        middles = excerpt.samples[stretches, firsts + span // 2]
        return ShapeWindows(middles, np.diff(sums.take(edges), axis=0).T / scale)

    queries = windows(max(span / 6, size / (_QUERIES * effort)))
    references = windows(max(scale / 2, size / _REFERENCES, 1))
    for found in nearest(queries, references, metrics, span * excerpt.step):
        linked = found.ravel() >= 0
        sources = np.repeat(queries.middles, NEIGHBOURS)[linked]
        yield ShapeLinks(span * excerpt.step, sources, found.ravel()[linked], references.middles)


def nearest(
    queries: ShapeWindows, references: ShapeWindows, metrics: Sequence[WindowMetric], apart: int
) -> Iterator[Ints]:
    """By each metric, each query's neighbours as rows, or -1.

    They lie `apart` from it, and half that from each other.
    """
    own = _overlaps(queries.middles, references.middles, apart)
    others = _overlaps(references.middles, references.middles, apart // 2)
    count, size = len(queries.middles), len(references.middles)
    tiles = -(-size // _TILE)
    tiled, scores = _aligned(tiles, _TERMS, _TILE), _aligned(_AT_ONCE, tiles * _TILE)
    tops = _aligned(tiles * _TILE // _RUN)
    for metric in metrics:
        asked, offered = queries.seen_as(metric), references.seen_as(metric).T
        # The nearest has the largest q·r - |r|²/2, a product of q and r with one term more.
        left = np.zeros((count, _TERMS), np.float32)
        right = np.zeros((_TERMS, tiles * _TILE), np.float32)
        left[:, : len(offered)], left[:, -1] = asked, 1
        right[: len(offered), :size] = offered
        right[-1, :size], right[-1, size:] = -np.sum(offered**2, axis=0) / 2, _FAR
        tiled[:] = right.reshape(_TERMS, tiles, _TILE).transpose(1, 0, 2)
        found = np.full((count, NEIGHBOURS), -1, np.int64)
        with out_of_turn():
            _search(left, tiled, own, others, found, scores, tops)
        yield found


def _aligned(*shape: int) -> Singles:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    room = np.empty(math.prod(shape) + 16, np.float32)
    first = -room.ctypes.data % 64 // 4
    return room[first : first + math.prod(shape)].reshape(shape)


def _overlaps(middles: Ints, references: Ints, reach: int) -> Ints:
    """Two rows: for each middle, the first reference within reach, and the first past that."""
    return references.searchsorted([middles - reach + 1, middles + reach])


_SINGLES, _ROWS, _TILES = types.float32[::1], types.float32[:, ::1], types.float32[:, :, ::1]
_PLACES = INT[:, ::1]


@typed_kernel(types.void(_ROWS, _TILES, _PLACES, _PLACES, _PLACES, _ROWS, _SINGLES))
def _search(
    asked: Singles,
    tiled: Singles,
    own: Ints,
    others: Ints,
    found: Ints,
    scores: Singles,
    tops: Singles,
) -> None:
    """A few queries at a time go through each tile of references, while it is in the cache."""
    for first in range(0, len(found), _AT_ONCE):
        count = min(_AT_ONCE, len(found) - first)
        for tile in range(len(tiled)):
            start, stop = tile * _TILE, (tile + 1) * _TILE
            for i in range(count):
                _multiply(asked[first + i], tiled[tile], stretch(scores[i], start, stop))
        for query in range(first, first + count):
            low, high = own[0, query], own[1, query]
            _take_best(scores[query - first], low, high, others, found[query], tops)


@inlined
def _multiply(query: Singles, tile: Singles, out: Singles) -> None:
    for j in range(tile.shape[1]):
        score = np.float32(0)
        for term in range(_TERMS):
            score += query[term] * tile[term, j]
        out[j] = score


@inlined
def _take_best(row: Singles, low: int, high: int, others: Ints, found: Ints, tops: Singles) -> None:
    """Takes the highest score in turn, and strikes out the windows that overlap it.

    `tops` keeps the highest of each run of `_RUN`, so a turn looks again only where it struck.
    """
    for turn in range(len(found)):
        stretch(row, low, high)[:] = _FAR
        first, stop = (low // _RUN, -(-high // _RUN)) if turn else (0, len(tops))
        for run in range(first, stop):
            tops[run] = _highest(stretch(row, run * _RUN, (run + 1) * _RUN))
        highest = _highest(tops)
        if highest < _FAR / 2:
            break
        start = _first(tops, highest) * _RUN
        best = found[turn] = start + _first(stretch(row, start, start + _RUN), highest)
        low, high = others[0, best], others[1, best]


@inlined
def _highest(values: Singles) -> np.float32:
    highest = np.float32(_FAR)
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
