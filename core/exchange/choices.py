"""The options for reading a file of annotations."""

from collections.abc import Mapping
from typing import Any

from core.errors import CpdError
from core.parameters import Choice, Kind, Parameter
from core.readers.options import DATE_ORDERS, DECIMAL_CHOICES, TIME_UNITS, parse_options

LINE_UPS = (Choice("clock", "Clock time"), Choice("elapsed", "Time from the start"))
DURATION_UNITS = tuple(each for each in TIME_UNITS if each.name in ("s", "ms", "min", "h", "d"))
NO_COLUMN = "none"

COLUMN_OPTIONS = tuple(
    Parameter(f"{name}_column", label, Kind.TEXT, f"The name or number of the column with {what}.")
    for name, label, what in (
        ("start", "Start", "each annotation's time"),
        ("end", "End", "each interval's end, or 'none'"),
        ("duration", "Duration", "each interval's length, or 'none'"),
        ("label", "Label", "the labels, or 'none'"),
        ("note", "Note", "the notes, or 'none'"),
        ("channels", "Channels", "the channels' names, or 'none'"),
    )
)
READ_OPTIONS = (
    *COLUMN_OPTIONS,
    Parameter(
        "date_order", "Date order", Kind.CHOICE, "How to read 01/02/03.", choices=DATE_ORDERS
    ),
    Parameter(
        "zone",
        "Time zone",
        Kind.TEXT,
        "The zone of dates that name none, such as Europe/Oslo or UTC; by default the recording's.",
    ),
    Parameter(
        "time_unit",
        "Times are in",
        Kind.CHOICE,
        "What times that are numbers count.",
        choices=(*TIME_UNITS, Choice("samples", "Samples")),
    ),
    Parameter(
        "duration_unit",
        "Durations are in",
        Kind.CHOICE,
        "What durations without a unit count.",
        choices=DURATION_UNITS,
    ),
    Parameter(
        "decimal",
        "Decimal mark",
        Kind.CHOICE,
        "The mark before a fraction.",
        choices=DECIMAL_CHOICES,
    ),
    Parameter(
        "line_up",
        "Line up by",
        Kind.CHOICE,
        "Whether the annotations keep their clock times, their times from the start, or the "
        "sample numbers in an export of cpdgui.",
        choices=(*LINE_UPS, Choice("samples", "Sample numbers")),
    ),
    Parameter(
        "runs",
        "Runs become",
        Kind.CHOICE,
        "What the runs of one value in a label column become.",
        choices=(Choice("intervals", "Intervals"), Choice("changes", "Change marks")),
    ),
    Parameter("task", "Task", Kind.TEXT, "The id of a task in a Label Studio file of several."),
    Parameter("encoding", "Text encoding", Kind.TEXT, "Such as utf-8, cp1252 or shift_jis."),
)
_AS_FOR_RECORDINGS = ("date_order", "zone", "decimal", "encoding")


def parse_choices(given: Mapping[str, Any]) -> dict[str, str]:
    parameters = {each.name: each for each in READ_OPTIONS}
    chosen = {name: str(value) for name, value in given.items() if value not in (None, "")}
    if unknown := [name for name in chosen if name not in parameters]:
        raise CpdError(f"there is no option {unknown[0]!r}; choose from {', '.join(parameters)}.")
    shared = {name: chosen.pop(name) for name in _AS_FOR_RECORDINGS if name in chosen}
    own = {name: parameters[name].parse(value) for name, value in chosen.items()}
    return own | parse_options(shared)
