"""The file as it is: the first lines of a table, or the tree of an HDF5 file."""

from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QPlainTextEdit, QSplitter, QTreeWidget, QTreeWidgetItem

from core.readers.hdf5.item import Item
from core.readers.preview import RecordingPreview
from cpdgui.window.widgets.basics import boxed
from cpdgui.window.widgets.tables import ROLE, Index, PlainTable, TableModel, ticked
from cpdgui.window.widgets.theme import colours


class _Lines(TableModel):
    def __init__(self) -> None:
        super().__init__()
        self.seen = RecordingPreview()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.seen.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return max(map(len, self.seen.rows), default=0)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return section + 1 if role == ROLE.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        line, cells = index.row() + 1, self.seen.rows[index.row()]
        names = line == self.seen.detected.get("header_row")
        if role == ROLE.DisplayRole and index.column() < len(cells):
            return cells[index.column()]
        if role == ROLE.BackgroundRole and names:
            return QColor(colours().selection)
        if role == ROLE.ForegroundRole and line <= self.seen.first_data_row and not names:
            return QColor(colours().muted)
        return None


class LineTable(PlainTable):
    """The first lines of a text file, in columns."""

    def __init__(self) -> None:
        self._lines = _Lines()
        super().__init__("The first lines", self._lines)
        self._lines.setParent(self)
        self.setSelectionBehavior(PlainTable.SelectionBehavior.SelectItems)
        self.setObjectName("boxed")
        self.setShowGrid(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setHorizontalScrollMode(PlainTable.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setMaximumSectionSize(200)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.verticalHeader().show()

    def show_preview(self, seen: RecordingPreview) -> None:
        with self._lines.resetting():
            self._lines.seen = seen
        self.resizeColumnsToContents()


class DatasetTree(QSplitter):
    """The datasets of an HDF5 file, with a tick for each to open."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=6)
        self.setObjectName("spaced")
        self._items: dict[str, Item] = {}
        self.nodes: dict[str, QTreeWidgetItem] = {}
        self.tree = boxed(QTreeWidget(), "Datasets", "Tick the datasets to open.")
        self.tree.setHeaderLabels(["Name", "Shape", "Type"])
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.details = boxed(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "Attributes")
        self.addWidget(self.tree)
        self.addWidget(self.details)
        self.setSizes([600, 400])
        self.tree.currentItemChanged.connect(self._describe)
        self.tree.itemChanged.connect(self.changed)

    @property
    def ticked_paths(self) -> list[str] | None:
        """None while the ticks are as they were first shown."""
        now = [path for path, node in self.nodes.items() if node.checkState(0) == ticked(True)]
        return None if now == [path for path, item in self._items.items() if item.used] else now

    def show_items(self, items: list[Item]) -> None:
        self._items = {item.path: item for item in items}
        with QSignalBlocker(self.tree):
            for item in items:
                parent, _, name = item.path.rpartition("/")
                shape = (
                    "" if item.shape is None else " × ".join(map("{:,}".format, item.shape)) or "1"
                )
                above = self.nodes.get(parent or "/", self.tree.invisibleRootItem())
                node = self.nodes[item.path] = QTreeWidgetItem(
                    above, [name or "/", shape, item.kind]
                )
                node.setData(0, ROLE.UserRole, item.path)
                if item.shape is not None:
                    node.setCheckState(0, ticked(item.used))
                shown = node.parent() if item.used else None
                while shown:
                    shown.setExpanded(True)
                    shown = shown.parent()
        self.nodes["/"].setExpanded(True)
        self.tree.setCurrentItem(self.nodes[next((item.path for item in items if item.used), "/")])

    def _describe(self, node: QTreeWidgetItem | None) -> None:
        if node:
            item = self._items[node.data(0, ROLE.UserRole)]
            lines = [f"{name}: {str(value)[:300]}" for name, value in item.attributes.items()]
            first = [f"First values: {item.first_values}"] if item.first_values else []
            self.details.setPlainText("\n".join([item.path, *first, *lines]))
