"""Short windows of one channel, and the terms by which they are compared."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
from numba import types

from core.arrays import Floats, Ints, Singles, running_totals
from core.jit.compiled import FLOATS, INT, TABLE, inlined, typed_kernel
from core.jit.operations import larger, stretch
from core.methods.auto.excerpts import Excerpt

POINTS = 12
"""A window is this many means of neighbouring samples."""
TERMS, TILE = POINTS + 1, 512
TILES = types.float32[:, :, ::1]
FAR = -1e30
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
    """A column for each window."""

    def terms(self, metric: WindowMetric) -> Singles:
        """Shaped (tiles, TERMS, TILE): each window r as the metric sees it, and then -|r|²/2.

        That last term is `FAR` in the room behind the last window.
        """
        tiles = aligned(-(-len(self.middles) // TILE), TERMS, TILE)
        traits = metric is not WindowMetric.VALUES, metric is WindowMetric.OUTLINE
        _fill_terms(self.points, *traits, np.empty((TERMS, TILE)), tiles)
        return tiles


class WindowSource:
    """One channel of an excerpt, from which windows of any length are drawn."""

    def __init__(self, excerpt: Excerpt, row: int) -> None:
        random, known = np.random.default_rng(0), excerpt.known[row]
        noisy = excerpt.values[row] + _DITHER * random.standard_normal(known.shape)
        self.samples, self.step = excerpt.samples, excerpt.step
        self._sums = running_totals(noisy)
        self._state: Any = random.bit_generator.state
        self._holes = None if known.all() else running_totals(~known)

    def windows(self, scale: int, *hops: float) -> list[ShapeWindows]:
        """Those of `scale` points to a mean: a set for each hop, their usual distance in points."""
        bits = np.random.PCG64(0)
        bits.state = self._state
        random = np.random.Generator(bits)
        return [self._drawn(scale, hop, random) for hop in hops]

    def _drawn(self, scale: int, hop: float, random: np.random.Generator) -> ShapeWindows:
        (count, length), span, holes = self.samples.shape, POINTS * scale, self._holes
        room = length - span + 1
        # Evenly spaced windows could keep step with a rhythm and see only one phase of it.
        places = hop * np.arange(int(count * room / hop))
        starts = (places + random.random(len(places)) * hop * (hop > 1)).astype(np.int64)
        stretches, firsts = np.divmod(starts[np.diff(starts, prepend=-1) > 0], room)
        if holes is not None:
            whole = holes[stretches, firsts + span] == holes[stretches, firsts]
            stretches, firsts = stretches[whole], firsts[whole]
        points = np.empty((POINTS, len(firsts)))
        _fill_means(self._sums.ravel(), stretches * (length + 1) + firsts, scale, points)
        return ShapeWindows(self.samples.take(stretches * length + firsts + span // 2), points)


def aligned(*shape: int) -> Singles:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    room = np.empty(math.prod(shape) + 16, np.float32)
    first = -room.ctypes.data % 64 // 4
    return room[first : first + math.prod(shape)].reshape(shape)


@typed_kernel(types.void(FLOATS, INT[::1], INT, TABLE))
def _fill_means(sums: Floats, firsts: Ints, scale: int, points: Floats) -> None:
    for point in range(POINTS):
        for i in range(len(firsts)):
            start = firsts[i] + point * scale
            points[point, i] = sums[np.uint64(start + scale)] - sums[np.uint64(start)]
        for i in range(len(firsts)):
            points[point, i] /= scale


@typed_kernel(types.void(TABLE, types.boolean, types.boolean, TABLE, TILES))
def _fill_terms(points: Floats, centred: bool, outline: bool, own: Floats, tiles: Singles) -> None:
    """A tile at a time goes through the scratch `own`, whose last row holds sums."""
    used = POINTS - outline
    for number in range(len(tiles)):
        first, tile = number * TILE, tiles[number]
        count = min(TILE, points.shape[1] - first)
        for term in range(used):
            values = stretch(points[term], first, first + count)
            following = stretch(points[term + outline], first, first + count)
            for i in range(count):
                own[term, i] = following[i] - values[i] if outline else values[i]
        if centred:
            _centre(own, used, count)
        if outline:
            _normalise(own, used, count)
        tile[:] = 0
        for term in range(used):
            for i in range(count):
                tile[term, i] = own[term, i]
            for i in range(count):
                tile[POINTS, i] -= tile[term, i] * tile[term, i]
        for i in range(TILE):
            tile[POINTS, i] = tile[POINTS, i] / 2 if i < count else FAR


@inlined
def _sum_columns(own: Floats, used: int, squared: bool, sums: Floats) -> None:
    sums[:] = 0
    for term in range(used):
        for i in range(len(sums)):
            sums[i] += own[term, i] * (own[term, i] if squared else 1.0)


@inlined
def _centre(own: Floats, used: int, count: int) -> None:
    means = stretch(own[POINTS], 0, count)
    _sum_columns(own, used, False, means)
    for i in range(count):
        means[i] /= used
    for term in range(used):
        for i in range(count):
            own[term, i] -= means[i]


@inlined
def _normalise(own: Floats, used: int, count: int) -> None:
    sizes = stretch(own[POINTS], 0, count)
    _sum_columns(own, used, True, sizes)
    for i in range(count):
        sizes[i] = larger(math.sqrt(sizes[i]), 1e-12)
    for term in range(used):
        for i in range(count):
            own[term, i] /= sizes[i]
