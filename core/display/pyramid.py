"""The min/max pyramid of each channel, from which any span can be drawn without the file."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.jit.compiled import kernel
from core.progress import Progress
from core.recording.model import Channel, Recording

LEVEL_SHIFT = 2
"""A bin covers 2 ** LEVEL_SHIFT bins of the level below."""
FINE_SHIFT = 4
"""Bins of 2 ** FINE_SHIFT samples are fine enough wherever the samples are at hand too."""
MOST_BINS = 1 << 24
"""The most in all channels' finest levels together; a longer recording gets wider bins."""
MOST_SAMPLES_KEPT = 1 << 26
"""Up to here the samples stay in memory too. Beyond it they are read around the view."""
TILE_SHIFT = 16
"""A pyramid is built in tiles of about this many samples, in any order."""
_LEAST_TILE_SHIFT = 6
_MOST_VALUES_ACROSS_TILES = 1 << 22
"""One tile of every channel has to fit in the readers' cache of blocks."""
_BINS_FOR_LIMITS = 8192

Limits = tuple[float, float]
Scaling = tuple[float, float]
Span = tuple[int, int]


class Detail(NamedTuple):
    """A stretch of a trace's own samples, for views finer than the pyramid."""

    first: int
    values: Singles
    bins: Singles = np.empty((0, 2), np.float32)
    """Bins of 2 ** FINE_SHIFT values, so that a frame costs the same whatever the pyramid's."""

    def covers(self, start: int, stop: int) -> bool:
        return self.first <= start and stop <= self.first + len(self.values)


class Trace:
    """Holds (value - centre) / spread, so that float32 loses nothing to an offset or a scale.

    A worker may add tiles while another thread draws: the bins of a tile are read only once the
    drawing thread itself has marked it in `built`, and bins wider than a tile only ever grow.
    """

    def __init__(self, channel: Channel, bin_shift: int, tile_shift: int, kept: bool) -> None:
        self.channel = channel
        self.bin_shift = bin_shift
        """The finest bins hold 2 ** bin_shift samples."""
        self.tile_shift = tile_shift
        self.built = np.zeros(-(-channel.size >> tile_shift), bool)
        self.complete = False
        self.limits: Limits | None = None
        """The range worth showing; None if no value at all has been seen."""
        self.scaling: Scaling | None = None
        """Set once, from the first values that are seen."""
        self.detail = Detail(0, np.empty(channel.size if kept else 0, np.float32))
        lengths = [-(-channel.size >> bin_shift)]
        while lengths[-1] > 1:
            lengths.append(-(-lengths[-1] >> LEVEL_SHIFT))
        self.level_starts: Ints = np.cumsum([0, *lengths])
        self.bins: Singles = np.empty((self.level_starts[-1], 2), np.float32)
        """Minimum and maximum of each bin, level after level; infinite where there is no value."""
        self._limits_level = next(n for n, size in enumerate(lengths) if size <= _BINS_FOR_LIMITS)
        self._scaling_lock = threading.Lock()
        self.clear()

    @property
    def centre(self) -> float:
        return self.scaling[0] if self.scaling else 0.0

    @property
    def spread(self) -> float:
        return self.scaling[1] if self.scaling else 1.0

    @property
    def is_within_limits(self) -> bool:
        """Whether all its values have been seen, and none lies beyond the `limits`."""
        if not (self.complete and self.limits):
            return False
        low, high = self.bins[-1].tolist()
        return bool(self.limits[0] <= low <= high <= self.limits[1])

    def value(self, stored: float) -> float:
        return stored * self.spread + self.centre

    def clear(self) -> None:
        """Only the coarse levels are emptied, so that a new trace costs the same at any length."""
        above_tiles = (self.tile_shift - self.bin_shift) // LEVEL_SHIFT + 1
        self.bins[self.level_starts[min(above_tiles, self._limits_level)] :] = np.inf, -np.inf

    def store(self, piece: Floats, out: Singles) -> None:
        with self._scaling_lock:
            self.scaling = self.scaling or _scaling_of(piece)
        # One type for every reader's arrays, so that there is one kernel to compile.
        values = np.ascontiguousarray(piece).view()
        values.flags.writeable = False
        _store(values, self.centre, self.spread, out)

    def add_tile(self, number: int) -> None:
        first = number << self.tile_shift
        piece = self.channel.read(first, first + (1 << self.tile_shift))
        kept = self.detail.values[first : first + len(piece)]
        stored = kept if len(kept) else np.empty(len(piece), np.float32)
        self.store(piece, stored)
        reduce(stored, self.bin_shift, self.bins[first >> self.bin_shift :])
        shifts = self.bin_shift, self.tile_shift
        _raise_levels(first, first + len(piece), *shifts, self.bins, self.level_starts)

    def limits_so_far(self) -> Limits | None:
        level = self._limits_level
        return limits_of(self.bins[self.level_starts[level] : self.level_starts[level + 1]])

    def finish(self, limits: Limits | None) -> None:
        self.built[:] = self.complete = True
        self.limits = limits


def is_long(recording: Recording) -> bool:
    return sum(channel.size for channel in recording.channels) > MOST_SAMPLES_KEPT


def empty_traces(recording: Recording, long: bool = False) -> list[Trace]:
    """A slower channel gets fewer samples to a bin and a tile, so that they last about as long."""
    channels, long = recording.channels, long or is_long(recording)
    sizes, longest = [channel.size for channel in channels], recording.time.size
    slower = [max(longest // max(size, 1), 1).bit_length() - 1 for size in sizes]
    bin_shifts = _bin_shifts(sizes, slower) if long else [FINE_SHIFT] * len(channels)
    tile = min(TILE_SHIFT, max((_MOST_VALUES_ACROSS_TILES // len(channels)).bit_length() - 1, 11))
    return [
        Trace(channel, shift, max(tile - less, _LEAST_TILE_SHIFT, shift), kept=not long)
        for channel, shift, less in zip(channels, bin_shifts, slower, strict=True)
    ]


def _bin_shifts(sizes: list[int], slower: list[int]) -> list[int]:
    """The narrowest bins that stay under `MOST_BINS`."""
    for widest in range(FINE_SHIFT, 62):
        shifts = np.maximum(widest - np.array(slower), 0)
        if np.right_shift(sizes, shifts).sum() < MOST_BINS:
            break
    return [int(shift) for shift in shifts]


def build_traces(recording: Recording, progress: Progress) -> list[Trace]:
    traces = empty_traces(recording)
    tiles = Tiles(traces)
    for done, place in enumerate(tiles.order()):
        group, number = tiles[place]
        for trace in group:
            progress.report(done / len(tiles))
            trace.add_tile(number)
    for trace in traces:
        trace.finish(trace.limits_so_far())
    return traces


class Tiles:
    """Every tile of some traces. Channels that were sampled together are read together."""

    def __init__(self, traces: Sequence[Trace]) -> None:
        groups: dict[object, list[Trace]] = {}
        for trace in traces:
            groups.setdefault((trace.channel.time, trace.tile_shift), []).append(trace)
        self._tiles = [(group, n) for group in groups.values() for n in range(len(group[0].built))]
        times = [_tile_times(group[0]) for group in groups.values()]
        self._begins, self._ends = np.concatenate(times, axis=1)

    def __len__(self) -> int:
        return len(self._tiles)

    def __getitem__(self, place: int) -> tuple[list[Trace], int]:
        return self._tiles[place]

    def order(self, first: tuple[float, float] = (0.0, 0.0)) -> list[int]:
        """The span `first`, what follows it, then the rest.

        Files interleave their channels, so going through time outermost reads each part once.
        """
        order: list[int] = np.lexsort((self._begins, self._ends < first[0])).tolist()
        return order


def _tile_times(trace: Trace) -> Floats:
    time, edges = trace.channel.time, np.arange(len(trace.built) + 1) << trace.tile_shift
    return np.array([time.time_at(edges[:-1]), time.time_at(np.minimum(edges[1:], time.size - 1))])


def _scaling_of(piece: Floats) -> Scaling | None:
    present = piece[np.isfinite(piece)]
    if not len(present):
        return None
    present = present[:: 1 + len(present) // 1024]
    centre = float(np.median(present))
    return centre, float(np.median(np.abs(present - centre))) or abs(centre) or 1.0


def limits_of(bins: Singles) -> Limits | None:
    """The whole range, unless a few wild values would flatten everything else."""
    bins = bins[bins[:, 0] <= bins[:, 1]]
    if not len(bins):
        return None
    lows, highs = np.sort(bins[:, 0]), np.sort(bins[:, 1])
    wild = len(bins) // 100
    lowest, low, high, highest = map(float, (lows[0], lows[wild], highs[-1 - wild], highs[-1]))
    usual = high - low
    if usual <= 0:
        return lowest, highest
    return (
        lowest if low - lowest <= 2 * usual else low - usual / 4,
        highest if highest - high <= 2 * usual else high + usual / 4,
    )


@kernel()
def _store(piece: Floats, centre: float, spread: float, out: Singles) -> None:
    for index in range(len(piece)):
        scaled = (piece[index] - centre) / spread
        scaled = 1e36 if scaled > 1e36 else -1e36 if scaled < -1e36 else scaled
        out[index] = scaled if abs(piece[index]) < np.inf else np.nan


@kernel()
def reduce(values: Singles, bin_shift: int, bins: Singles) -> None:
    for number in range(-(-len(values) >> bin_shift)):
        low, high = np.float32(np.inf), np.float32(-np.inf)
        for index in range(number << bin_shift, min((number + 1) << bin_shift, len(values))):
            value = values[np.uint64(index)]
            # Both comparisons are false for NaN, so a missing value hides nothing.
            low = value if value < low else low
            high = value if value > high else high
        bins[number, 0], bins[number, 1] = low, high


@kernel()
def _raise_levels(
    start: int, stop: int, bin_shift: int, tile_shift: int, bins: Singles, level_starts: Ints
) -> None:
    """Carry one tile's finest bins up through the levels, reading no other tile's."""
    for level in range(1, len(level_starts) - 1):
        below = bin_shift + (level - 1) * LEVEL_SHIFT
        first, last = start >> below, (stop - 1) >> below
        for number in range(first >> LEVEL_SHIFT, (last >> LEVEL_SHIFT) + 1):
            row = level_starts[level] + number
            low, high = np.float32(np.inf), np.float32(-np.inf)
            if below + LEVEL_SHIFT > tile_shift:
                low, high = bins[row, 0], bins[row, 1]
            children = number << LEVEL_SHIFT
            for child in range(max(children, first), min(children + (1 << LEVEL_SHIFT), last + 1)):
                low = min(low, bins[level_starts[level - 1] + child, 0])
                high = max(high, bins[level_starts[level - 1] + child, 1])
            bins[row, 0], bins[row, 1] = low, high
