"""Our CSV: one row for each annotation."""

import csv
import io
import json
from pathlib import Path

from core.exchange.export import COLUMNS, Export, Format

_TEXT_COLUMNS = ("label", "channels", "note", "author")
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before a would-be formula. Taking one off always gives the text back."""
    risky = text.startswith(("'", "\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS)
    return "'" + text if risky else text


def _join_names(names: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=";").writerow(names)
    return line.getvalue().removesuffix("\r\n")


def write_csv(export: Export, path: Path) -> None:
    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS)
    writer.writeheader()
    for row in export.rows():
        row["channels"] = _join_names(row["channels"])
        row["limited"] = json.dumps(row["limited"])
        row["settings"] = json.dumps(row["settings"]) if row["settings"] else ""
        writer.writerow(row | {name: as_spreadsheet_text(row[name]) for name in _TEXT_COLUMNS})
    text = table.getvalue()
    # Excel takes UTF-8 for a legacy code page unless it starts with a byte-order mark.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


CSV = Format("csv", "CSV table", ".csv", write_csv)
