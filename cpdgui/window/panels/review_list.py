"""Every mark in a list, which also sets the order that the keys go through them."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QStackedWidget, QTabBar

from core.annotations.model import Annotation, Status
from core.display.text import value_text
from cpdgui.window.describe import channel_list, describe
from cpdgui.window.document import Document
from cpdgui.window.look.icons import status_icon
from cpdgui.window.look.tables import ROLE, Index, PlainTable, TableModel
from cpdgui.window.look.theme import colours
from cpdgui.window.look.widgets import Panel, action_button, described, row, tooltip
from cpdgui.window.panels.runs import RunTable

TIME, LABEL, STRENGTH, P_VALUE, VOTES = range(5)
_HEADERS = (
    ("Time", "Click to sort by time."),
    ("What", "The label; in grey, the channels that changed. Click to sort."),
    ("Strength", "How clear the change is; about 1 is borderline. Click to sort."),
    ("p", "The permutation test's p-value. Click to sort."),
    ("Votes", "The share of the best segmentations that have this change. Click to sort."),
)
_SORT_KEYS: dict[int, Callable[[Annotation], Any]] = {
    TIME: lambda each: each.time,
    LABEL: lambda each: each.label.casefold(),
    STRENGTH: lambda each: -(each.strength or 0),
    P_VALUE: lambda each: each.p_value or 2,
    VOTES: lambda each: -(each.votes or 0),
}


class ReviewModel(TableModel):
    headers = _HEADERS

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._sorting = (TIME, False)
        self.order = document.marks.annotations
        document.marks_changed.connect(self.refresh)
        document.time_text_changed.connect(self.refresh)

    def refresh(self) -> None:
        column, reverse = self._sorting
        self.beginResetModel()
        self.order = sorted(
            self._document.marks.annotations, key=_SORT_KEYS[column], reverse=reverse
        )
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order == Qt.SortOrder.DescendingOrder)
        self.refresh()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def data(self, index: Index, role: int = 0) -> Any:
        mark, column, document = self.order[index.row()], index.column(), self._document
        if role == ROLE.DisplayRole:
            return self._text(mark, column)
        if role == ROLE.DecorationRole and column == TIME:
            return status_icon(mark.status, document.marks.colour(mark))
        if role == ROLE.ForegroundRole:
            faint = mark.status is Status.REJECTED or (column == LABEL and not mark.label)
            return QColor(colours().muted) if faint else None
        if role == ROLE.TextAlignmentRole and column >= STRENGTH:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == ROLE.ToolTipRole:
            return tooltip(describe(mark, document.time_text))
        return None

    def _text(self, mark: Annotation, column: int) -> str:
        if column == TIME:
            return self._document.time_text.brief(mark.time)
        if column == LABEL:
            length = self._document.time_text.length(mark.duration) if mark.duration else ""
            channels = channel_list(mark.channels) if mark.limited or not mark.label else ""
            return " · ".join(filter(None, [mark.label, length, channels]))
        if column == P_VALUE:
            return "" if mark.p_value is None else f"{mark.p_value:.2g}"
        if column == VOTES:
            return "" if mark.votes is None else f"{mark.votes:.0%}"
        strength = mark.strength
        if strength is None:
            return ""
        return f"{strength:.1f}" if strength < 10 else value_text(round(strength), 3)


class ReviewTable(PlainTable):
    def __init__(self, document: Document, model: ReviewModel) -> None:
        super().__init__("Review list")
        self._document, self._model = document, model
        self._following = False
        self.setModel(model)
        self.setSelectionBehavior(PlainTable.SelectionBehavior.SelectRows)
        self.sortByColumn(TIME, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.horizontalHeader().setSortIndicatorShown(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setSectionResizeMode(LABEL, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self._choose)
        self.clicked.connect(self._choose)
        document.selection_changed.connect(self._follow)
        model.modelReset.connect(self._follow)
        document.time_text_changed.connect(self._size_columns)
        document.run_changed.connect(self._size_columns)
        self._size_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._model.order:
            searched = self._document.review.run is not None
            text = "No change is suggested. Press ] for more, or M to add your own."
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(colours().muted))
                area = self.viewport().rect().adjusted(24, 0, -24, 0)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(area, flags, text if searched else "Suggestions appear here.")

    def _size_columns(self) -> None:
        document, metrics = self._document, self.fontMetrics()
        ends = (0, document.recording.time.last)
        widest = max(metrics.horizontalAdvance(document.time_text.brief(time)) for time in ends)
        self.setColumnWidth(TIME, max(widest, 30) + 36)
        self.setColumnWidth(STRENGTH, metrics.horizontalAdvance(_HEADERS[STRENGTH][0]) + 10)
        marks = document.marks.annotations
        tested = any(each.p_value is not None for each in marks)
        voted = any(each.votes is not None for each in marks)
        # A narrow list has room for one measure, and these two say more than the strength.
        for column, shown in {
            STRENGTH: not (tested or voted),
            P_VALUE: tested,
            VOTES: voted,
        }.items():
            self.setColumnHidden(column, not shown)
            if shown and column != STRENGTH:
                self.setColumnWidth(column, metrics.horizontalAdvance("0.0005") + 8)

    def _choose(self) -> None:
        rows = self.selectionModel().selectedRows()
        if rows and not self._following:
            self._document.select(self._model.order[rows[0].row()], reveal=True)

    def _follow(self) -> None:
        selected = self._document.selected
        ids = (each.id for each in self._model.order) if selected else ()
        number = next((n for n, each in enumerate(ids) if selected and each == selected.id), None)
        self._following = True
        if number is None:
            self.clearSelection()
        else:
            self.setCurrentIndex(self._model.index(number, TIME))
        self._following = False


class ReviewPanel(Panel):
    def __init__(self, document: Document, *actions: QAction) -> None:
        super().__init__()
        self.model = ReviewModel(document)
        self.table = ReviewTable(document, self.model)
        self.runs = RunTable(document)
        self.tabs = described(QTabBar(drawBase=False, expanding=False), "Marks or runs")
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.setProperty("takes_keys", True)
        stack = QStackedWidget()
        for title, table in (("Review", self.table), ("Runs", self.runs)):
            self.tabs.addTab(title)
            stack.addWidget(table)
        self.tabs.currentChanged.connect(stack.setCurrentIndex)
        self.column.addLayout(
            row(self.tabs, None, *map(action_button, actions), margins=(4, 3, 6, 2))
        )
        self.column.addWidget(stack)
