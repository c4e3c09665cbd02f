"""The text of an events table, kept so that an untouched row is written back byte for byte."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from core.errors import CpdError
from core.exchange.bids.events import COLUMNS, MISSING
from core.exchange.quoting import unquoted
from core.exchange.sheet import Sheet
from core.readers.names import unique

_HEAD_BYTES = 2**16
_MOST_BYTES = 2**26
_CELL = re.compile(r'\t("(?:[^"]|"")*"(?=\t|$)|[^\t]*)')
_LINE_END = re.compile(r"\r\n|\r|\n")
_MARKS = {b"\xef\xbb\xbf": "utf-8-sig", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}


@dataclass(frozen=True)
class EventsTable:
    """An events table whose cells are as they stand in the file, with any quotes and spaces."""

    headings: Sequence[str] = COLUMNS
    rows: Sequence[Sequence[str]] = ()
    line_end: str = "\n"
    encoding: str = "utf-8"

    @cached_property
    def sheet(self) -> Sheet:
        """The table's values, with a row for every line."""
        width = max(map(len, (self.headings, *self.rows)))
        headings, *rows = (
            [*map(unquoted, row), *[""] * (width - len(row))] for row in (self.headings, *self.rows)
        )
        names = unique(name.strip() or f"Column {n}" for n, name in enumerate(headings, 1))
        return Sheet(names, rows, list(range(2, len(rows) + 2)), "\t", True)

    def widened(self, row: Sequence[str], extra: int) -> list[str]:
        """A row with `extra` more columns after those that have headings."""
        width = len(self.headings)
        return [*row[:width], *[MISSING] * (max(width - len(row), 0) + extra), *row[width:]]

    def encoded(self) -> bytes:
        lines = ("\t".join(row) + self.line_end for row in (self.headings, *self.rows))
        return "".join(lines).encode(self.encoding, "surrogateescape")


def is_events_table(path: Path) -> bool:
    """Whether the file is a tab-separated table of onsets and durations."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    headings = _cells(_LINE_END.split(head.decode(_marked(head) or "utf-8", "replace"))[0])
    return {"onset", "duration"} <= {unquoted(each).strip().casefold() for each in headings}


def read_table(path: Path) -> EventsTable:
    if path.stat().st_size > _MOST_BYTES:
        raise CpdError(f"{path.name} is too large to merge the events into; give another name.")
    text, encoding = _decoded(path)
    lines = _LINE_END.split(text)
    headings, *rows = map(_cells, lines if lines[-1] else lines[:-1])
    for number, row in enumerate(rows, 2):
        if len(row) < len(headings) and "".join(row).count('"') % 2:
            raise CpdError(
                f"{path.name} has a line break inside quotes at line {number}, so the events "
                "cannot be merged into it; take that out, or give another name."
            )
    line_end = _LINE_END.search(text)
    return EventsTable(headings, rows, line_end[0] if line_end else "\n", encoding)


def _marked(raw: bytes) -> str | None:
    """The encoding that a byte-order mark names."""
    return next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)


def _decoded(path: Path) -> tuple[str, str]:
    raw = path.read_bytes()
    marked = _marked(raw)
    try:
        return raw.decode(marked or "utf-8"), marked or "utf-8"
    except UnicodeDecodeError:
        if marked:
            raise CpdError(
                f"{path.name} is damaged, so the events cannot be merged into it; "
                "repair it, or give another name."
            ) from None
        return raw.decode("cp1252", "surrogateescape"), "cp1252"


def _cells(line: str) -> list[str]:
    return _CELL.findall("\t" + line) if '"' in line else line.split("\t")
