"""The starts and lengths in a table's columns, whether dates, times of day or numbers."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.errors import CpdError, set_option
from core.exchange.choices import DURATION_UNITS, LINE_UPS
from core.exchange.found import seconds_between
from core.exchange.sheet import Sheet, is_blank
from core.exchange.source import Source
from core.exchange.table_columns import column_kind, unit_of, with_partner
from core.readers import names
from core.readers.job import Job, places, quoted
from core.readers.options import DATE_ORDERS, DECIMALS, AmbiguousFile, ImportOptions
from core.readers.timing import dates
from core.readers.timing.dates import NO_OFFSET, SETTLED, clock_seconds
from core.readers.timing.numeric import numeric_stamps
from core.readers.timing.timeline import Stamps
from core.readers.timing.written import written_stamps
from core.readers.timing.zones import DAY, in_zone, zone_in_heading, zone_named

_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?,? ?")


class Times(NamedTuple):
    """The starts and ends of a table's rows, in seconds."""

    starts: Floats
    ends: Floats
    """NaN where a row has none."""
    origin: datetime | None = None
    """Set if the table has dates."""

    @staticmethod
    def of(seconds: Floats, origin: datetime | None = None) -> "Times":
        """From one array that has the starts and then the ends."""
        return Times(seconds[: len(seconds) // 2], seconds[len(seconds) // 2 :], origin)


def read_times(source: Source, sheet: Sheet, start: str, end: str | None) -> Times:
    starts = with_partner(sheet, start, end)
    ends = with_partner(sheet, end, start) if end else [""] * len(starts)
    kind, end_kind = column_kind(starts), column_kind(ends)
    if end_kind not in ("", kind, "text") and (kind, end_kind) != ("date", "clock"):
        raise CpdError(
            f"{quoted(start)} and {quoted(end or '')} hold different kinds of time",
            set_option("end_column", "to another, or to 'none'"),
        )
    if kind == "date":
        times = _from_dates(source, sheet, start, starts, ends)
    elif kind == "clock":
        times = _from_clocks(source, clock_seconds(starts), clock_seconds(ends))
    elif kind == "number":
        times = _from_numbers(source, sheet, start, end)
    else:
        remedy = set_option("start_column", "to another")
        raise CpdError(f"the column {quoted(start)} holds no times", remedy)
    _warn_of_unread(source, sheet, ends, times.ends, "end")
    return times


def read_durations(source: Source, sheet: Sheet, name: str, start: str, dated: bool) -> Floats:
    cells = sheet.cells(name)
    written = np.array([_written_length(cell.strip()) for cell in cells])
    bare = np.array(sheet.numbers(name, _decimal(source, sheet, name)))
    unit = source.options.get("duration_unit") or unit_of(name)
    if unit is None and not dated:
        unit = source.options.get("time_unit") or unit_of(start) or "s"
    if unit is None and np.any(np.isnan(written) & (bare > 0)):
        cause = f"the durations in {quoted(name)} have no unit"
        raise AmbiguousFile(cause, "duration_unit", DURATION_UNITS, "what they count")
    period = source.recording.time.period if source.recording else 1.0
    scale = period if unit == "samples" else names.SECONDS_IN.get(unit or "s", 1.0)
    lengths = np.where(np.isnan(written), bare * scale, written)
    _warn_of_unread(source, sheet, cells, lengths, "duration")
    return lengths


def _warn_of_unread(
    source: Source, sheet: Sheet, cells: list[str], read: Floats, what: str
) -> None:
    rows = zip(sheet.lines, cells, read, strict=True)
    if unread := [line for line, cell, value in rows if np.isnan(value) and not is_blank(cell)]:
        source.warn(f"Took {places(unread)} as a point, as its {what} cannot be read.")


def _from_dates(
    source: Source, sheet: Sheet, name: str, starts: list[str], ends: list[str]
) -> Times:
    cells = [cell.strip() for cell in (*starts, *ends)]
    fields = dates.parse_dates(dates.as_bytes(cells))
    end_clocks = np.where(fields["date"] == 0, fields["clock"], np.nan)[len(starts) :]
    lines = np.tile(sheet.lines, 2)
    start = source.recording_start
    if start and start.tzinfo is None and np.any(fields["offset"] != NO_OFFSET):
        fields["offset"] = NO_OFFSET
        source.warn("The recording has no time zone, so the dates were taken as they are written.")
    chosen = source.options.get("date_order")
    orders: dict[str, tuple[Stamps, Job]] = {}
    for order in [chosen] if chosen else [each.name for each in DATE_ORDERS]:
        job = replace(source.job, options=ImportOptions(date_order=order), warnings=[])
        try:
            stamps = written_stamps(fields, fields, job, lambda at: places(lines[at]), list)
        except CpdError:
            if chosen:
                raise
        else:
            if not any(_same(stamps, other) for other, _ in orders.values()):
                orders[order] = stamps, job
    if len(orders) > 1:
        row = int(np.argmax(fields["style"] != SETTLED))
        line, choices = int(lines[row]), [each for each in DATE_ORDERS if each.name in orders]
        cause = f"the date {quoted(cells[row])} at line {line} can be read in more than one order"
        raise AmbiguousFile(cause, "date_order", choices, line=line)
    stamps, job = orders.popitem()[1]
    source.job.warnings.extend(job.warnings)
    first, last = np.split(stamps.seconds, 2)
    # An end without a date is the next time that the clock shows it.
    since_start = (end_clocks - np.nan_to_num(fields["clock"][: len(starts)])) % DAY
    last = np.where(np.isnan(last), first + since_start, last)
    return _dated(source, name, Stamps(np.append(first, last), stamps.origin))


def _same(one: Stamps, other: Stamps) -> bool:
    return one.origin == other.origin and np.array_equal(one.seconds, other.seconds, equal_nan=True)


def _dated(source: Source, heading: str, stamps: Stamps) -> Times:
    """Each date finds its own offset from UTC, as a log may span changes of daylight saving."""
    origin, known = stamps.origin, np.isfinite(stamps.seconds)
    if origin is None or not known.any():
        return Times.of(stamps.seconds)
    start = source.recording_start
    stated = zone_named(source.options.get("zone", "")) or zone_in_heading(heading)
    if start and start.tzinfo is None and (stated or origin.tzinfo):
        source.warn(
            "The recording has no time zone, so its clock was taken to show "
            f"{stated or origin.tzinfo}; give it its zone if that is wrong."
        )
    zone = stated or (start.tzinfo if start else None)
    moments = [in_zone(origin + timedelta(seconds=each), zone) for each in stamps.seconds[known]]
    first = start or min(moments)
    seconds = stamps.seconds.copy()
    seconds[known] = [seconds_between(first, moment) for moment in moments]
    return Times.of(seconds, first)


def _from_clocks(source: Source, starts: Floats, ends: Floats) -> Times:
    """1:02:03 is a time of day or the time since the start, whichever falls in the recording."""
    recording, wanted = source.recording, source.options.get("line_up")
    elapsed = Times(starts, ends)
    if not (recording and recording.start) or wanted == "elapsed" or np.any(starts > DAY):
        return elapsed
    start = recording.start
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)
    began = (start.replace(tzinfo=None) - midnight).total_seconds()
    overnight = (starts < np.floor(began)) & (began + recording.duration > DAY)
    walls = starts + DAY * overnight
    stamps = Stamps(np.append(walls, walls + (ends - starts) % DAY), midnight)
    of_day = _dated(source, "", stamps)
    as_elapsed, as_clock = (
        np.sum((each.starts > -1) & (each.starts <= recording.duration))
        for each in (elapsed, of_day)
    )
    if wanted is None and began and as_elapsed == as_clock > 0:
        cause = "its times could be times of day or count from the recording's start"
        raise AmbiguousFile(cause, "line_up", LINE_UPS)
    if wanted is None and as_elapsed >= as_clock:
        return elapsed
    source.warn("Its times have no date, so they were taken as times of day in the first 24 hours.")
    return of_day


def _from_numbers(source: Source, sheet: Sheet, start: str, end: str | None) -> Times:
    decimal = _decimal(source, sheet, start, end or start)
    values = np.array(sheet.numbers(start, decimal) + sheet.numbers(end or "", decimal))
    unit = source.options.get("time_unit") or unit_of(start)
    if unit == "samples":
        return Times.of(_sample_times(source, values))
    lines = np.tile(sheet.lines, 2)
    job = replace(source.job, options=ImportOptions(time_unit=unit), column_option="start_column")
    stamps = numeric_stamps(values, start, "", job, lambda at: places(lines[at]))
    return _dated(source, start, stamps)


def _sample_times(source: Source, indices: Floats) -> Floats:
    if source.recording is None:
        source.warn("Its times are sample numbers, and without the recording each counts as 1 s.")
        return indices
    base = source.recording.time
    inside: Ints = np.clip(np.nan_to_num(indices), 0, base.size - 1).astype(np.int64)
    return base.time_at(inside) + (indices - inside) * base.period


def _decimal(source: Source, sheet: Sheet, *columns: str) -> str:
    return DECIMALS.get(source.options.get("decimal", "")) or sheet.decimal_mark(columns)


def _written_length(cell: str) -> float:
    """Such as 1:30:00, "90 min" or "1 h 30 min"; NaN for a bare number."""
    if dates.date_parts(cell) == (False, True):
        return float(clock_seconds([cell])[0])
    if not cell or _AMOUNT.sub("", cell):
        return np.nan
    return sum(
        float(amount.replace(",", ".")) * names.SECONDS_IN.get(names.time_unit(unit) or "", np.nan)
        for amount, unit in _AMOUNT.findall(cell)
    )
