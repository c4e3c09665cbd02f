"""Every detection of this recording: click one to review it, tick others to compare."""

from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView

from cpdgui.window.document.describe import run_title
from cpdgui.window.document.document import Document
from cpdgui.window.widgets.basics import tooltip
from cpdgui.window.widgets.icons import swatch
from cpdgui.window.widgets.tables import ROLE, Index, PlainTable, TableModel, ticked
from cpdgui.window.widgets.theme import run_colour

TITLE, COUNT, OVERLAY = range(3)


class RunModel(TableModel):
    """A row for each run, with its number of changes and whether it is overlaid."""

    headers = (
        ("Run", "Click a run to review its suggestions and get its settings back."),
        ("Changes", "How many it suggests."),
        ("Overlay", "Draw its changes over the tracks."),
    )

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.runs = list(document.runs.values())
        document.run_changed.connect(self._refresh)

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.runs)

    def data(self, index: Index, role: int = 0) -> Any:
        document, number, column = self._document, index.row(), index.column()
        run = self.runs[number]
        if role == ROLE.DisplayRole and column == TITLE:
            return run_title(self.runs, number)
        if role == ROLE.DisplayRole and column == COUNT:
            return run.counts[document.step_of(run)]
        if role == ROLE.DecorationRole and column == TITLE:
            return swatch(run_colour(number))
        if role == ROLE.CheckStateRole and column == OVERLAY:
            return ticked(run.id in document.overlaid)
        if role == ROLE.ToolTipRole:
            given = ", ".join(f"{name}={value}" for name, value in run.given.items())
            return tooltip(f"{run.summary}\n{given}".strip())
        return None

    def _refresh(self) -> None:
        if len(self.runs) == len(self._document.runs):
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.runs) - 1, OVERLAY))
        else:
            with self.resetting():
                self.runs = list(self._document.runs.values())


class RunTable(PlainTable):
    """The list of runs."""

    def __init__(self, document: Document) -> None:
        self._document, self._model = document, RunModel(document)
        super().__init__("Runs", self._model, takes_keys=True)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(TITLE, QHeaderView.ResizeMode.Stretch)
        self.clicked.connect(self._click)
        document.run_changed.connect(self._follow)
        self._follow()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        number = self.currentIndex().row()
        if event.key() == Qt.Key.Key_Space and number >= 0:
            self._document.toggle_overlay(self._model.runs[number])
            return
        super().keyPressEvent(event)
        if self.currentIndex().row() != number:
            self._document.return_to(self._model.runs[self.currentIndex().row()])

    def _click(self, index: QModelIndex) -> None:
        run = self._model.runs[index.row()]
        if index.column() == OVERLAY:
            self._document.toggle_overlay(run)
        else:
            self._document.return_to(run)

    def _follow(self) -> None:
        for number, run in enumerate(self._model.runs):
            if run is self._document.review.run:
                self.selectRow(number)
