"""Asks which channels a mark belongs to."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from core.annotations.model import Annotation
from cpdgui.window.dialogs.base import FormDialog
from cpdgui.window.document import Document
from cpdgui.window.look.tables import ticked
from cpdgui.window.look.widgets import described, label, row


class MarkChannelsDialog(FormDialog):
    def __init__(self, document: Document, mark: Annotation, parent: QWidget) -> None:
        super().__init__(parent, "Channels of this mark")
        self._document, self._mark = document, mark
        self.list = described(QListWidget(), "Channels", "Space ticks a channel.")
        self.list.setObjectName("boxed")
        self._items = [QListWidgetItem(name, self.list) for name in document.traces]
        for item in self._items:
            item.setCheckState(ticked(item.text() in mark.channels))
        self.list.setCurrentRow(0)
        clear = described(QPushButton("Clear", autoDefault=False), "Clear", "Untick every channel.")
        clear.clicked.connect(self._clear)
        column = QVBoxLayout()
        column.addWidget(self.list)
        column.addLayout(row(label("With none ticked, it belongs to all.", "muted"), None, clear))
        self.set_content(column)

    def apply(self) -> None:
        chosen = [item.text() for item in self._items if item.checkState() == Qt.CheckState.Checked]
        review = self._document.review
        review.set_channels(review.get(self._mark.id) or self._mark, chosen)
        self.accept()

    def _clear(self) -> None:
        for item in self._items:
            item.setCheckState(ticked(False))
