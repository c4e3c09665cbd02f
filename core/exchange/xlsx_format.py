"""Our workbook: the columns of our CSV, with numbers as numbers, dates as dates, text as text."""

from pathlib import Path

from core.exchange import losses
from core.exchange.csv_format import CSV_READER, export_table, read_csv
from core.exchange.export import Export, Format
from core.exchange.field_cells import PREFIX, field_cell
from core.exchange.source import Reader, Source
from core.exchange.workbook import LONGEST_CELL, escaped
from core.readers.workbook.signature import EXPORTED_SHEET

_WIDTHS = {"clock_time": 24, "label": 22, "channels": 18, "note": 36, "reason": 36, "origin": 14}


def write_xlsx(export: Export, path: Path) -> None:
    widths = _WIDTHS | {PREFIX + name: 22 for name in export.field_names}
    table = export_table(export, workbook=True)
    table.write_xlsx(path, EXPORTED_SHEET, export.progress, widths)


def _losses(export: Export) -> list[str]:
    texts = [text for each in export.annotations for text in (each.label, each.note, each.reason)]
    texts += [field_cell(value) for each in export.annotations for value in each.fields.values()]
    too_long = f"over {LONGEST_CELL:,} characters in a cell"
    return losses.changed_texts(texts, _fitted, too_long)


def _fitted(text: str) -> str:
    return text if len(escaped(text)) <= LONGEST_CELL else ""


def _is_ours(source: Source) -> bool:
    return source.worksheet is not None and CSV_READER.recognises(source)


XLSX = Format(
    "xlsx", "Excel workbook", ".xlsx", write_xlsx, "For Excel. Holds everything.", _losses
)
XLSX_READER = Reader("xlsx", "cpdgui workbook", _is_ours, read_csv, whole=True)
