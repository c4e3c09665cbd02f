"""Streams channels into blocks: each block's count, mean and variance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, typed_kernel
from core.parameters import length_in_samples, length_in_seconds
from core.preprocessing.feature import LARGEST, PIECE, piece_for
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.series import Series

COUNT, ORIGIN, SUM, SQUARES = range(4)
PREVIOUS, SMALLEST_MOVE, MOVES = range(3)


@dataclass(frozen=True, eq=False)
class Blocks:
    """Statistics of blocks of samples: a row a channel, a column a block, NaN if it is empty."""

    channels: tuple[str, ...]
    time: TimeBase
    edges: Ints
    """Block i holds the samples of `time` from edges[i] up to edges[i + 1]."""
    centres: Floats
    counts: Floats
    means: Floats
    variances: Floats
    smallest_moves: Floats
    """Each channel's smallest step from one sample to the next that is not 0."""
    moves: Floats
    """How many of each channel's samples differ from the one before."""

    @property
    def stride(self) -> int:
        return max(1, round(float(self.edges[-1] - self.edges[0]) / len(self.centres)))

    def series(self) -> Series:
        return Series(
            self.means, self.channels, self.time, self.edges[:-1], self.stride, self.centres
        )

    def channel_rows(self, rows: list[int]) -> Blocks:
        return Blocks(
            *(tuple(self.channels[row] for row in rows), self.time, self.edges, self.centres),
            *(self.counts[rows], self.means[rows], self.variances[rows]),
            *(self.smallest_moves[rows], self.moves[rows]),
        )

    def merged(self, factor: int) -> Blocks:
        """Every `factor` blocks as one; the last takes the remainder too."""
        if factor == 1:
            return self
        firsts = np.arange(max(len(self.centres) // factor, 1)) * factor
        members = np.diff(firsts, append=len(self.centres))
        counts = np.add.reduceat(self.counts, firsts, axis=1)

        def pooled(values: Floats) -> Floats:
            totals = np.add.reduceat(np.nan_to_num(values) * self.counts, firsts, axis=1)
            return np.asarray(totals / np.where(counts > 0, counts, np.nan))

        origins = np.nan_to_num(np.fmax.reduce(self.means, axis=1, keepdims=True))
        means = pooled(self.means - origins)
        between = (self.means - origins - np.repeat(means, members, axis=1)) ** 2
        return Blocks(
            *(self.channels, self.time, np.append(self.edges[firsts], self.edges[-1])),
            np.add.reduceat(self.centres, firsts) / members,
            *(counts, means + origins, pooled(self.variances + between)),
            *(self.smallest_moves, self.moves),
        )


def block_edges(time: TimeBase, length: int | str) -> Ints:
    """Edges every `length` samples or, for a time, by the clock; empty blocks are left out."""
    samples = length_in_samples(length, time.period)
    if isinstance(length, int) or samples == 1:
        return np.append(np.arange(0, time.size, samples), time.size)
    seconds, origin = length_in_seconds(length, time.period), float(time.time_at(0))
    ticks = (time.last - origin) / seconds
    if ticks < time.size:
        starts = time.index_from(origin + seconds * np.arange(math.floor(ticks) + 1))
    else:  # Mostly gaps: going by the samples takes less memory than going by the clock.
        starts = np.flatnonzero(np.diff((time.times() - origin) // seconds, prepend=-1))
    return np.unique(np.append(starts, time.size))


def own_edges(channel: Channel, time: TimeBase, edges: Ints) -> Ints:
    """The channel's own samples at the edges, which count samples of `time`."""
    if channel.time is time:
        return edges
    moments = time.time_at(np.minimum(edges, time.size - 1))
    moments[edges == time.size] += time.period
    # A sample that is a rounding error early still belongs to the block that starts there.
    return channel.time.index_from(moments - 1e-4 * min(time.period, channel.time.period))


def summarise(
    channels: Sequence[Channel],
    time: TimeBase,
    edges: Ints,
    progress: Progress,
    listener: Callable[[int, int, Floats], None] | None = None,
) -> Blocks:
    """Read the channels piece by piece, all of them through one stretch before the next.

    `listener` gets each piece too, after its channel's row and its first sample's index.
    """
    sums = np.zeros((len(channels), 4, len(edges) - 1))
    steps = np.tile([np.nan, np.inf, 0], (len(channels), 1))
    bases = {channel.time: channel for channel in channels}
    bounds = {base: own_edges(channel, time, edges) for base, channel in bases.items()}
    longest = max(own[-1] - own[0] for own in bounds.values())
    pieces = max(1, math.ceil(longest / piece_for(channels)))
    for piece in range(pieces):
        for row, channel in enumerate(channels):
            progress.report((piece + row / len(channels)) / pieces)
            own = bounds[channel.time]
            first, size = int(own[0]), int(own[-1] - own[0])
            start, stop = first + size * piece // pieces, first + size * (piece + 1) // pieces
            block = int(own.searchsorted(start, "right")) - 1
            values = channel.read(start, stop)
            _add(values, start, own, block, sums[row], steps[row])
            if listener:
                listener(row, start, values)

    counts = sums[:, COUNT]
    means, variances = np.empty((2, *counts.shape))
    for row in range(len(channels)):
        progress.check()
        divisors = np.where(counts[row] > 0, counts[row], np.nan)
        offsets = sums[row, SUM] / divisors
        means[row] = sums[row, ORIGIN] + offsets
        variances[row] = np.maximum(sums[row, SQUARES] / divisors - offsets**2, 0)
    names = tuple(channel.name for channel in channels)
    centres = _mean_times(time, edges, progress)
    smallest = np.nan_to_num(steps[:, SMALLEST_MOVE], posinf=0)
    return Blocks(names, time, edges, centres, counts, means, variances, smallest, steps[:, MOVES])


def _mean_times(time: TimeBase, edges: Ints, progress: Progress) -> Floats:
    if time.rate is not None and not len(time.gap_ends):
        return (time.time_at(edges[:-1]) + time.time_at(edges[1:] - 1)) / 2
    sums, steps = np.zeros((4, len(edges) - 1)), np.zeros(3)
    for start in range(edges[0], edges[-1], PIECE):
        progress.check()
        times = time.times(start, min(start + PIECE, edges[-1]))
        _add(times, start, edges, int(edges.searchsorted(start, "right")) - 1, sums, steps)
    return np.asarray(sums[ORIGIN] + sums[SUM] / sums[COUNT])


@typed_kernel(types.void(types.Array(FLOAT, 1, "A", readonly=True), INT, INTS, INT, TABLE, FLOATS))
def _add(values: Floats, start: int, edges: Ints, block: int, sums: Floats, steps: Floats) -> None:
    """Add the samples from `start` on to their blocks, as distances from each block's first."""
    previous, smallest, moves = steps[PREVIOUS], steps[SMALLEST_MOVE], steps[MOVES]
    first = 0
    while first < len(values):
        stop = edges[block + 1] - start
        stop = stop if stop < len(values) else len(values)
        count, origin = sums[COUNT, block], sums[ORIGIN, block]
        total, squares = sums[SUM, block], sums[SQUARES, block]
        for i in range(first, stop):
            x = values[i]
            if abs(x) <= LARGEST:
                if count == 0:
                    origin = x
                count += 1
                total += x - origin
                squares += (x - origin) * (x - origin)
                move, previous = abs(x - previous), x
                if move > 0:
                    moves += 1
                    smallest = move if move < smallest else smallest
        sums[COUNT, block], sums[ORIGIN, block] = count, origin
        sums[SUM, block], sums[SQUARES, block] = total, squares
        first, block = stop, block + 1
    steps[PREVIOUS], steps[SMALLEST_MOVE], steps[MOVES] = previous, smallest, moves
