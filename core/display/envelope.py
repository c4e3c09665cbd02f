"""The lowest and highest value that a trace passes through in each column of a picture."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, Singles
from core.display.pyramid import FINE_SHIFT, LEVEL_SHIFT, Detail, Span, Trace
from core.jit.compiled import kernel
from core.recording.timebase import TimeBase


class ColumnBorders(NamedTuple):
    """Where the borders between columns fall among the samples of one time base."""

    following: Ints
    """The first sample at or after each border."""
    share: Floats
    """How far the border is from the sample before it to that one; NaN in a gap."""
    samples: Span
    """The first sample in the columns, and the one after the last."""
    masks: dict[tuple[object, ...], Bools]
    """Which columns are still to be read. Most traces of one time base are equally far along."""

    @classmethod
    def across(cls, time: TimeBase, start: float, stop: float, count: int) -> "ColumnBorders":
        borders = start + np.arange(count + 1.0) * ((stop - start) / count)
        borders[-1] = stop
        following = time.index_from(borders)
        joined = (following > 0) & (following < time.size)
        if len(gap_ends := time.gap_ends):
            nearest_gap = np.minimum(np.searchsorted(gap_ends, following), len(gap_ends) - 1)
            joined &= gap_ends[nearest_gap] != following
        inner = slice(None) if joined.all() else joined
        before, after = time.time_at(following[inner] - 1), time.time_at(following[inner])
        share = np.full(count + 1, np.nan)
        share[inner] = (borders[inner] - before) / (after - before)
        return cls(following, share, (int(following[0]), int(following[-1])), {})


def envelope(trace: Trace, detail: Detail, columns: ColumnBorders) -> Singles:
    """Rows of low and high, in the trace's stored units. Low exceeds high in an empty column."""
    spans = np.empty((2, len(columns.following) - 1), np.float32)
    _fill(
        columns.following,
        columns.share,
        detail.first,
        detail.values,
        detail.bins,
        trace.bins,
        trace.level_starts,
        trace.bin_shift,
        _unbuilt(trace, columns),
        spans,
    )
    return spans


def pending(trace: Trace, detail: Detail, columns: ColumnBorders) -> Bools:
    """The columns that are empty only because their samples have not been read yet."""
    key = *_built_state(trace), detail.first, len(detail.values)
    if key not in columns.masks:
        start, stop = columns.following[:-1], columns.following[1:]
        at_hand = (detail.first <= start) & (stop <= detail.first + len(detail.values))
        in_gap = (start == stop) & np.isnan(columns.share[:-1])
        at_hand &= bool(len(detail.values))
        columns.masks[key] = _unbuilt(trace, columns) & ~at_hand & ~in_gap
    return columns.masks[key]


def _built_state(trace: Trace) -> tuple[int, bytes]:
    return trace.tile_shift, b"" if trace.complete else trace.built.tobytes()


def _unbuilt(trace: Trace, columns: ColumnBorders) -> Bools:
    if (key := _built_state(trace)) in columns.masks:
        return columns.masks[key]
    first, last = (end >> trace.tile_shift for end in columns.samples)
    if trace.complete or not len(trace.built):
        unbuilt = np.zeros(len(columns.following) - 1, bool)
    elif not trace.built[min(first, len(trace.built) - 1) : last + 1].any():
        unbuilt = np.ones(len(columns.following) - 1, bool)
    else:
        following = np.minimum(columns.following, trace.channel.size - 1)
        firsts = following[:-1] >> trace.tile_shift
        lasts = np.maximum((columns.following[1:] - 1) >> trace.tile_shift, firsts)
        missing = np.append(0, np.cumsum(~trace.built))
        unbuilt = missing[lasts + 1] > missing[firsts]
    columns.masks[key] = unbuilt
    return unbuilt


@kernel()
def _fill(
    following: Ints,
    share: Floats,
    first: int,
    values: Singles,
    fine_bins: Singles,
    bins: Singles,
    level_starts: Ints,
    bin_shift: int,
    unbuilt: Bools,
    spans: Singles,
) -> None:
    count = len(following) - 1
    for column in range(count):
        start, stop = following[column], following[column + 1]
        low, high = np.float32(np.inf), np.float32(-np.inf)
        at_hand = first <= start and stop <= first + len(values)
        at_hand &= unbuilt[column] or stop - start < 2 << bin_shift
        if at_hand and (stop - start < 2 << FINE_SHIFT or not len(fine_bins)):
            for sample in range(start - first, stop - first):
                value = values[np.uint64(sample)]
                low = value if value < low else low
                high = value if value > high else high
        elif at_hand:
            for fine in range(start - first >> FINE_SHIFT, (stop - 1 - first >> FINE_SHIFT) + 1):
                row = np.uint64(fine)
                low, high = min(low, fine_bins[row, 0]), max(high, fine_bins[row, 1])
        elif start < stop and not unbuilt[column]:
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
