"""When each sample of a recording was taken, in a form small enough for a project to keep."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self

import numpy as np

from core.arrays import Floats, Ints
from core.recording.timebase import RegularTime, TimeBase

MOST_KNOTS = 1 << 15


@dataclass(frozen=True, eq=False)
class Axis:
    """Sample times as straight lines between knots, and at the usual period beyond the ends.

    A position is a sample's index, with a fraction for a moment between two samples.
    """

    indices: Ints
    times: Floats
    period: float

    @classmethod
    def of(cls, base: TimeBase) -> Self:
        """Exact, unless the spacing changes more than `MOST_KNOTS` times."""
        if isinstance(base, RegularTime):
            bends = np.append(base.gap_ends - 1, base.gap_ends)
        else:
            bends = np.flatnonzero(np.abs(np.diff(base.times(), 2)) > 1e-6 * base.period) + 1
        if len(bends) > MOST_KNOTS:
            gaps = base.gap_ends[: MOST_KNOTS // 4]
            bends = np.concatenate([bends[:: 2 * len(bends) // MOST_KNOTS + 1], gaps - 1, gaps])
        indices = np.unique(np.append(bends, [0, base.size - 1])).astype(np.int64)
        return cls(indices, base.time_at(indices), float(base.period))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Axis)
            and self.period == other.period
            and np.array_equal(self.indices, other.indices)
            and np.array_equal(self.times, other.times)
        )

    @property
    def size(self) -> int:
        return int(self.indices[-1]) + 1

    def positions(self, times: Floats) -> Floats:
        after = np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)
        before = np.maximum(after - 1, 0)
        knots = (self.indices[before], self.times[before], self.indices[after], self.times[after])
        return _between(times, *knots, self.period)


def positions_in(base: TimeBase, times: Floats) -> Floats:
    """The positions of these moments in a recording that is at hand."""
    after = np.minimum(base.index_from(times), base.size - 1)
    before = np.maximum(after - 1, 0)
    return _between(times, before, base.time_at(before), after, base.time_at(after), base.period)


def times_in(base: TimeBase, positions: Floats) -> Floats:
    """The inverse of `positions_in`."""
    before = np.clip(np.floor(positions), 0, base.size - 1).astype(np.int64)
    inside = (positions >= 0) & (before < base.size - 1)
    time = base.time_at(before)
    step = np.where(inside, base.time_at(np.minimum(before + 1, base.size - 1)) - time, base.period)
    return np.asarray(time + (positions - before) * step)


def nearest_samples(positions: Floats) -> Ints:
    """They may lie outside the recording."""
    return np.asarray(np.floor(np.clip(positions, -1e18, 1e18) + 0.5), np.int64)


def _between(
    times: Floats, before: Ints, earlier: Floats, after: Ints, later: Floats, period: float
) -> Floats:
    inside = (earlier < times) & (times < later)
    step = np.where(inside, (later - earlier) / np.maximum(after - before, 1), period)
    return np.asarray(after + (times - later) / step)


def by_clock(times: Floats, old: datetime, new: datetime, wall: bool = False) -> Floats:
    """Seconds from the start `new`, of moments that were counted from `old`.

    If only one has a zone, or with `wall`, a moment keeps what a clock on the wall showed.
    """
    zoned = old.tzinfo is not None, new.tzinfo is not None
    if not any(zoned):
        return times + (old - new).total_seconds()
    if all(zoned) and not wall:
        return times + (old.astimezone(UTC) - new.astimezone(UTC)).total_seconds()
    return np.array([_by_wall_clock(time, old, new) for time in times.tolist()], np.float64)


def _by_wall_clock(time: float, old: datetime, new: datetime) -> float:
    whole = min(max(round(time), -(10**9)), 10**9)  # Keeps both the microseconds and the calendar.
    moment = (old.astimezone(UTC) if old.tzinfo else old) + timedelta(seconds=whole)
    shown = (moment.astimezone(old.tzinfo) if old.tzinfo else moment).replace(tzinfo=new.tzinfo)
    if new.tzinfo:
        shown, new = shown.astimezone(UTC), new.astimezone(UTC)
    return (shown - new).total_seconds() + (time - whole)
