"""Who changed what, for the selected mark or for the whole recording."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QHeaderView, QTabBar, QWidget

from core.annotations.model import Annotation
from core.display.text import count_text
from core.project.file import EditRecord
from core.project.history import pairs, summary, title
from cpdgui.window.document.document import Document
from cpdgui.window.features.review.progress import local_time
from cpdgui.window.widgets.basics import (
    boxed,
    described,
    label,
    resize_within_screen,
    row,
    stack,
    tooltip,
)
from cpdgui.window.widgets.form_dialog import InfoDialog
from cpdgui.window.widgets.tables import ROLE, Index, PlainTable, TableModel

WHEN, WHO, EDIT, MARK, CHANGE = range(5)


class HistoryModel(TableModel):
    """A row for each edit."""

    headers = (
        ("When", "By this computer's clock."),
        ("Who", "Set your own name under Review."),
        ("Edit", "What was done, undone or redone."),
        ("Mark", "Its time in the recording."),
        ("Change", "How it differs from before."),
    )

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self.records: list[EditRecord] = []
        self._only: str | None = None
        self._texts: dict[int, tuple[str, ...]] = {}

    def show(self, only: str | None) -> None:
        """The newest first. `only` is a mark's id."""
        with self.resetting():
            everything = reversed(self._document.history)
            self.records = [each for each in everything if not only or only in pairs(each.edit)]
            self._only, self._texts = only, {}

    def texts(self, number: int) -> tuple[str, ...]:
        if number not in self._texts:
            record = self.records[number]
            what = summary(record.edit, self._document.time_text, self._only)
            self._texts[number] = (local_time(record.at), record.author, title(record), *what)
        return self._texts[number]

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.records)

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (ROLE.DisplayRole, ROLE.ToolTipRole):
            return None
        text = self.texts(index.row())[index.column()]
        return tooltip(text) if role == ROLE.ToolTipRole else " ".join(text.splitlines())


class HistoryDialog(InfoDialog):
    """The list of edits, from which a person can go to their marks."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent, "History")
        self._document, self._mark = document, document.selected
        self.tabs = described(QTabBar(drawBase=False, expanding=False), "Whose history")
        self.tabs.addTab("All edits")
        if self._mark:
            self.tabs.addTab(f"The mark at {document.time_text.brief(self._mark.time)}")
        self.model = HistoryModel(document, self)
        self.table = boxed(PlainTable("History", self.model), "History")
        self.table.horizontalHeader().setResizeContentsPrecision(50)
        self.table.horizontalHeader().setMaximumSectionSize(700)
        self.table.horizontalHeader().setSectionResizeMode(CHANGE, QHeaderView.ResizeMode.Stretch)
        self.count, self.detail = label(role="muted"), label(wrap=True)
        self.detail.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.go = self.buttons.addButton("Go to the mark", QDialogButtonBox.ButtonRole.AcceptRole)
        described(self.go, "Go to the mark", "Select what this edit touched.").setDefault(True)
        self.set_content(stack(row(self.tabs, None, self.count), self.table, self.detail))
        resize_within_screen(self, 900, 460)
        self.buttons.accepted.connect(self._go)
        self.table.doubleClicked.connect(self._go)
        self.table.selectionModel().currentRowChanged.connect(self._explain)
        touched = self._mark and any(self._mark.id in pairs(each.edit) for each in document.history)
        self.tabs.setCurrentIndex(bool(touched))
        self.tabs.currentChanged.connect(self._list)
        self._list()
        self.table.setFocus()

    def _list(self) -> None:
        self.model.show(self._mark.id if self._mark and self.tabs.currentIndex() else None)
        self.count.setText(count_text(len(self.model.records), "edit"))
        for column in (WHEN, WHO, EDIT, MARK):
            self.table.resizeColumnToContents(column)
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 12, 200))
        self.table.selectRow(0)
        self._explain()

    def _touched(self) -> list[Annotation]:
        number = self.table.currentIndex().row()
        names = pairs(self.model.records[number].edit) if number >= 0 else {}
        return list(filter(None, map(self._document.review.get, names)))

    def _explain(self) -> None:
        number = self.table.currentIndex().row()
        text = self.model.texts(number)[CHANGE] if number >= 0 else "nobody has edited it yet"
        self.detail.setText(text[:1].upper() + text[1:])
        self.go.setEnabled(bool(self._touched()))

    def _go(self) -> None:
        if marks := self._touched():
            self._document.select_many(marks, marks[0], reveal=True)
            self.accept()
