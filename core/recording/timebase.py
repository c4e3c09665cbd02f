"""When each sample of a channel was taken, in seconds from the recording's first sample."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Ints

GAP_PERIODS = 10
"""A step between time stamps is a gap when it is over this many usual steps."""


class TimeBase(ABC):
    """The times of samples, which never decrease. Channels sampled together share one object."""

    size: int
    rate: float | None
    """Samples a second between gaps; None if the spacing is irregular."""
    period: float
    """The usual step between samples, always positive."""

    @abstractmethod
    def time_at(self, indices: ArrayLike) -> Floats: ...

    @abstractmethod
    def index_from(self, times: ArrayLike) -> Ints:
        """The first sample at or after each time; `size` past the end."""

    @property
    @abstractmethod
    def gap_ends(self) -> Ints:
        """The first sample after each gap."""

    def shifted(self, seconds: float) -> "TimeBase":
        """The same samples, that much later."""
        return StampedTime(self.times() + seconds, self.rate)

    def same_times(self, other: "TimeBase") -> bool:
        if (self.size, self.rate, self.last) != (other.size, other.rate, other.last):
            return False
        if isinstance(self, RegularTime) and isinstance(other, RegularTime):
            ends = self.gap_ends
            return np.array_equal(ends, other.gap_ends) and np.array_equal(self.gaps, other.gaps)
        return np.array_equal(self.times(), other.times())

    def times(self, start: int = 0, stop: int | None = None) -> Floats:
        return self.time_at(np.arange(start, self.size if stop is None else stop))

    def nearest(self, time: float) -> int:
        after = min(int(self.index_from(time)), self.size - 1)
        before = max(after - 1, 0)
        return before if time - self.time_at(before) < self.time_at(after) - time else after

    def nearest_to_each(self, times: Floats) -> Ints:
        after = np.minimum(self.index_from(times), self.size - 1)
        before = np.maximum(after - 1, 0)
        return np.where(times - self.time_at(before) < self.time_at(after) - times, before, after)

    @cached_property
    def last(self) -> float:
        return float(self.time_at(self.size - 1)) if self.size else 0.0

    @property
    def gaps(self) -> Floats:
        """One row for each gap: the times of the samples on either side."""
        return np.column_stack([self.time_at(self.gap_ends - 1), self.time_at(self.gap_ends)])


class RegularTime(TimeBase):
    """A fixed rate, in one run of samples or in several with gaps between them."""

    rate: float

    def __init__(
        self, size: int, rate: float, run_times: ArrayLike = (0.0,), run_starts: ArrayLike = (0,)
    ) -> None:
        self.size = size
        self.rate = float(rate)
        self.period = 1 / self.rate
        self._run_times = np.asarray(run_times, np.float64)
        self._run_starts = np.asarray(run_starts, np.int64)
        self._run_stops = np.append(self._run_starts[1:], size)

    def time_at(self, indices: ArrayLike) -> Floats:
        wanted = np.asarray(indices, np.int64)
        several = len(self._run_starts) > 1
        run = np.searchsorted(self._run_starts[1:], wanted, "right") if several else 0
        return np.asarray(self._run_times[run] + (wanted - self._run_starts[run]) / self.rate)

    def index_from(self, times: ArrayLike) -> Ints:
        wanted = np.asarray(times, np.float64)
        several = len(self._run_starts) > 1
        run = np.searchsorted(self._run_times[1:], wanted, "right") if several else 0
        # The slack keeps a sample's own time, once rounded, from landing on the next sample.
        steps = np.ceil((wanted - self._run_times[run]) * self.rate - 1e-5)
        index = np.minimum(self._run_starts[run] + np.maximum(steps, 0), self._run_stops[run])
        return np.asarray(index, np.int64)

    def shifted(self, seconds: float) -> TimeBase:
        return RegularTime(self.size, self.rate, self._run_times + seconds, self._run_starts)

    @property
    def gap_ends(self) -> Ints:
        return self._run_starts[1:]


class StampedTime(TimeBase):
    """One time for each sample. A `rate` is nominal: most steps are near its period."""

    def __init__(
        self, stamps: ArrayLike, rate: float | None = None, period: float | None = None
    ) -> None:
        self._stamps = np.asarray(stamps, np.float64)
        self.size = len(self._stamps)
        self.rate = rate
        self.period = period or (1 / rate if rate else self._usual_step())

    def _usual_step(self) -> float:
        steps = np.diff(self._stamps)
        steps = steps[steps > 0]
        return float(np.median(steps)) if len(steps) else 1.0

    def time_at(self, indices: ArrayLike) -> Floats:
        return np.asarray(self._stamps[np.asarray(indices, np.int64)])

    def times(self, start: int = 0, stop: int | None = None) -> Floats:
        return self._stamps[start:stop]

    def index_from(self, times: ArrayLike) -> Ints:
        return np.asarray(np.searchsorted(self._stamps, np.asarray(times, np.float64)), np.int64)

    @cached_property
    def gap_ends(self) -> Ints:
        return np.flatnonzero(np.diff(self._stamps) > GAP_PERIODS * self.period) + 1
