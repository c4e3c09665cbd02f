"""What the lists share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

Index = QModelIndex | QPersistentModelIndex
ROLE = Qt.ItemDataRole


def ticked(on: bool) -> Qt.CheckState:
    return Qt.CheckState.Checked if on else Qt.CheckState.Unchecked


class TableModel(QAbstractTableModel):
    """A table model whose columns come from `headers`."""

    headers: tuple[tuple[str, str], ...]
    """Each column's title and help."""

    @contextmanager
    def resetting(self) -> Iterator[None]:
        """Tell the views that the rows are replaced within this block."""
        self.beginResetModel()
        yield
        self.endResetModel()

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        title, help_text = self.headers[section]
        answers: dict[int, str] = {ROLE.DisplayRole: title, ROLE.ToolTipRole: help_text}
        return answers.get(role)


class PlainTable(QTableView):
    """A table without a grid or editing, in which whole rows are selected."""

    def __init__(self, name: str, model: TableModel, takes_keys: bool = False) -> None:
        """With `takes_keys`, Tab reaches it, and Space and the arrows then act on it."""
        super().__init__()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setAccessibleName(name)
        self.setMinimumHeight(4 * self.fontMetrics().height() - 4)  # The header and a tall row.
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(20)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setModel(model)
        if takes_keys:
            self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self.setProperty("takes_keys", True)
