"""Our CSV: one row for each annotation."""

import csv
import io
import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.exchange.export import COLUMNS, Export, Format
from core.exchange.found import Found, seconds_between
from core.exchange.labels import as_spreadsheet_text, join_names, split_names
from core.exchange.rows import NUMBERS, found_in_rows, start_of_rows
from core.exchange.source import Reader, Source
from core.readers.timing.dates import parse_moment

_TEXT_COLUMNS = ("label", "channels", "note", "author", "reason")
# A spreadsheet saves "true" in its own language.
_TRUE = ("true", "1", "yes", "wahr", "vrai", "verdadero", "vero", "waar", "sann", "sant", "истина")


def write_csv(export: Export, path: Path) -> None:
    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS)
    writer.writeheader()
    for row in export.rows():
        row["channels"] = join_names(row["channels"])
        row["limited"] = json.dumps(row["limited"])
        row["settings"] = json.dumps(row["settings"]) if row["settings"] else ""
        writer.writerow(row | {name: as_spreadsheet_text(row[name]) for name in _TEXT_COLUMNS})
    text = table.getvalue()
    # Excel takes UTF-8 for a legacy code page unless it starts with a byte-order mark.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def read_csv(source: Source) -> Found:
    sheet = source.sheet("time")
    columns: dict[str, list[Any]] = {name: sheet.cells(name) for name in COLUMNS}
    for name in _TEXT_COLUMNS:
        columns[name] = [cell.removeprefix("'") for cell in columns[name]]
    columns |= {name: sheet.numbers(name) for name in NUMBERS}
    columns["channels"] = [split_names(cell) for cell in columns["channels"]]
    columns["limited"] = [cell.strip().lower() in _TRUE for cell in columns["limited"]]
    columns["settings"] = [_settings(cell, source) for cell in columns["settings"]]
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    start = start_of_rows(source, rows)
    for row in rows:
        # A row that someone added in a spreadsheet may have a clock time alone.
        if start and math.isnan(row["time"]) and (moment := parse_moment(row["clock_time"])):
            row["time"] = seconds_between(start, moment)
    # Spreadsheets round the times, from which the start is worked out.
    return replace(found_in_rows(source, rows, {}, sheet.lines), start=start, start_error=1e-3)


def _settings(cell: str, source: Source) -> Any:
    try:
        return json.loads(cell) if cell.strip() else None
    except ValueError:
        source.warn("Left out detection settings that cannot be read.")
        return None


def _is_ours(source: Source) -> bool:
    return source.top.has("time", "duration", "label", "status", "origin")


CSV = Format("csv", "CSV table", ".csv", write_csv, "For spreadsheets. Holds everything.")
CSV_READER = Reader("csv", "cpdgui CSV", _is_ours, read_csv, whole=True)
