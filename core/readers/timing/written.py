"""Stamps from a column of written dates: the order of day and month, midnights and offsets."""

from collections.abc import Callable
from datetime import UTC, timedelta, timezone
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.errors import CpdError, Mention
from core.readers.job import Job
from core.readers.options import DATE_ORDERS, AmbiguousFile
from core.readers.timing.dates import (
    NO_OFFSET,
    SETTLED,
    SHORT_YEAR,
    SIX_DIGITS,
    YEAR_LAST,
    calendar_seconds,
    full_year,
)
from core.readers.timing.numeric import EPOCH
from core.readers.timing.timeline import Locator, Stamps
from core.readers.timing.zones import DAY

Fields = NDArray[Any]
_LABELS = {choice.name: choice.label.lower() for choice in DATE_ORDERS}


def written_stamps(
    dates: Fields, clocks: Fields, job: Job, locate: Locator, witness: Callable[[], list[float]]
) -> Stamps:
    """`dates` and `clocks` may be one column. `witness` gives the first row's time in seconds from
    1970, as each other column might have it."""
    clock = np.array(clocks["clock"])
    if not (dates["date"][:100].any() or dates["date"].any()):
        return Stamps(_past_midnights(clock))
    if dates is clocks:
        # Spreadsheets leave out a time of 00:00.
        clock[np.isnan(clock)] = 0
    midnights = _midnights(dates, clock, job, locate, witness)
    undated = np.zeros(1, bool) if dates is clocks else (dates["date"] == 0) & np.isfinite(clock)
    if np.mean(undated) > 0.4 and not undated[0]:
        job.warn(f"Gave {locate(np.flatnonzero(undated))} the date of the row before.")
        midnights = midnights[np.maximum.accumulate(np.where(undated, 0, np.arange(len(clock))))]
    known = np.isfinite(midnights) & np.isfinite(clock)
    if not known.any():
        return Stamps(midnights + clock)
    first = float(midnights[known.argmax()])
    midnights -= first
    seconds, origin = np.add(midnights, clock, out=clock), EPOCH + timedelta(seconds=first)
    offsets = np.ascontiguousarray(clocks["offset"])
    zoned = known & (offsets != NO_OFFSET) & (offsets > -1440) & (offsets < 1440)
    if not zoned.any():
        return Stamps(seconds, origin)
    if (known & ~zoned).any():
        job.warn(f"Gave {locate(np.flatnonzero(known & ~zoned))} the zone of the row before.")
        latest = np.maximum.accumulate(np.where(zoned, np.arange(len(zoned)), zoned.argmax()))
        offsets = offsets[latest]
    seconds -= offsets * 60.0
    minutes = int(offsets[np.nanargmin(seconds)])
    if np.any(offsets[known] != minutes) and not job.options.zone:
        job.warn("The offset from UTC changes; clock times use the first unless a zone is set.")
    zone = timezone(timedelta(minutes=minutes))
    return Stamps(seconds, origin.replace(tzinfo=UTC).astimezone(zone))


def _past_midnights(clock: Floats) -> Floats:
    """Times of day with no date: a long step back is the next day."""
    rows = np.flatnonzero(np.isfinite(clock))
    if len(rows) > 1 and clock[rows].max() <= DAY:
        steps = np.diff(clock[rows])
        direction = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
        # A spreadsheet's mm:ss.0 format starts again every hour.
        cycle = 3600 if 3500 < clock[rows].max() < 3600 else DAY
        clock[rows[1:]] += direction * cycle * np.cumsum(direction * steps < -cycle / 4)
    return clock


def _midnights(
    dates: Fields, clock: Floats, job: Job, locate: Locator, witness: Callable[[], list[float]]
) -> Floats:
    codes, styles = dates["date"], dates["style"]
    firsts = np.append(0, np.flatnonzero(codes[1:] != codes[:-1]) + 1)
    lengths = np.diff(firsts, append=len(codes))
    codes, styles = codes[firsts], styles[firsts]
    open_runs = (styles != SETTLED) & (codes != 0)
    if not open_runs.any():
        return np.repeat(_read_as("ymd", codes, styles), lengths)
    row = firsts[open_runs.argmax()]
    shown = _as_written(int(dates["date"][row]), int(dates["style"][row]))
    example = f"the date {shown} at {locate(np.array([row]))}"
    orders = ["dmy", "mdy", *(["ymd"] if np.any(styles >= SHORT_YEAR) else [])]
    readings = {order: _read_as(order, codes, styles) for order in orders}
    lost = {order: int(lengths[np.isnan(days)].sum()) for order, days in readings.items()}
    if order := job.options.date_order:
        if order not in lost or lost[order] > min(lost.values()):
            remedy = ("change ", Mention("date_order"))
            raise CpdError(f"its dates are not in the order {_LABELS[order]}", remedy)
        return np.repeat(readings[order], lengths)
    possible: dict[str, Floats] = {}
    for order, days in readings.items():
        same = any(np.array_equal(days, other, equal_nan=True) for other in possible.values())
        if lost[order] == min(lost.values()) and not same:
            possible[order] = days
    per_row = {order: np.repeat(days, lengths) for order, days in possible.items()}
    if len(per_row) == 1:
        return per_row.popitem()[1]
    readings = {order: days + clock for order, days in per_row.items()}
    order = _likeliest(readings, witness, bool(np.any(styles == SIX_DIGITS)))
    if order is None:
        choices = [choice for choice in DATE_ORDERS if choice.name in possible]
        raise AmbiguousFile(f"{example} can be read in more than one order", "date_order", choices)
    remedy = ("or set ", Mention("date_order"))
    job.warn(f"Read {example} as {_LABELS[order]}, which fits the file best", remedy)
    return per_row[order]


def _read_as(order: str, codes: NDArray[Any], styles: NDArray[Any]) -> Floats:
    high, middle, low = codes // 10_000, codes // 100 % 100, codes % 100
    short = styles >= SHORT_YEAR
    if order == "ymd":
        return calendar_seconds(np.where(short, full_year(high), high), middle, low)
    year = np.where(short, full_year(low), high)
    first, second = np.where(short, high, middle), np.where(short, middle, low)
    swap = (styles != SETTLED) & (order == "dmy")
    return calendar_seconds(year, np.where(swap, second, first), np.where(swap, first, second))


def _as_written(code: int, style: int) -> str:
    high, middle, low = code // 10_000, code // 100 % 100, code % 100
    parts = (middle, low, high) if style == YEAR_LAST else (high, middle, low)
    return "/".join(f"{part:02}" for part in parts)


def _likeliest(
    readings: dict[str, Floats], witness: Callable[[], list[float]], digits: bool
) -> str | None:
    others = witness()
    agreed = [o for o, times in readings.items() if any(abs(times[0] - t) < DAY for t in others)]
    if len(agreed) == 1:
        return agreed[0]
    # In the wrong order, a run through midnight leaps by a month or a year.
    leaps = {order: _unevenness(times) for order, times in readings.items()}
    best = min(leaps.values())
    even = [order for order, leap in leaps.items() if leap < 3 * best]
    if len(even) == 1 and best < 5:
        return even[0]
    # A two-digit year is seldom written first, except in bare digits, so that needs evidence.
    usual = [order for order in readings if digits or order != "ymd"]
    return usual[0] if len(usual) == 1 and usual[0] in even else None


def _unevenness(times: Floats) -> float:
    steps = np.diff(np.sort(times[np.isfinite(times)]))
    steps = steps[steps > 0]
    return float(steps.mean() / np.median(steps)) if len(steps) else 1.0
