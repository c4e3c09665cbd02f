"""From a time for each row, in the file's order, to rows in order of time."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from core.arrays import Floats, Ints
from core.errors import CpdError, set_option
from core.readers.job import Job, places
from core.readers.timing.spacing import time_base
from core.readers.timing.zones import in_zone, rule_that_explains, utc_offsets
from core.recording.timebase import RegularTime, TimeBase

Locator = Callable[[Ints], str]
"""Says where rows are in the file, such as "lines 4-7"."""
_LONGEST = 1e11
_SHORTEST_RUN = 10


def locate_rows(rows: Ints) -> str:
    return places(rows + 1, "row")


@dataclass(frozen=True)
class Stamps:
    """A time for each row, in the file's order."""

    seconds: Floats
    """From `origin`; NaN where a row has no time."""
    origin: datetime | None = None
    """With a zone, `seconds` is time that passed; without, it is what a wall clock showed."""


@dataclass(frozen=True)
class Timeline:
    """The rows' times in order, on a clock that knows no daylight saving."""

    seconds: Floats
    """Sorted, from 0."""
    order: Ints | None
    """The file's row for each sample; None if they are the same."""
    start: datetime | None
    first: float
    """The first time as the file counts it, which lines up tables that have no date."""


def timeline(stamps: Stamps, job: Job, locate: Locator, interleaved: bool = False) -> Timeline:
    """The stamps put in order. Rows of several channels are `interleaved`, which is no fault."""
    seconds, order = stamps.seconds, None
    timed = (seconds > -_LONGEST) & (seconds < _LONGEST)
    if not timed.any():
        remedy = set_option("time_column", "to another, or to 'none'")
        raise CpdError("its time column holds no time", remedy)
    if not timed.all():
        job.warn(f"Skipped {locate(np.flatnonzero(~timed))}, with no readable time.")
        order = np.flatnonzero(timed)
        seconds = seconds[order]
    falls = np.count_nonzero(seconds[1:] < seconds[:-1])
    if falls and falls > np.count_nonzero(seconds[1:] > seconds[:-1]):
        job.warn("The newest row comes first in the file; turned the rows round.")
        order = (np.arange(len(seconds)) if order is None else order)[::-1]
        seconds = seconds[::-1]

    def where(samples: Ints) -> str:
        return locate(samples if order is None else order[samples])

    seconds, clock = _on_a_steady_clock(seconds, stamps.origin, job, where)
    job.progress.check()
    if stamps.origin is None and not interleaved:
        seconds = _past_restarts(seconds, job, where)
    if len(back := np.flatnonzero(seconds[1:] < seconds[:-1])):
        if not interleaved:
            job.warn(f"Sorted the rows by time, which steps back at {where(back + 1)}.")
        sorting = np.argsort(seconds, kind="stable")
        seconds, order = seconds[sorting], sorting if order is None else order[sorting]
    first = float(seconds[0])
    return Timeline(seconds - first, order, clock(first), first)


def _past_restarts(seconds: Floats, job: Job, where: Locator) -> Floats:
    """A timer that starts again goes over the same times, and sorting would mix its runs."""
    starts = np.flatnonzero(seconds[1:] < seconds[:-1]) + 1
    lengths = np.diff(starts, prepend=0, append=len(seconds))
    if not len(starts) or np.median(lengths) < _SHORTEST_RUN:
        return seconds
    firsts, lasts = seconds[np.append(0, starts)], seconds[np.append(starts, len(seconds)) - 1]
    from_early_on = np.all(firsts[1:] < firsts[:-1] + (lasts[:-1] - firsts[:-1]) / 2)
    if not from_early_on or np.any(lasts[1:] < firsts[:-1]) or np.any(lengths[1:] < 2):
        return seconds
    job.warn(f"The time starts again at {where(starts)}; joined the runs, not knowing the pause.")
    step = np.median(np.diff(seconds[:1000]))
    delays: Floats = np.append(0, np.cumsum(lasts[:-1] - firsts[1:] + step))
    return seconds + np.repeat(delays, lengths)


def base_of(seconds: Floats, job: Job, where: Locator) -> TimeBase:
    """The time base of sorted times, with a warning if some are repeated."""
    base = time_base(seconds)
    if len(repeats := np.flatnonzero(seconds[1:] == seconds[:-1])):
        if isinstance(base, RegularTime):
            job.warn(f"Several rows share each time; spread them evenly at {base.rate:g} Hz.")
        else:
            job.warn(f"Kept {where(repeats + 1)}, with the same time as the sample before.")
    return base


def _on_a_steady_clock(
    seconds: Floats, origin: datetime | None, job: Job, where: Locator
) -> tuple[Floats, Callable[[float], datetime | None]]:
    """Undo daylight saving. Also gives the function from such seconds to a clock time."""
    if origin is None:
        return seconds, lambda _: None
    zone = job.options.time_zone
    if origin.tzinfo is not None:
        return seconds, lambda time: _after(origin, time, zone or origin.tzinfo)
    if zone is not None:
        steady = seconds - utc_offsets(origin, seconds, zone)
        return steady, lambda time: _after(origin.replace(tzinfo=UTC), time, zone)
    if found := rule_that_explains(origin, seconds):
        job.warn(
            f"The clock goes back an hour at {where(np.array([found[1]]))}; read this as daylight "
            "saving, so set the time zone to see the right clock times after each change."
        )
        offsets = utc_offsets(origin, seconds, found[0])
        seconds = seconds - (offsets - offsets[0])
    return seconds, lambda time: origin + timedelta(seconds=time)


def _after(origin: datetime, seconds: float, zone: tzinfo | None) -> datetime:
    return in_zone(origin.astimezone(UTC) + timedelta(seconds=seconds), zone)
