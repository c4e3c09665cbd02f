"""A table for Excel, with numbers as numbers, dates as dates and text as text."""

from codecs import BOM_UTF8
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import NoneType
from typing import cast

from core.errors import CpdError
from core.exchange.labels import as_spreadsheet_text
from core.exchange.sheet_cells import SheetCell, cell_text
from core.exchange.workbook import write_workbook
from core.output.guard import guarded
from core.output.receipts import Provenance
from core.progress import Progress
from core.readers.workbook.signature import TABLE_SHEET

_BLOCK = 500
TABLE_ENDINGS = (".xlsx", ".csv")


@dataclass(frozen=True)
class Spreadsheet:
    """Headings over rows of typed cells."""

    headings: Sequence[str]
    rows: Sequence[Sequence[SheetCell]]

    def text(self, separator: str = ",") -> str:
        """The table as CSV, or with tabs for the clipboard. No cell is taken for a formula."""
        return "".join(self._blocks(separator))

    def write_csv(self, path: Path) -> None:
        blocks = self._blocks(",")
        with path.open("wb") as file:
            # Excel takes UTF-8 for a legacy code page unless it starts with a byte-order mark.
            file.write(b"" if all(map(str.isascii, blocks)) else BOM_UTF8)
            file.writelines(each.encode(errors="replace") for each in blocks)

    def _blocks(self, separator: str) -> list[str]:
        rows = self.rows
        blocks = (rows[first : first + _BLOCK] for first in range(0, len(rows), _BLOCK))
        return [_lines(block, separator) for block in ([self.headings], *blocks)]

    def write_xlsx(
        self, path: Path, title: str, progress: Progress, widths: Mapping[str, int] | None = None
    ) -> None:
        """Without `widths`, the columns fit their cells and have Excel's filter buttons."""
        own = [
            (name, widths.get(name, 13) if widths else self._width(column))
            for column, name in enumerate(self.headings)
        ]
        write_workbook(path, title, own, self.rows, not widths, progress)

    def save(
        self,
        path: Path,
        recordings: Sequence[Path],
        progress: Progress,
        provenance: Provenance | None = None,
    ) -> list[str]:
        """Write it as its ending says. Returns a sentence if a copy of an old file was kept.

        Without a `provenance`, an untouched earlier table is replaced with no copy.
        """
        check_ending(path)
        nothing = Provenance(frozenset())
        with guarded([path], recordings, provenance=provenance or nothing) as output:
            if path.suffix.lower() == ".csv":
                self.write_csv(output.paths[0])
            else:
                self.write_xlsx(output.paths[0], TABLE_SHEET, progress)
        return output.remarks

    def _width(self, column: int) -> int:
        lengths = (len(cell_text(row[column])) for row in self.rows[:200])
        return min(max([len(self.headings[column]) + 2, *lengths]) + 2, 50)


def check_ending(path: Path, endings: Sequence[str] = TABLE_ENDINGS) -> None:
    if path.suffix.lower() not in endings:
        raise CpdError(
            f"This table cannot be written as {path.name!r}; "
            f"end the name with {' or '.join(endings)}."
        )


def _lines(rows: Sequence[Sequence[SheetCell]], separator: str) -> str:
    """Made by columns, since most hold one kind of cell and few need any care."""
    columns = [_column_texts(cells, separator) for cells in zip(*rows, strict=True)]
    lines = [separator.join(cells) or '""' for cells in zip(*columns, strict=True)]
    return "\r\n".join([*lines, ""])


def _column_texts(cells: Sequence[SheetCell], separator: str) -> Sequence[str]:
    kinds = {*map(type, cells)}
    if kinds <= {int, float}:
        return [*map(repr, cells)]
    if kinds == {NoneType}:
        return [""] * len(cells)
    if not kinds <= {str, NoneType}:
        return [_csv_cell(each, separator) for each in cells]
    distinct = {*cells}
    if None not in distinct and _is_plain(cast(set[str], distinct), separator):
        return cast(Sequence[str], cells)
    return [*map({each: _csv_cell(each, separator) for each in distinct}.__getitem__, cells)]


def _is_plain(texts: set[str], separator: str) -> bool:
    """Whether all begin with a letter or a digit, and none needs quotes."""
    begun = all(first.isalnum() for first in {text[0] for text in texts if text})
    return begun and not _needs_quotes("".join(texts), separator)


def _csv_cell(cell: SheetCell, separator: str) -> str:
    text = as_spreadsheet_text(cell) if isinstance(cell, str) else cell_text(cell)
    return '"' + text.replace('"', '""') + '"' if _needs_quotes(text, separator) else text


def _needs_quotes(text: str, separator: str) -> bool:
    return separator in text or '"' in text or "\n" in text or "\r" in text
