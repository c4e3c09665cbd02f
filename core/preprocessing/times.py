"""Time bases that are parts of another, and the way back from them to a recording's samples."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Ints
from core.recording.timebase import StampedTime, TimeBase

Span = tuple[float, float]
"""Seconds from the recording's first sample: the start, and the end, which is not included."""


class CroppedTime(TimeBase):
    """The samples of another time base from `start` up to `stop`, at their own times."""

    def __init__(self, whole: TimeBase, start: int, stop: int) -> None:
        self.whole, self.start = whole, start
        self.size, self.rate, self.period = stop - start, whole.rate, whole.period

    def time_at(self, indices: ArrayLike) -> Floats:
        return self.whole.time_at(np.asarray(indices, np.int64) + self.start)

    def index_from(self, times: ArrayLike) -> Ints:
        return np.asarray(np.clip(self.whole.index_from(times) - self.start, 0, self.size))

    @cached_property
    def gap_ends(self) -> Ints:
        ends = self.whole.gap_ends - self.start
        return ends[(ends > 0) & (ends < self.size)]


class PickedTime(StampedTime):
    """Some stamps of another time base. It keeps gaps that are too short to show among them."""

    def __init__(self, stamps: ArrayLike, rate: float | None, gap_ends: Ints) -> None:
        super().__init__(stamps, rate)
        self.gap_ends = gap_ends


def slack(*periods: float) -> float:
    """The seconds by which rounding may make a sample early. It then still counts as on time."""
    return min(1e-4 * min(periods), 1e-5)


def indices_in(time: TimeBase, span: Span | None) -> tuple[int, int]:
    """The first sample of a span of seconds, and the one after its last."""
    if span is None:
        return 0, time.size
    moments = np.clip(span, -time.period, time.last + time.period) - slack(time.period)
    start, stop = time.index_from(moments).tolist()
    return start, stop


def run_edges(time: TimeBase, start: int = 0, stop: int | None = None) -> Ints:
    """Where the stretches without a gap begin and end in [start, stop), counted from `start`."""
    stop, ends = time.size if stop is None else stop, time.gap_ends
    inside = ends[ends.searchsorted(start, "right") : ends.searchsorted(stop)]
    return np.asarray(np.concatenate([[start], inside, [stop]]) - start)


def samples_at(points: Ints, time: TimeBase, recorded: TimeBase) -> Ints:
    """The first sample of `recorded` after each change; those lie before rising `points`."""
    if isinstance(time, CroppedTime):
        points, time = points + time.start, time.whole
    if time is recorded:
        return points
    samples = recorded.index_from(time.time_at(points) - slack(time.period, recorded.period))
    # Overlapping windows begin some way after a gap, but a change across it lies at its end.
    resumed = np.isin(points, time.gap_ends)
    run_starts = run_edges(recorded)[:-1]
    begins = run_starts[run_starts.searchsorted(samples[resumed], "right") - 1]
    previous = time.time_at(points[resumed] - 1)
    samples[resumed] = np.where(recorded.time_at(begins) > previous, begins, samples[resumed])
    # Points with no sample between them, such as filled days, take the samples that follow.
    order = np.arange(len(samples))
    lowest = np.maximum.accumulate(np.maximum(samples - order, 1))
    return np.asarray(np.maximum(np.minimum(lowest, recorded.size - len(samples)) + order, 1))
