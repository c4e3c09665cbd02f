"""The import options, and the question that a reader asks when it needs one."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

from core.errors import CpdError
from core.parameters import Choice, Kind, Parameter
from core.readers.timing.zones import zone_named


class AmbiguousFile(CpdError):
    """The file can be read in several ways; open it again with `option` set to a choice's name."""

    def __init__(self, message: str, option: str = "", choices: Iterable[Choice] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)


SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " ", "none": ""}
DECIMALS = {"point": ".", "comma": ","}
DECIMAL_CHOICES = (Choice("point", "Point: 1,234.5"), Choice("comma", "Comma: 1.234,5"))
DATE_ORDERS = (
    Choice("dmy", "Day, month, year"),
    Choice("mdy", "Month, day, year"),
    Choice("ymd", "Year, month, day"),
)
TIME_UNITS = (
    Choice("s", "Seconds"),
    Choice("ms", "Milliseconds"),
    Choice("us", "Microseconds"),
    Choice("ns", "Nanoseconds"),
    Choice("min", "Minutes"),
    Choice("h", "Hours"),
    Choice("d", "Days"),
    Choice("excel", "Spreadsheet dates"),
    Choice("matlab", "MATLAB dates"),
)

JOINS = (
    Choice("auto", "As the files suggest"),
    Choice("end-to-end", "End to end", "One stretch of time after another."),
    Choice("side-by-side", "Side by side", "Other channels of the same time."),
)

IMPORT_OPTIONS = (
    Parameter(
        "join",
        "Join the files",
        Kind.CHOICE,
        "How several files make one recording.",
        choices=JOINS,
    ),
    Parameter(
        "separator",
        "Separator",
        Kind.CHOICE,
        "What stands between the columns of a text file.",
        choices=(
            Choice("comma", "Comma"),
            Choice("semicolon", "Semicolon"),
            Choice("tab", "Tab"),
            Choice("space", "Spaces"),
            Choice("bar", "Vertical bar"),
            Choice("none", "None: there is one column"),
        ),
    ),
    Parameter(
        "decimal",
        "Decimal mark",
        Kind.CHOICE,
        "The mark before a number's fraction in a text file.",
        choices=DECIMAL_CHOICES,
    ),
    Parameter(
        "encoding", "Text encoding", Kind.TEXT, "Such as utf-8, cp1252 or shift_jis.", rare=True
    ),
    Parameter(
        "header_row",
        "Line with the names",
        Kind.INTEGER,
        "The line of a text file that names the columns, counted from 1; 0 if none does.",
        minimum=0,
    ),
    Parameter(
        "time_column",
        "Time column",
        Kind.TEXT,
        "The name or number of the column that holds the time, or 'none'.",
    ),
    Parameter(
        "time_unit",
        "Time is in",
        Kind.CHOICE,
        "What the numbers in the time column count.",
        choices=TIME_UNITS,
        rare=True,
    ),
    Parameter(
        "date_order",
        "Date order",
        Kind.CHOICE,
        "How to read a date such as 01/02/03.",
        choices=DATE_ORDERS,
    ),
    Parameter(
        "zone",
        "Time zone",
        Kind.TEXT,
        "Such as Europe/Oslo, UTC or +02:00. Times without a zone are taken to be in it, and "
        "others are shown in it.",
    ),
    Parameter(
        "rate",
        "Sampling rate",
        Kind.NUMBER,
        "Samples a second. It replaces the times or the rate of a text or HDF5 file.",
        minimum=1e-9,
        maximum=1e12,
        unit="Hz",
    ),
    Parameter(
        "columns",
        "Columns",
        Kind.NAMES,
        "Open only these channels, as signals even if they look like labels or counters.",
    ),
    Parameter(
        "tag_column",
        "Tag column",
        Kind.TEXT,
        "In a text file with one reading a row, the column that names the channel, or 'none'.",
        rare=True,
    ),
    Parameter(
        "dataset", "Datasets", Kind.NAMES, "The paths of the HDF5 datasets or groups to open."
    ),
    Parameter(
        "time_axis",
        "Time runs along",
        Kind.CHOICE,
        "The direction of time in a two-dimensional HDF5 dataset.",
        choices=(Choice("rows", "One row a sample"), Choice("columns", "One column a sample")),
        rare=True,
    ),
)

_SPELLINGS = {
    "separator": {mark: name for name, mark in SEPARATORS.items() if mark} | {"\\t": "tab"},
    "decimal": {".": "point", "dot": "point", ",": "comma"},
    "date_order": {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"},
}


@dataclass(frozen=True)
class Options:
    """Checked import options; None leaves the matter to the file."""

    join: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    time_column: str | None = None
    time_unit: str | None = None
    date_order: str | None = None
    zone: str | None = None
    rate: float | None = None
    columns: list[str] | None = None
    tag_column: str | None = None
    dataset: list[str] | None = None
    time_axis: str | None = None

    @property
    def time_zone(self) -> tzinfo | None:
        return zone_named(self.zone) if self.zone else None


def parse_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set, checked and in a form that JSON can hold."""
    parameters = {parameter.name: parameter for parameter in IMPORT_OPTIONS}
    parsed = {}
    for name, value in given.items():
        if name not in parameters:
            known = ", ".join(parameters)
            raise CpdError(f"there is no import option {name!r}; choose from {known}.")
        if name in ("time_column", "tag_column") and isinstance(value, int):
            value = str(value)
        if isinstance(value, str):
            value = _SPELLINGS.get(name, {}).get(value, value) or None
        if value is not None:
            parsed[name] = parameters[name].parse(value)
    if "zone" in parsed and zone_named(parsed["zone"]) is None:
        raise CpdError(
            f"zone cannot be {parsed['zone']!r}; give one such as Europe/Oslo, UTC or +02:00."
        )
    if "encoding" in parsed and not _is_text_encoding(parsed["encoding"]):
        raise CpdError(
            f"encoding cannot be {parsed['encoding']!r}; give one such as utf-8 or cp1252."
        )
    return parsed


def _is_text_encoding(name: str) -> bool:
    try:
        "0".encode(name)
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        return False
    return True
