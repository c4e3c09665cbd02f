"""The min/max pyramid of each channel, from which any span can be drawn without the file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.compiled import kernel
from core.progress import Progress
from core.recording.model import Channel, Recording

LEVEL_SHIFT = 2
"""A bin covers 2 ** LEVEL_SHIFT bins of the level below."""
MOST_BINS = 1 << 24
"""For all channels' finest levels together; a longer recording gets wider bins."""
MOST_SAMPLES_KEPT = 1 << 26
"""Up to here the samples stay in memory too. Beyond it they are read around the view."""
PIECE = 1 << 16


class Detail(NamedTuple):
    """A stretch of a trace's own samples, for views finer than the pyramid."""

    first: int
    values: Singles

    def covers(self, start: int, stop: int) -> bool:
        return self.first <= start and stop <= self.first + len(self.values)


@dataclass(frozen=True, eq=False)
class Trace:
    """Holds (value - centre) / spread, so that float32 loses nothing to an offset or a scale."""

    channel: Channel
    centre: float
    spread: float
    bins: Singles
    """Minimum and maximum of each bin, level after level; infinite where nothing was recorded."""
    level_starts: Ints
    bin_shift: int
    """The finest bins hold 2 ** bin_shift samples."""
    limits: tuple[float, float] | None
    """The range worth showing; None if there is no value at all."""
    detail: Detail

    def value(self, stored: float) -> float:
        return stored * self.spread + self.centre

    def read_detail(self, start: int, stop: int, progress: Progress) -> Detail:
        values = np.empty(stop - start, np.float32)
        for first in range(start, stop, PIECE):
            progress.check()
            piece = self.channel.read(first, min(first + PIECE, stop))
            _store(piece, self.centre, self.spread, values[first - start :])
        return Detail(start, values)


def build_traces(recording: Recording, progress: Progress) -> list[Trace]:
    total = sum(channel.size for channel in recording.channels)
    bin_shift = max(4, (total // MOST_BINS).bit_length())
    builders = [
        _Builder(channel, bin_shift, total <= MOST_SAMPLES_KEPT) for channel in recording.channels
    ]
    longest, piece = recording.time.size, max(PIECE, 1 << bin_shift)
    # Files interleave their channels, so going through time outermost reads each part once.
    for start in range(0, longest, piece):
        for builder in builders:
            progress.report(start / longest)
            builder.add(start, builder.channel.read(start, start + piece))
    return [builder.finish() for builder in builders]


class _Builder:
    def __init__(self, channel: Channel, bin_shift: int, keep_samples: bool) -> None:
        self.channel = channel
        self._bin_shift = bin_shift
        self._scaling: tuple[float, float] | None = None
        self._finest = np.empty((-(-channel.size >> bin_shift), 2), np.float32)
        self._samples = np.empty(channel.size if keep_samples else 0, np.float32)

    def add(self, start: int, piece: Floats) -> None:
        if not len(piece):
            return
        self._scaling = self._scaling or _scaling_of(piece)
        kept = self._samples[start : start + len(piece)]
        stored = kept if len(kept) else np.empty(len(piece), np.float32)
        centre, spread = self._scaling or (0.0, 1.0)
        _store(piece, centre, spread, stored)
        _reduce(stored, self._bin_shift, self._finest[start >> self._bin_shift :])

    def finish(self) -> Trace:
        levels = [self._finest]
        while len(levels[-1]) > 1:
            edges = np.arange(0, len(levels[-1]), 1 << LEVEL_SHIFT)
            lows, highs = levels[-1].T
            coarser = [np.minimum.reduceat(lows, edges), np.maximum.reduceat(highs, edges)]
            levels.append(np.column_stack(coarser))
        return Trace(
            self.channel,
            *(self._scaling or (0.0, 1.0)),
            bins=np.concatenate(levels),
            level_starts=np.cumsum([0, *map(len, levels)]),
            bin_shift=self._bin_shift,
            limits=_limits(levels),
            detail=Detail(0, self._samples),
        )


def _scaling_of(piece: Floats) -> tuple[float, float] | None:
    present = piece[np.isfinite(piece)]
    if not len(present):
        return None
    present = present[:: 1 + len(present) // 1024]
    centre = float(np.median(present))
    return centre, float(np.median(np.abs(present - centre))) or abs(centre) or 1.0


def _limits(levels: Sequence[Singles]) -> tuple[float, float] | None:
    """The whole range, unless a few wild values would flatten everything else."""
    if not len(levels[-1]) or levels[-1][0, 0] > levels[-1][0, 1]:
        return None
    lowest, highest = map(float, levels[-1][0])
    bins = next(level for level in levels if len(level) <= 8192)
    bins = bins[bins[:, 0] <= bins[:, 1]]
    low = float(np.quantile(bins[:, 0], 0.01, method="higher"))
    high = float(np.quantile(bins[:, 1], 0.99, method="lower"))
    usual = high - low
    if usual <= 0:
        return lowest, highest
    return (
        lowest if low - lowest <= 2 * usual else low - usual / 4,
        highest if highest - high <= 2 * usual else high + usual / 4,
    )


def _store(piece: Floats, centre: float, spread: float, out: Singles) -> None:
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = np.clip((piece - centre) / spread, -1e36, 1e36)
    scaled[np.isinf(piece)] = np.nan
    out[: len(piece)] = scaled


@kernel()
def _reduce(values: Singles, bin_shift: int, bins: Singles) -> None:
    for number in range(-(-len(values) >> bin_shift)):
        low, high = np.float32(np.inf), np.float32(-np.inf)
        for value in values[number << bin_shift : (number + 1) << bin_shift]:
            # Both comparisons are false for NaN, so a missing value hides nothing.
            low = value if value < low else low
            high = value if value > high else high
        bins[number, 0], bins[number, 1] = low, high
