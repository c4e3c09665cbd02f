"""The lowest and highest value that a trace passes through in each column of a picture."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.compiled import kernel
from core.display.pyramid import LEVEL_SHIFT, Detail, Trace
from core.recording.timebase import TimeBase


class Columns(NamedTuple):
    """Where the borders between columns fall among the samples of one time base."""

    following: Ints
    """The first sample at or after each border."""
    share: Floats
    """How far the border is from the sample before it to that one; NaN in a gap."""

    @classmethod
    def across(cls, time: TimeBase, start: float, stop: float, count: int) -> "Columns":
        borders = np.linspace(start, stop, count + 1)
        following = time.index_from(borders)
        share = np.full(count + 1, np.nan)
        joined = (following > 0) & (following < time.size)
        if len(gap_ends := time.gap_ends):
            nearest_gap = np.minimum(np.searchsorted(gap_ends, following), len(gap_ends) - 1)
            joined &= gap_ends[nearest_gap] != following
        before, after = time.time_at(following[joined] - 1), time.time_at(following[joined])
        share[joined] = (borders[joined] - before) / (after - before)
        return cls(following, share)


def envelope(trace: Trace, detail: Detail, columns: Columns) -> Singles:
    """Rows of low and high, in the trace's stored units. Low exceeds high in an empty column."""
    spans = np.empty((2, len(columns.following) - 1), np.float32)
    _fill(*columns, *detail, trace.bins, trace.level_starts, trace.bin_shift, spans)
    return spans


@kernel()
def _fill(
    following: Ints,
    share: Floats,
    first: int,
    values: Singles,
    bins: Singles,
    level_starts: Ints,
    bin_shift: int,
    spans: Singles,
) -> None:
    count = len(following) - 1
    for column in range(count):
        start, stop = following[column], following[column + 1]
        low, high = np.float32(np.inf), np.float32(-np.inf)
        if stop - start < 2 << bin_shift and first <= start and stop <= first + len(values):
            for sample in range(start - first, stop - first):
                value = values[np.uint64(sample)]
                low = value if value < low else low
                high = value if value > high else high
        elif start < stop:
            level, shift = 0, bin_shift
            while stop - start >= 2 << (shift + LEVEL_SHIFT):
                level, shift = level + 1, shift + LEVEL_SHIFT
            # Every bin that overlaps the column counts, so no spike can fall between two columns.
            for number in range(start >> shift, ((stop - 1) >> shift) + 1):
                row = np.uint64(level_starts[level] + number)
                low, high = min(low, bins[row, 0]), max(high, bins[row, 1])
        spans[0, column], spans[1, column] = low, high

    # The line between two samples crosses the borders between them, which joins up the columns.
    for border in range(count + 1):
        after = following[border] - first
        if 0 < after < len(values):
            before = values[after - 1]
            crossing = np.float32(before + share[border] * (values[after] - before))
            if not np.isnan(crossing):
                for column in (max(border - 1, 0), min(border, count - 1)):
                    spans[0, column] = min(spans[0, column], crossing)
                    spans[1, column] = max(spans[1, column], crossing)
