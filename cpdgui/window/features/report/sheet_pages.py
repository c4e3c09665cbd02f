"""Any `Spreadsheet` as a table on pages, with columns that fit their cells."""

from collections.abc import Sequence
from functools import partial

from core.exchange.sheet_cells import SheetCell
from core.exchange.spreadsheet import Spreadsheet
from cpdgui.window.features.report.lettering import CELL, SMALL
from cpdgui.window.features.report.pages import GAP, INSET, PageColumn, PageRow, Pages
from cpdgui.window.widgets.sheet_view import shown_text

_LEAST_FOR_WORDS, _MOST_FOR_A_WORD = 100, 130
"""Points: a longer text is wrapped to no less than the first, and a longer word is broken."""
_ROWS_MEASURED = 500


def add_sheet(pages: Pages, table: Spreadsheet, keys: int = 1, colours: Sequence[str] = ()) -> None:
    """Lay out a table whole. Columns that are empty in every row are left out.

    Numbers stand to the right and long texts wrap. Columns that do not fit across the page follow
    in another table, which repeats the first `keys` columns. `colours` has one for each row.
    """
    texts = [[shown_text(cell) for cell in row] for row in table.rows]
    filled = [n for n in range(len(table.headings)) if n < keys or any(row[n] for row in texts)]
    widths = {n: _widths(table.headings[n], [row[n] for row in texts]) for n in filled}
    room = pages.width - INSET
    bands = [filled[:keys]]
    for number in filled[keys:]:
        if bands[-1][keys:] and sum(widths[n][0] for n in (*bands[-1], number)) > room:
            bands.append(filled[:keys])
        bands[-1].append(number)
    for band in bands:
        shares = _shared([widths[n] for n in band], room)
        columns = [
            PageColumn(table.headings[n], width, _is_numeric([row[n] for row in table.rows]))
            for n, width in zip(band, shares, strict=True)
        ]
        rows = (
            PageRow(partial(list, [row[n] for n in band]), colours[number] if colours else "")
            for number, row in enumerate(texts)
        )
        pages.space(12 * (band is not bands[0]))
        pages.table(columns, rows)


def _is_numeric(cells: Sequence[SheetCell]) -> bool:
    return all(isinstance(cell, int | float) for cell in cells if cell not in (None, ""))


def _widths(heading: str, texts: Sequence[str]) -> tuple[float, float]:
    """The least that a column can do with, and what would keep each cell on one line."""
    longest = sorted(set(texts), key=len)[-_ROWS_MEASURED:]
    line = max((CELL.width(text[:400]) for text in longest), default=0)
    word = max((CELL.width(each) for text in longest for each in text[:400].split()), default=0)
    word = max([word, *map(SMALL.width, heading.split())])
    least = max(min(word, _MOST_FOR_A_WORD), min(line, _LEAST_FOR_WORDS))
    return least + GAP + 1, max(least, line, SMALL.width(heading)) + GAP + 1


def _shared(widths: Sequence[tuple[float, float]], room: float) -> list[float]:
    """Each column's least width, and a share of the rest. Short wants are met first."""
    shares = [least for least, _ in widths]
    by_want = sorted(range(len(widths)), key=lambda n: widths[n][1] - widths[n][0])
    for served, number in enumerate(by_want):
        spare = max(room - sum(shares), 0) / (len(widths) - served)
        shares[number] += min(widths[number][1] - widths[number][0], spare)
    return [each * room / sum(shares) for each in shares]
