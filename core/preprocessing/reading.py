"""Reads channels side by side, one point for each sample of a time base."""

from collections.abc import Sequence

import numpy as np

from core.jit.compiled import run_cancellable
from core.preprocessing.average import summarise
from core.preprocessing.feature import LARGEST, piece_for
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.series import Series


def read_samples(
    channels: Sequence[Channel], time: TimeBase, start: int, stop: int, progress: Progress
) -> Series:
    """A channel with another time base has values only at the points where it was sampled."""
    values = np.empty((len(channels), stop - start))
    usual = piece_for(channels)
    step = max(usual // 4, 4 * usual // len(channels), 1)
    for first in range(start, stop, step):
        last = min(first + step, stop)
        for row, channel in enumerate(channels):
            progress.report((first - start) / (stop - start))
            piece = values[row, first - start : last - start]
            if channel.time is time:
                piece[:] = channel.read(first, last)
            else:
                edges = np.arange(first, last + 1)
                piece[:] = summarise([channel], time, edges, Progress()).means[0]
        pieces = values[:, first - start : last - start]
        if not -LARGEST <= pieces.min(initial=0) <= pieces.max(initial=0) <= LARGEST:
            # A signalling NaN is replaced too, as every sum over it would warn.
            pieces[~(np.abs(pieces) <= LARGEST)] = np.nan
    # One more, so that `Series.bounds` can share the memory.
    starts = run_cancellable(lambda: np.arange(start, stop + 1), stop - start, progress)[:-1]
    return Series(values, tuple(channel.name for channel in channels), time, starts)
