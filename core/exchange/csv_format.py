"""Our CSV: one row for each annotation."""

import json
import math
import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from core.errors import CpdError
from core.exchange.export import COLUMNS, FIELDS, Export, Format
from core.exchange.field_cells import PREFIX, cell_value, field_cell
from core.exchange.found import ImportedAnnotations
from core.exchange.labels import join_names, split_names
from core.exchange.rereading import ExportedAxis
from core.exchange.rows import INDICES, NUMBERS, exported_axis, found_in_columns, start_of_rows
from core.exchange.sheet import Sheet, map_distinct
from core.exchange.sheet_cells import SheetCell, is_excel_date, typed_cell, wall_clock
from core.exchange.source import Clue, Reader, Source
from core.exchange.spreadsheet import Spreadsheet

_TEXT_COLUMNS = ("label", "channels", "note", "author", "reason")
_RECORDING = "recording"
"""The column that has what the other formats say once. A spreadsheet leaves it as it is."""
_FACTS = ("start", "duration", "checksum", "samples", "annotations")
# A spreadsheet saves "true" in its own language.
_TRUE = ("true", "1", "yes", "wahr", "vrai", "verdadero", "vero", "waar", "sann", "sant", "истина")
HEADINGS = (*COLUMNS, _RECORDING)
"""A column for each field follows these."""
FOLDER_HEADINGS = ("file", "asset", "start", "end")
"""These come first in the export of a folder."""


def table_columns(export: Export, workbook: bool = False) -> dict[str, list[SheetCell]]:
    """The export's cells under the `HEADINGS` and those of its fields. A `workbook` has dates."""
    facts = export.particulars() | {"annotations": len(export.annotations)}
    recording = " ".join(f"{name}={facts[name]}" for name in _FACTS if facts[name] is not None)
    columns, joined = export.columns(), cache(join_names)
    fields = columns.pop(FIELDS, [])
    columns[_RECORDING] = [recording] * len(export.annotations)
    columns["channels"] = [joined(tuple(names)) if names else "" for names in columns["channels"]]
    settings = {id(each): json.dumps(each) for each in export.run_settings.values() if each}
    columns["settings"] = [settings[id(each)] if each else "" for each in columns["settings"]]
    if workbook:
        columns["clock_time"] = [text and _workbook_date(text) for text in columns["clock_time"]]
    else:
        columns["limited"] = ["true" if each else "false" for each in columns["limited"]]
    for name in export.field_names:
        cells = (_field_cell(each[name], workbook) if name in each else None for each in fields)
        columns[PREFIX + name] = list(cells)
    return columns


def _workbook_date(text: str) -> SheetCell:
    moment = wall_clock(datetime.fromisoformat(text))
    return moment if moment and is_excel_date(moment) else text


def _field_cell(value: Any, workbook: bool) -> SheetCell:
    text, typed = field_cell(value, workbook), typed_cell(value)
    return typed if (workbook and text == value) or isinstance(typed, int | float) else text


def table_rows(export: Export, workbook: bool = False) -> list[dict[str, SheetCell]]:
    columns = table_columns(export, workbook)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def spreadsheet_of(rows: list[dict[str, SheetCell]], first: tuple[str, ...]) -> Spreadsheet:
    """Rows of several exports, which may have other fields, with the headings `first`."""
    headings = list(dict.fromkeys(chain(first, HEADINGS, *rows)))
    return Spreadsheet(headings, [[*map(row.get, headings)] for row in rows])


def export_table(export: Export, workbook: bool = False) -> Spreadsheet:
    columns = table_columns(export, workbook)
    return Spreadsheet([*columns], [*zip(*columns.values(), strict=True)])


def write_csv(export: Export, path: Path) -> None:
    export_table(export).write_csv(path)


def read_csv(source: Source) -> ImportedAnnotations:
    # Our workbook needs no apostrophe before text that looks like a formula, and so has none.
    marked = not (source.worksheet and source.worksheet.is_export)
    sheet = source.sheet("time")
    if of_folder := sheet.has(*FOLDER_HEADINGS):
        sheet = _own_rows(source, sheet)
    columns: dict[str, list[Any]] = {name: sheet.cells(name) for name in COLUMNS}
    for name in _TEXT_COLUMNS if marked else ():
        columns[name] = map_distinct(lambda cell: cell.removeprefix("'"), columns[name])
    for name in (*NUMBERS, *INDICES):
        # A cell that is no number stays as text, for `found_in_columns` to report.
        if any(columns[name]):
            pairs = zip(sheet.numbers(name), columns[name], strict=True)
            columns[name] = [cell if math.isnan(number) else number for number, cell in pairs]
    columns["channels"] = map_distinct(split_names, columns["channels"])
    columns["limited"] = map_distinct(lambda c: c.strip().lower() in _TRUE, columns["limited"])
    columns["settings"] = map_distinct(lambda cell: _settings(cell, source), columns["settings"])
    field_headings = [name for name in sheet.headings if name.startswith(PREFIX)]
    columns[FIELDS] = _fields(sheet, field_headings, marked, source.is_workbook)
    source.report_unused(sheet, (*HEADINGS, *field_headings, *FOLDER_HEADINGS * of_folder))
    if facts := _recording_facts(source, sheet):
        return found_in_columns(source, columns, exported_axis(facts), sheet.lines)
    start = start_of_rows(source, zip(sheet.numbers("time"), columns["clock_time"], strict=True))
    found = found_in_columns(source, columns, ExportedAxis(start), sheet.lines)
    # Spreadsheets round the times, from which the start is worked out.
    return replace(found, start_error=1e-3)


def _fields(sheet: Sheet, headings: list[str], marked: bool, dated: bool) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in sheet.rows]
    for heading in headings:
        for fields, cell in zip(rows, sheet.cells(heading), strict=True):
            # A spreadsheet that saves with semicolons also writes decimal commas.
            if sheet.separator == ";" and re.fullmatch(r"-?\d+,\d+", cell):
                cell = cell.replace(",", ".")
            if cell.strip():
                value = cell_value(cell.removeprefix("'" * marked), dated)
                fields[heading.removeprefix(PREFIX)] = value
    return rows


def _own_rows(source: Source, sheet: Sheet) -> Sheet:
    """The rows of a folder's export that belong to the recording."""
    files = [cell.removeprefix("'") for cell in sheet.cells("file")]
    path = source.recording.path if source.recording else None
    own = [name for name in {*files} if path and f"/{path.as_posix()}".endswith(f"/{name}")]
    if not own and len({*files}) > 1:
        cause = "it has the annotations of several recordings"
        remedy = "name the recording whose rows are wanted"
        if path:
            cause, remedy = f"{cause}, and none of {path.name}", "export the right one alone"
        raise CpdError(cause, remedy)
    wanted = max(own, key=len, default="")
    return sheet.only([name == wanted for name in files]) if wanted else sheet


def _recording_facts(source: Source, sheet: Sheet) -> dict[str, str]:
    """Those of most rows; none in an early export. Reports a file that ends too soon."""
    cells = [cell.strip() for cell in sheet.cells(_RECORDING)]
    whole = {
        c: n for c, n in Counter(cells).items() if re.search(r"samples=\d+ annotations=\d+$", c)
    }
    usual = max(whole, key=lambda cell: (whole[cell], len(cell)), default="")
    if sheet.has(_RECORDING) and cells and cells[-1] not in whole:
        source.expect_line_end(len(cells))
    facts = dict(re.findall(r"(\w+)=(\S+)", usual.replace(",", ".")))
    count = int(facts.get("annotations", 0))
    if len(cells) < count and count not in sheet.numbers("number"):
        source.warn(
            f"It has {len(cells):,} of the {count:,} rows that were exported, and lacks the last; "
            "unless they were deleted on purpose, copy or export it again."
        )
    return facts


def _settings(cell: str, source: Source) -> Any:
    try:
        return json.loads(cell) if cell.strip() else None
    except ValueError:
        source.warn("Left out detection settings that cannot be read.")
        return None


def _is_ours(source: Source) -> bool:
    return source.top.has("time", "duration", "label", "status", "origin")


CSV = Format("csv", "CSV table", ".csv", write_csv, "For spreadsheets. Holds everything.")
CSV_READER = Reader("csv", "cpdgui CSV", _is_ours, read_csv, whole=True, clue=Clue.HEADINGS)
