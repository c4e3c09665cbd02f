"""A table of typed cells that can be sorted, copied into a spreadsheet and saved as one."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from core.exchange.sheet_cells import SheetCell, cell_text
from core.exchange.spreadsheet import Spreadsheet
from cpdgui.window.widgets.basics import boxed, tooltip
from cpdgui.window.widgets.messages import choose_file
from cpdgui.window.widgets.tables import ROLE, Index, PlainTable, TableModel
from cpdgui.window.widgets.workers import Worker

_WIDEST_LETTERS = 34


def shown_text(cell: SheetCell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds").removesuffix(":00")
    return " ".join(cell_text(cell).split())


def sorted_rows(cells: Sequence[SheetCell], descending: bool) -> list[int]:
    """The numbers of a column's cells in order. Empty ones come last either way."""

    def key(number: int) -> tuple[int, Any]:
        cell = cells[number]
        return (2, cell.casefold()) if isinstance(cell, str) else (isinstance(cell, datetime), cell)

    filled = [n for n, cell in enumerate(cells) if cell not in (None, "")]
    empty = [n for n, cell in enumerate(cells) if cell in (None, "")]
    return sorted(filled, key=key, reverse=descending) + empty


def copy_table(table: Spreadsheet) -> None:
    QGuiApplication.clipboard().setText(table.text("\t"))


def save_table(
    parent: QWidget,
    table: Spreadsheet,
    start: Path,
    recordings: Sequence[Path],
    worker: Worker,
    tell: Callable[[str], None],
) -> None:
    """Ask for a file, write it on the worker, and `tell` of it."""

    def write(path: Path) -> None:
        work = partial(table.save, path, recordings)
        worker.start(work, lambda remarks: tell(" ".join([f"Saved to {path}.", *remarks])))

    choose_file(parent, "Save the table", start, "Tables (*.xlsx *.csv)", write, saving=True)


class SheetModel(TableModel):
    """A spreadsheet's rows in the chosen order."""

    def __init__(self) -> None:
        super().__init__()
        self._sorting = -1, False
        self.show(Spreadsheet((), ()))

    def show(self, table: Spreadsheet) -> None:
        column, descending = self._sorting
        with self.resetting():
            self.table, self.order = table, list(range(len(table.rows)))
            self.headers = tuple((name, "Click to sort.") for name in table.headings)
            if 0 <= column < len(table.headings):
                self.order = sorted_rows([row[column] for row in table.rows], descending)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order == Qt.SortOrder.DescendingOrder
        self.show(self.table)

    def part(self, rows: Sequence[int] = ()) -> Spreadsheet:
        """The table as it is shown, or only these of its rows."""
        numbers = [self.order[row] for row in rows] or self.order
        return Spreadsheet(self.table.headings, [self.table.rows[n] for n in numbers])

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def data(self, index: Index, role: int = 0) -> Any:
        cell = self.table.rows[self.order[index.row()]][index.column()]
        if role == ROLE.ToolTipRole:
            return tooltip(cell_text(cell))
        return shown_text(cell) if role == ROLE.DisplayRole else None


class SheetView(PlainTable):
    """Shows a `SheetModel`. Copy takes the selected rows, or else all, with the headings."""

    def __init__(self, name: str, help_text: str) -> None:
        self.rows = SheetModel()
        super().__init__(name, self.rows)
        self.rows.setParent(self)
        boxed(self, name, help_text)
        self.setSelectionMode(PlainTable.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setHorizontalScrollMode(PlainTable.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.setSortingEnabled(True)

    def show_table(self, table: Spreadsheet) -> None:
        self.rows.show(table)
        self.resizeColumnsToContents()
        widest = _WIDEST_LETTERS * self.fontMetrics().horizontalAdvance("0")
        for column in range(len(table.headings)):
            self.setColumnWidth(column, min(self.columnWidth(column) + 8, widest))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            selected = sorted(each.row() for each in self.selectionModel().selectedRows())
            copy_table(self.rows.part(selected))
        else:
            super().keyPressEvent(event)
