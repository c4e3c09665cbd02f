"""Exported clock times, and whether one was edited or a spreadsheet only reformatted it."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

import numpy as np

from core.exchange.found import seconds_between
from core.exchange.rereading import HOUR
from core.readers.text.cells import readings
from core.readers.timing.dates import clock_seconds, date_parts, parse_moment
from core.readers.timing.zones import DAY

_SERIAL_ORIGIN = datetime(1899, 12, 30)
_AS_EXPORTED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?(?:[-+][:\d]{5,8})?")
"""In our text formats, or in our workbook."""
_CLOCK = re.compile(r"\d:\d\d(:\d\d)?(?:[.,](\d+))?")


def clock_texts(start: datetime | None, times: Sequence[float]) -> list[str | None]:
    """The clock times that many seconds after `start`, as they are exported."""
    if start is None or not times:
        return [None] * len(times)
    if zone := start.tzinfo:
        origin = start.astimezone(UTC)
        moments = ((origin + timedelta(0, each)).astimezone(zone) for each in times)
        return [each.isoformat("T", "microseconds") for each in moments]
    for each in (min(times), max(times)):
        _ = start + timedelta(0, each)  # Raises beyond the calendar, where numpy would go on.
    fractions, seconds = np.modf(np.array(times, float))
    elapsed = seconds.astype(np.int64) * 10**6 + np.rint(fractions * 1e6).astype(np.int64)
    texts: list[str | None] = np.datetime_as_string(np.datetime64(start, "us") + elapsed).tolist()
    return texts


def moments_in(cell: str, order: str | None = None) -> list[datetime]:
    """Every way to read a cell as a date."""
    if _AS_EXPORTED.fullmatch(cell):
        with suppress(ValueError):
            return [datetime.fromisoformat(cell)]
    if date_parts(cell)[0]:
        return [*_written_moments(cell, order)]
    serials = (days for days in readings(cell)[0].values() if 1 < days < 200_000)
    return [_SERIAL_ORIGIN + timedelta(days=days) for days in serials]


@lru_cache(maxsize=256)
def _written_moments(cell: str, order: str | None) -> tuple[datetime, ...]:
    """Remembered, since a spreadsheet that drops the seconds gives many rows the same text."""
    found = (parse_moment(cell, each) for each in ([order] if order else ["dmy", "mdy"]))
    return tuple(dict.fromkeys(filter(None, found)))


def shows(cell: str, start: datetime, seconds: float, zone: tzinfo | None) -> bool:
    """Whether a cell is the time `seconds` after `start`, to the precision that it has.

    `zone` has the rules for the clocks, if they are known; `start` has only an offset.
    """
    try:
        moment = start + timedelta(seconds=seconds)
    except OverflowError:
        return False
    step, moments = _precision(cell), moments_in(cell)
    if any(each.tzinfo for each in moments):
        return any(_rounds_to(seconds_between(moment, each), step) for each in moments)
    walls = [moment]
    if moment.tzinfo:
        # A program that drops the offset shows local time, summer time included, or UTC.
        summer = [moment + timedelta(seconds=shift) for shift in (-HOUR, HOUR)]
        local = [moment.astimezone(zone)] if zone else [moment, *summer]
        walls = [each.replace(tzinfo=None) for each in (*local, moment.astimezone(UTC))]
    if moments:
        return any(_rounds_to((a - b).total_seconds(), step) for a in moments for b in walls)
    clock = float(clock_seconds([cell])[0])
    # Excel shows a time that has a fraction as minutes and seconds alone.
    cycle = DAY if cell.count(":") > 1 or not re.search(r"[.,]\d", cell) else HOUR
    of_day = ((each - datetime.min).total_seconds() for each in walls)
    return any(_rounds_to(math.remainder(clock - each, cycle), step) for each in of_day)


def _precision(cell: str) -> float:
    """Seconds in the last digit. A spreadsheet keeps no more than milliseconds."""
    if clock := _CLOCK.search(cell):
        return max(10.0 ** -len(clock[2]), 1e-3) if clock[2] else 1.0 if clock[1] else 60.0
    digits = 0 if date_parts(cell)[0] else len("".join(re.split(r"[.,]", cell)[1:]))
    return max(DAY * 10.0**-digits, 1e-3)


def _rounds_to(excess: float, step: float) -> bool:
    """Whether it was rounded or cut: a cell is up to half a step late, or under a step early."""
    return -step + 1e-7 < excess <= step / 2 + 1e-4
