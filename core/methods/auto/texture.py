"""Measures rhythm and the relations between channels from pairs of moves.

For two moves a and b, the *agreement* 2ab / (a² + b²) runs from -1 to 1 and ignores their size, so
neither level, spread nor outliers sway it. Successive moves of one channel over a lag give its
rhythm at that lag; simultaneous moves of two channels give their relation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numba import types

from core.arrays import Floats, Ints, median, running_totals
from core.jit.compiled import FLOAT, INT, INTS, TABLE, typed_kernel, watched_progress
from core.parallel import on_threads
from core.preprocessing.average import own_edges
from core.preprocessing.feature import LARGEST
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase

LONGEST_LAG = 1024
_RELATION_LAGS = (1, 8)
"""The second shows what two channels share beneath noise of their own."""
_MOST_PAIRS = 256
"""With more channels than this allows, each is paired with its neighbours only."""
_PER_CELL = 128
"""Moves looked at in one cell. More would add time and hardly any certainty."""
_WORTH_THREADS = 1 << 14
"""Samples to a piece."""
_READ_ONLY = types.Array(FLOAT, 1, "A", readonly=True)


@dataclass(frozen=True)
class Probe:
    """Two channels' rows, whose moves are compared. One row twice means its successive moves."""

    first: int
    second: int
    lag: int

    @property
    def paired(self) -> bool:
        return self.first != self.second


class Texture:
    """The count and the sum of each probe's agreements in cells, gathered during reading."""

    def __init__(
        self, channels: Sequence[Channel], time: TimeBase, edges: Ints, longest_lag: int
    ) -> None:
        self._channels, self._time, self.edges = channels, time, edges
        bases = {channel.time: channel for channel in channels}
        self._own_edges = {base: own_edges(each, time, edges) for base, each in bases.items()}
        self._sums = {
            probe: np.zeros((2, len(edges) - 1)) for probe in _probes(channels, longest_lag)
        }
        self._ending_with: list[list[Probe]] = [[] for _ in channels]
        for probe in self._sums:
            self._ending_with[probe.second].append(probe)
        self._pieces: dict[int, tuple[int, Floats]] = {}
        self._usual_moves = np.zeros(len(channels))

    @property
    def probes(self) -> list[Probe]:
        return list(self._sums)

    def hear(self, row: int, start: int, values: Floats) -> None:
        """The channels come in order, all of them for one stretch before the next."""
        self._pieces[row] = start, values
        if not self._usual_moves[row]:
            moves = np.abs(np.diff(values[np.abs(values) <= LARGEST]))
            self._usual_moves[row] = moves.mean() if len(moves) else 0
        if row == len(self._channels) - 1:
            long = len(values) >= _WORTH_THREADS
            on_threads(self._compare, range(row + 1), watched_progress().aside(), long)
            self._pieces.clear()

    def _compare(self, row: int, progress: Progress) -> None:
        """Add the pieces that have been heard to the probes whose second channel is `row`."""
        start, values = self._pieces[row]
        edges = self._own_edges[self._channels[row].time]
        for probe in self._ending_with[row]:
            self._add(probe, self._pieces[probe.first][1], values, start, edges, self._sums[probe])

    def overall(self, probe: Probe) -> float:
        """The mean agreement: -0.4 in white noise, 0 in a random walk, 1 in a smooth curve."""
        counts, agreement = self._sums[probe].sum(axis=1)
        return float(agreement / max(counts, 1))

    def cells_at(self, edges: Ints) -> Ints:
        """The number of cells before each of these samples, to the nearest."""
        return np.rint(np.interp(edges, self.edges, np.arange(len(self.edges)))).astype(np.int64)

    def in_blocks(self, probe: Probe, cells: Ints) -> Floats:
        """The mean agreement between these cells; NaN where it is mostly missing or still."""
        sums = np.diff(running_totals(self._sums[probe]).take(cells, axis=1), axis=1)
        enough = max(median(sums[0]) / 2, 1)
        return np.asarray(sums[1] / np.where(sums[0] >= enough, sums[0], np.nan))

    def at_samples(self, probe: Probe, start: int, stop: int) -> Floats:
        """The same for each sample, read again."""
        first, second = self._channels[probe.first], self._channels[probe.second]
        edges = own_edges(first, self._time, np.arange(start, stop + 1))
        low, high = max(edges[0] - probe.lag, 0), min(edges[-1] + probe.lag, first.size)
        values = first.read(int(low), int(high))
        others = second.read(int(low), int(high)) if probe.paired else values
        sums = np.zeros((2, stop - start))
        self._add(probe, values, others, int(low), edges, sums)
        return np.asarray(sums[1] / np.where(sums[0] > 0, sums[0], np.nan))

    def _add(
        self, probe: Probe, x: Floats, y: Floats, start: int, edges: Ints, sums: Floats
    ) -> None:
        own, other = self._usual_moves[[probe.first, probe.second]].tolist()
        if own and other:
            later = 0 if probe.paired else probe.lag
            _add_moves(x, y, 1 / own, 1 / other, probe.lag, later, start, edges, sums)


def _probes(channels: Sequence[Channel], longest_lag: int) -> Iterator[Probe]:
    lags = [1 << power for power in range(min(longest_lag, LONGEST_LAG).bit_length())]
    count = len(channels)
    reach = count if count * (count - 1) <= 2 * _MOST_PAIRS else max(_MOST_PAIRS // count, 1)
    for row, channel in enumerate(channels):
        yield from (Probe(row, row, lag) for lag in lags)
        for other in range(max(row - reach, 0), row):
            if channels[other].time is channel.time:
                yield from (Probe(other, row, lag) for lag in _RELATION_LAGS if lag in lags)


@typed_kernel(
    types.void(_READ_ONLY, _READ_ONLY, FLOAT, FLOAT, INT, INT, INT, INTS, TABLE),
    fastmath={"reassoc"},
)
def _add_moves(
    x: Floats,
    y: Floats,
    x_scale: float,
    y_scale: float,
    lag: int,
    later: int,
    start: int,
    edges: Ints,
    sums: Floats,
) -> None:
    """Pairs the move of x up to each sample with the move of y up to `later` samples after it."""
    for cell in range(len(edges) - 1):
        low = max(edges[cell] - start, lag)
        high = min(edges[cell + 1] - start, len(x) - later)
        if low >= high:
            continue
        spacing = max((edges[cell + 1] - edges[cell]) // _PER_CELL, 1)
        count = agreement = 0.0
        for step in range((high - low + spacing - 1) // spacing):
            place = low + step * spacing
            # Evenly spaced samples could keep step with a rhythm and see only one phase of it.
            scrambled = ((start + place) * 40503) & 0xFFFF
            wanted = place + ((scrambled * scrambled >> 8 & 0xFFFF) * spacing >> 16)
            t = min(wanted, high - 1)
            a = (x[np.uint64(t)] - x[np.uint64(t - lag)]) * x_scale
            b = (y[np.uint64(t + later)] - y[np.uint64(t + later - lag)]) * y_scale
            size = a * a + b * b
            # A signal that stands still has no rhythm, and its spread shows that.
            counts = (wanted < high) & (size < math.inf) & (size > 1e-300)
            count += 1.0 if counts else 0.0
            agreement += 2 * a * b / size if counts else 0.0
        sums[0, cell] += count
        sums[1, cell] += agreement
