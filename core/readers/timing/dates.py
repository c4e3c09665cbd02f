"""Dates and clock times written as text.

Cells with their digits in the same places share a shape. Each shape is matched once, and its cells
are then read together as columns of digits.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.readers.timing.zones import ZONE_HOURS

WIDTH = 48
"""No date takes more bytes, apart from a zone's name after its offset."""
FIELDS = np.dtype([("clock", "f8"), ("date", "i4"), ("offset", "i2"), ("style", "i2")])
"""`date` is 0 if absent, and otherwise its three numbers as in 20240131, the year first if that is
certain and else in the order written; `clock` is in seconds or NaN; `offset` is in minutes."""
NO_OFFSET = -32768
SETTLED, YEAR_LAST, SHORT_YEAR, SIX_DIGITS = 0, 1, 2, 3
"""Styles: 2024-01-31 or 31 Jan 2024; 01/02/2024, kept as 20240102; 01/02/24 and 010224, both kept
as 10224."""

_MOST_DIGITS = 9
_MONTH_NAMES = (
    "jan ene gen,feb fév fev,mar mär mrz mrt,apr avr abr,may mai mei mag maj,jun juin giu,"
    "jul juil lug,aug aoû aou ago,sep set,oct okt out ott,nov,dec dez déc dic des"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
}
_NAME = r"[a-z\x80-\xff]{3,10}"
_DATES = (
    r"(?P<year>0000)(?:[-/.]|\. )(?P<month>00?)(?:(?:[-/.]|\. )(?P<day>00?)\.?)?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<day>00?)\. ?(?P<month>00?)\. ?(?P<year>0000)",
    r"(?P<first>00?)[-/](?P<second>00?)[-/](?P<year>0000)",
    r"(?P<first>00?)[-/.](?P<second>00?)[-/.](?P<third>00)",
    rf"(?:(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?)?(?P<name>{_NAME})\.?[-/ ]?(?P<year>0000|00)",
    rf"(?P<name>{_NAME})\.?[-/ ](?P<day>00?)(?:st|nd|rd|th)?,?[-/ ](?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ](?P<name>{_NAME})[-/ ](?P<day>00?)",
    r"(?P<year>0000)[\x80-\xff]{3} ?(?P<month>00?)[\x80-\xff]{3} ?(?P<day>00?)[\x80-\xff]{3}",
)
_COLON_DATES = (
    r"(?P<year>0000):(?P<month>00):(?P<day>00)",
    r"(?P<first>00):(?P<second>00):(?P<year>0000)",
)
_FRACTION = r"(?:[.,:](?P<fraction>0+))?"
_CLOCK = (
    rf"(?P<hour>0{{1,4}}):(?P<minute>00?)(?::(?P<seconds>00?){_FRACTION})?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
)
_CLOCK_AFTER_DATE = (
    _CLOCK,
    rf"(?P<hour>00)[-._h]?(?P<minute>00)(?:[-._m]?(?P<seconds>00)s?{_FRACTION})?",
    r"(?P<hour>00?)(?: ?(?P<half>[ap])m)?",
)
_ZONE = (
    r"(?: ?(?P<zone>[a-z]{1,4}))?(?: ?(?P<sign>[-+])(?P<hours>00?):?(?P<minutes>00)?)?"
    r"(?: ?\[.*\]?| [a-z]{3,4}|(?<=0) [a-z]+/[a-z_/]*|(?<=[-+]00:00) [a-z_]{5,})?"
)
_BEFORE = (
    r"[ '\"\[]*(?:l?dt#|(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|[a-z]+tag"
    r"|mittwoch|lun|mer|jeu|ven|sam|dim)\.?,? )?"
)
"""A quote or a bracket, and a PLC's mark of a date or the day of the week."""
_END_OF_INTERVAL = re.compile(r"(?<=0:00) (?:-|to|bis) 0[-0./: ]*0:00(?= |$)")
_GO_UPTIME = re.compile(r" m=[-+]?[0.]*$")
_MORNING, _AFTERNOON = (
    words.encode().decode("latin-1") for words in ("上午|午前|오전", "下午|午後|오후")
)
_PATTERNS = (
    *(date for date in _DATES if date != _DATES[1]),
    *(rf"{d}(?:,? +|[-t_:]){clock}{_ZONE}" for clock in _CLOCK_AFTER_DATE for d in _DATES),
    *(rf"{date}[ t_:]{_CLOCK}{_ZONE}" for date in _COLON_DATES),
    _COLON_DATES[1],
    rf"(?P<year>0000)[-/:](?P<ordinal>000)[ t_:]{_CLOCK}{_ZONE}",
    *(rf"{date} (?P<early>{_MORNING}|{_AFTERNOON}) ?{_CLOCK}" for date in _DATES),
    rf"(?P<name>{_NAME}) +(?P<day>00?) {_CLOCK}(?: (?P<zone>[a-z]{{3,4}}))? (?P<year>0000)",
    *(rf"{_CLOCK},? {date}" for date in _DATES),
    rf"(?:(?P<days>0+) days?,? )?{_CLOCK}{_ZONE}",
    r"(?P<minute>00?):(?P<seconds>00)[.,](?P<fraction>0+)",
)
_ZONE_IN_BRACKETS = re.compile(r"(?:(?<=[-+]0000)|(?<=[-+]00:00))( \(.*)| \(([a-z]{3,4})\)$")
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_NUMBER_SHAPE = re.compile(r"[-+]?0*[.,]?0*(?:e[-+]?0+)?|0{1,3}(?:[.,]000)+")


@dataclass(frozen=True)
class _Shape:
    spans: dict[str, tuple[int, int]]
    month: int
    half: str | None
    sign: int
    offset: int | None


@lru_cache(maxsize=4096)
def _shape(zeroed: bytes) -> _Shape | None:
    text = zeroed.lower().decode("latin-1")
    text = _ZONE_IN_BRACKETS.sub(lambda match: "" if match[1] else f" {match[2]}", text)
    text = _GO_UPTIME.sub("", _END_OF_INTERVAL.sub("", text))
    if len(text) >= WIDTH or text.count("0") < 2 or _NUMBER_SHAPE.fullmatch(text.strip()):
        return None
    for pattern in _PATTERNS:
        if not (match := re.fullmatch(rf"{_BEFORE}{pattern}[ '\"\]]*", text)):
            continue
        found = {name: value for name, value in match.groupdict().items() if value}
        name = found.get("name", "").encode("latin-1").decode(errors="replace")
        month = _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0)
        zone = found.get("zone")
        if (name and not month) or (zone and zone not in ZONE_HOURS and len(zone) < 3):
            continue
        offset = 0 if "sign" in found else ZONE_HOURS.get(zone or "")
        spans = {
            name: (match.start(name), match.start(name) + min(len(value), _MOST_DIGITS))
            for name, value in found.items()
            if value[0] == "0"
        }
        sign = -1 if found.get("sign") == "-" else 1
        if early := found.get("early"):
            found["half"] = "a" if re.fullmatch(_MORNING, early) else "p"
        return _Shape(spans, month, found.get("half"), sign, offset)
    return None


def date_parts(cell: str) -> tuple[bool, bool]:
    """Whether a cell has the shape of a date, and of a clock time."""
    shape = _shape(_encoded(cell)[:WIDTH].translate(_DIGITS_TO_ZERO))
    if shape is None:
        return False, False
    return bool({"year", "third"} & set(shape.spans)), bool({"hour", "minute"} & set(shape.spans))


def as_bytes(cells: Sequence[str]) -> NDArray[np.bytes_]:
    try:
        return np.array(cells, f"S{WIDTH}")
    except UnicodeEncodeError:
        return np.array([_encoded(cell) for cell in cells], f"S{WIDTH}")


def _encoded(cell: str) -> bytes:
    return " ".join(cell.split()).encode(errors="replace")


def parse_dates(cells: NDArray[np.bytes_]) -> NDArray[Any]:
    """The `FIELDS` of each cell."""
    fields = _blank_fields(len(cells))
    if not len(cells):
        return fields
    width = max(int(np.char.str_len(cells).max()), 1)
    characters = np.ascontiguousarray(cells, f"S{width}").view(np.uint8).reshape(-1, width)
    digits = characters - np.uint8(ord("0"))
    digits *= digits < 10
    for zeroed, rows in _by_shape((characters - digits).view(f"S{width}").ravel()):
        if shape := _shape(zeroed):
            alike = digits[rows]
            numbers = {name: _spelled(alike[:, a:b]) for name, (a, b) in shape.spans.items()}
            for name, values in _fields(shape, numbers).items():
                fields[name][rows] = values
    return fields


def parse_like(
    cell: bytes, read_spans: Callable[[bytes, Ints], NDArray[np.int32]]
) -> NDArray[Any] | None:
    """The `FIELDS` of a column in which every cell has the shape of this one; else None.

    `read_spans` takes the shape and rows of (start, stop). It gives a row of numbers for each, or
    no row if some cell has another shape.
    """
    zeroed = cell.translate(_DIGITS_TO_ZERO)
    if len(cell) > WIDTH or not cell.isascii() or not (shape := _shape(zeroed)):
        return None
    if not len(numbers := read_spans(zeroed, np.array(list(shape.spans.values()), np.int64))):
        return None
    fields = _blank_fields(numbers.shape[1])
    for name, values in _fields(shape, dict(zip(shape.spans, numbers, strict=True))).items():
        fields[name] = values
    return fields


def _blank_fields(count: int) -> NDArray[Any]:
    blank = np.array([(np.nan, 0, NO_OFFSET, SETTLED)], FIELDS)
    return np.frombuffer(bytearray(blank.data) * count, FIELDS)


def _spelled(digits: NDArray[np.uint8]) -> NDArray[np.int32]:
    value = digits[:, 0].astype(np.int32)
    for column in digits.T[1:]:
        value = value * 10 + column
    return value


def _by_shape(shapes: NDArray[np.bytes_]) -> Iterator[tuple[bytes, Ints | slice]]:
    if shapes.tobytes() == shapes[:1].tobytes() * len(shapes):
        yield bytes(shapes[0]), slice(None)
        return
    order = np.argsort(shapes, kind="stable")
    ordered = shapes[order]
    for rows in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1):
        yield bytes(shapes[rows[0]]), rows


def _fields(shape: _Shape, numbers: Mapping[str, Any]) -> dict[str, Any]:
    def number(name: str, default: int = 0) -> Any:
        return numbers.get(name, default)

    def length(name: str) -> int:
        start, stop = shape.spans.get(name, (0, 0))
        return stop - start

    fields: dict[str, Any] = {}
    if length("third"):
        fields["date"] = number("first") * 10_000 + number("second") * 100 + number("third")
        fields["style"] = SHORT_YEAR
    elif length("first"):
        fields["date"] = number("year") * 10_000 + number("first") * 100 + number("second")
        fields["style"] = YEAR_LAST
    elif length("ordinal"):
        fields["date"] = _ordinal_date(number("year"), number("ordinal"))
    elif length("year"):
        year = number("year") if length("year") == 4 else full_year(number("year"))
        fields["date"] = year * 10_000 + number("month", shape.month) * 100 + number("day", 1)
    if length("hour") or length("minute"):
        hour, minute, second = number("hour"), number("minute"), number("seconds")
        valid = (minute < 60) & (second <= 60) & ((hour <= 24) | ("date" not in fields))
        if shape.half:
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (shape.half == "p"))
        clock = number("days") * 86400.0 + (hour * 3600 + minute * 60 + second)
        if length("fraction"):
            clock = clock + number("fraction") / 10.0 ** length("fraction")
        fields["clock"] = clock
        if not np.all(valid):
            fields["clock"] = np.where(valid, clock, np.nan)
            if "date" in fields:
                fields["date"] = np.where(valid, fields["date"], 0)
    if shape.offset is not None:
        minutes = number("hours") * 60 + number("minutes")
        fields["offset"] = shape.offset * 60 + shape.sign * minutes
    return fields


def _ordinal_date(year: NDArray[Any], ordinal: NDArray[Any]) -> NDArray[Any]:
    """A day of the year as in 20240131, or 0 if the year has no such day."""
    january = (year - 1970).astype("M8[Y]")
    day = january.astype("M8[D]") + (ordinal - 1)
    month = day.astype("M8[M]")
    code = year * 10_000 + (month.view(np.int64) % 12 + 1) * 100 + (day - month).view(np.int64) + 1
    return np.where(day.astype("M8[Y]") == january, code, 0)


def clock_seconds(cells: list[str]) -> Floats:
    """Each cell's time of day in seconds; NaN where it has none."""
    return np.array(parse_dates(as_bytes([cell.strip() for cell in cells]))["clock"])


def as_clock_times(fields: NDArray[Any]) -> NDArray[Any]:
    """Read 18.30.00 as a time of day, if every cell has the shape of a date with a short year."""
    short = fields["style"] == SHORT_YEAR
    if np.any(fields["date"][~short]) or np.isfinite(fields["clock"]).any():
        return fields
    code, clocks = fields["date"], fields.copy()
    seconds = code // 10_000 * 3600 + code // 100 % 100 * 60 + code % 100
    clocks["date"], clocks["clock"] = 0, np.where(short, seconds, np.nan)
    return clocks


def full_year(short: Any) -> Any:
    return short + np.where(short < 69, 2000, 1900)


def calendar_seconds(year: NDArray[Any], month: NDArray[Any], day: NDArray[Any]) -> Floats:
    """Each day's midnight in seconds from 1970; NaN where there is no such day."""
    valid = (year > 1) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = ((months + k).astype("M8[M]").astype("M8[D]").view(np.int64) for k in (0, 1))
    days = first + np.where(valid, day, 1) - 1
    return np.where(valid & (days < following), days * 86400.0, np.nan)


def parse_moment(text: str, order: str | None = None) -> datetime | None:
    """One date, perhaps with a time; None if it is no date, or its order cannot be told."""
    clock, date, offset, style = parse_dates(as_bytes([text]))[0].tolist()
    high, middle, low = date // 10_000, date // 100 % 100, date % 100
    if style == SETTLED:
        readings = {"any": (high, middle, low)}
    else:
        year, one, two = (
            (high, middle, low) if style == YEAR_LAST else (full_year(low), high, middle)
        )
        readings = {"dmy": (int(year), two, one), "mdy": (int(year), one, two)}
    days = set()
    for reading in [readings[order]] if order in readings else readings.values():
        with suppress(ValueError):
            days.add(datetime(*reading))
    if len(days) != 1 or high == 9999:
        return None
    moment = days.pop() + timedelta(seconds=0 if np.isnan(clock) else clock)
    zoned = abs(offset) < 1440
    return moment.replace(tzinfo=timezone(timedelta(minutes=offset))) if zoned else moment
