"""Writes a table as an Excel workbook.

openpyxl makes the headings, the styles and the package. The rows are put in as text, since a cell
object for each value takes several times as long.
"""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from core.errors import CpdError
from core.exchange.sheet_cells import SheetCell, cell_text, is_excel_date
from core.progress import Progress

LONGEST_CELL = 32_767
MOST_ROWS = 2**20 - 1
"""Under the headings."""
_UNWRITABLE = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_UNDATED = datetime(1980, 1, 1)
_FORMATS = ("@", "yyyy-mm-dd hh:mm:ss", "yyyy-mm-dd hh:mm:ss.000")
"""A text's format keeps a leading = from making a formula after an edit."""
_BLOCK = 500


def escaped(text: str) -> str:
    """The text with Excel's codes for the characters that XML lacks."""
    return _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def write_workbook(
    path: Path,
    title: str,
    widths: Sequence[tuple[str, int]],
    rows: Sequence[Sequence[SheetCell]],
    filtered: bool,
    progress: Progress,
) -> None:
    """One sheet. `widths` has each heading with its width; `filtered` gives them buttons."""
    from openpyxl import Workbook
    from openpyxl.cell import Cell
    from openpyxl.styles import Font
    from openpyxl.writer.excel import ExcelWriter

    if len(rows) > MOST_ROWS:
        raise CpdError(f"A workbook holds at most {MOST_ROWS:,} rows; end the name with .csv.")
    book, letters, styles = Workbook(), [], []
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for column, (name, width) in enumerate(widths, 1):
        heading = sheet.cell(1, column, escaped(name))
        heading.font, heading.data_type = Font(bold=True), "s"
        sheet.column_dimensions[heading.column_letter].width = width
        letters.append(heading.column_letter)
    for number_format in _FORMATS:
        sample: Any = Cell(sheet, 1, 1)
        sample.number_format = number_format
        styles.append(sample.style_id)
    extent = f"A1:{letters[-1]}{len(rows) + 1}"
    sheet.auto_filter.ref = extent if filtered else None
    # Without the time of writing, the same cells give the same bytes.
    book.properties.creator = "cpdgui"
    book.properties.created = book.properties.modified = _UNDATED
    ExcelWriter(book, ZipFile(packed := io.BytesIO(), "w")).save()
    with ZipFile(packed) as written, ZipFile(path, "w") as file:
        for name in written.namelist():
            part, content = ZipInfo(name), written.read(name)
            part.compress_type = ZIP_DEFLATED
            with file.open(part, "w") as stream:
                if name == sheet.path[1:]:
                    top, end, bottom = content.partition(b"</sheetData>")
                    stream.write(top.replace(sheet.dimensions.encode(), extent.encode(), 1))
                    stream.writelines(_row_blocks(rows, letters, styles, progress))
                    content = end + bottom
                stream.write(content)


def _row_blocks(
    rows: Sequence[Sequence[SheetCell]], letters: list[str], styles: list[int], progress: Progress
) -> Iterator[bytes]:
    """The rows in SpreadsheetML (ECMA-376 part 1, 18.3.1), without their empty cells."""
    from openpyxl.utils.datetime import to_excel

    @cache
    def of_text(text: str) -> str:
        kept = escape(escaped(text)[:LONGEST_CELL], quote=False)
        space = ' xml:space="preserve"' * (text != text.strip())
        return f's="{styles[0]}" t="inlineStr"><is><t{space}>{kept}</t></is>'

    def of_cell(cell: SheetCell) -> str:
        """What follows the cell's name in its element."""
        if isinstance(cell, str):
            return of_text(cell)
        if isinstance(cell, datetime):
            if not is_excel_date(cell):
                return of_text(cell_text(cell))
            days = to_excel(cell)
            return f's="{styles[2 if cell.microsecond else 1]}"><v>{days:.16g}</v>'
        return f't="b"><v>{cell:d}</v>' if isinstance(cell, bool) else f"><v>{cell}</v>"

    for first in range(0, len(rows), _BLOCK):
        progress.check()
        parts = []
        for number, row in enumerate(rows[first : first + _BLOCK], first + 2):
            cells = [
                f'<c r="{letter}{number}" {of_cell(cell)}</c>'
                for letter, cell in zip(letters, row, strict=True)
                if cell is not None and cell != ""
            ]
            parts.append(f'<row r="{number}">{"".join(cells)}</row>')
        yield "".join(parts).encode()
