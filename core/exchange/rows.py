"""From the rows of our own formats back to annotations."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from core.annotations.model import Annotation, Status
from core.annotations.run import new_id
from core.errors import CpdError
from core.exchange.found import Found, seconds_between
from core.exchange.source import Source
from core.readers.assembly import instant
from core.readers.job import quoted

SIGNATURE = "cpdgui-annotations"
VERSION = 1
"""Added columns leave it as it is; it rises only if an older reader would go wrong."""
NUMBERS = (
    "time",
    "duration",
    "original_time",
    "strength",
    "p_value",
    "votes",
    "earliest",
    "latest",
)
Row = Mapping[str, Any]


def check_version(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise CpdError("it was written by a newer cpdgui; install that version to read it.")


def found_in_rows(
    source: Source, rows: Sequence[Row], recording: Row, lines: Sequence[int] | None = None
) -> Found:
    marks = [_annotation(row, source) for row in rows]
    settings = {
        each.run: row["settings"]
        for each, row in zip(marks, rows, strict=True)
        if each.run and isinstance(row.get("settings"), dict)
    }
    numbers = range(1, len(rows) + 1) if lines is None else lines
    return Found(
        source.readable(marks, numbers, "annotation" if lines is None else "line"),
        datetime.fromisoformat(recording["start"]) if recording.get("start") else None,
        _number(recording.get("duration")),
        run_settings=settings,
    )


def start_of_rows(source: Source, rows: Sequence[Row]) -> datetime | None:
    """The recording's start, from the clock times; rows whose time was edited are outvoted."""
    timed = [row for row in rows if row["clock_time"] and abs(row["time"]) < 1e10]
    starts = [
        datetime.fromisoformat(row["clock_time"]) - timedelta(seconds=row["time"])
        for row in timed
        if re.fullmatch(r"[-\d]{10}[T ][:\d]{8}(\.\d{6})?([-+][:\d]{5,8})?", row["clock_time"])
    ]
    if timed and not starts:
        source.warn("Its clock times were rewritten, so only the times from the start were used.")
    if not starts:
        return None
    known = source.recording.start if source.recording else None
    agreeing = [each for each in starts if known and abs(seconds_between(known, each)) < 1e-3]
    middle = sorted(agreeing or starts, key=instant)[len(agreeing or starts) // 2]
    # The first row's offset from UTC is the likeliest to be that of the start.
    return middle.astimezone(starts[0].tzinfo) if middle.tzinfo else middle


def _annotation(row: Row, source: Source) -> Annotation:
    numbers: dict[str, Any] = {name: _number(row.get(name)) for name in NUMBERS}
    time = math.nan if numbers["time"] is None else numbers["time"]
    original = numbers["original_time"]
    numbers |= {
        "time": time,
        "original_time": time if original is None else original,
        "duration": numbers["duration"] or 0.0,
    }
    texts: dict[str, Any] = {
        name: _text(row.get(name)) for name in ("label", "note", "author", "reason")
    }
    origin, channels = _text(row.get("origin")), row.get("channels") or ()
    return Annotation(
        new_id(),
        channels=tuple(map(_text, [channels] if isinstance(channels, str) else channels)),
        status=status_named(_text(row.get("status")), source),
        run=origin.removeprefix("run ") if origin.startswith("run ") else "",
        limited=bool(row.get("limited")),
        **numbers,
        **texts,
    )


def status_named(text: str, source: Source) -> Status:
    try:
        return Status(text.strip().lower() or "accepted")
    except ValueError:
        source.warn(f"Took the status {quoted(text)} as undecided.")
        return Status.SUGGESTED


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _text(value: object) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()
