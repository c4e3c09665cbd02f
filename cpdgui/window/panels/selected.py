"""The selected mark: its decision, label and note."""

from collections.abc import Mapping

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLineEdit, QVBoxLayout

from cpdgui.window.describe import describe, when
from cpdgui.window.document import Document
from cpdgui.window.look.icons import swatch
from cpdgui.window.look.widgets import (
    ElidedLabel,
    Panel,
    action_button,
    described,
    label,
    row,
    tooltip,
)
from cpdgui.window.panels.before_after import BeforeAfter
from cpdgui.window.panels.fields import ComboBox

TYPING_PAUSE_MS = 1200
"""A note is saved after this pause, without waiting for Enter."""


class SelectedPanel(Panel):
    finished_typing = Signal()

    def __init__(self, document: Document, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document = document
        self._shown_id: str | None = None
        self._status, self._when = label(role="heading"), ElidedLabel(role="muted")
        self.label_box = described(ComboBox(), "Label", "Choose a label or type your own (L).")
        self.label_box.setEditable(True)
        self.label_box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.label_box.setCompleter(None)  # type: ignore[arg-type]
        line = self.label_box.lineEdit()
        assert line
        self._label_line = line
        line.setPlaceholderText("Label")
        self.note = described(QLineEdit(), "Note", "A remark that is exported with the mark (N).")
        self.note.setPlaceholderText("Note")
        self.before_after = BeforeAfter(document)
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)

        self.buttons = {
            name: action_button(actions[name], "outlined" if worded else "", worded)
            for name, worded in (
                ("accept", True),
                ("reject", True),
                ("snap", False),
                ("interval", False),
                ("mark_channels", False),
                ("delete", False),
            )
        }
        accept, reject, *others = self.buttons.values()
        column = QVBoxLayout()
        column.setContentsMargins(10, 7, 10, 6)
        column.setSpacing(5)
        heading = row(self._status, self._when)
        heading.setSpacing(8)
        heading.setStretch(1, 1)
        column.addLayout(heading)
        column.addLayout(row(accept, reject, None, *others))
        column.addWidget(self.label_box)
        column.addWidget(self.note)
        column.addWidget(self.before_after)
        self.column.addLayout(column)

        self.note.textEdited.connect(self._wait_for_pause)
        self._pause.timeout.connect(self.commit)
        self.label_box.activated.connect(self._pick_label)
        for each in (line, self.note):
            each.editingFinished.connect(self.commit)
            each.returnPressed.connect(self.finished_typing)
        document.selection_changed.connect(self._show)
        document.time_text_changed.connect(self._show)
        document.scheme_changed.connect(self._list_labels)
        self._list_labels()

    def commit(self) -> None:
        """Save what was typed, on the mark that it was typed for."""
        review = self._document.review
        for line, edit in ((self._label_line, review.label), (self.note, review.note)):
            if line.isModified():
                line.setModified(False)
                if mark := review.get(self._shown_id):
                    edit(mark, line.text().strip())

    def _wait_for_pause(self) -> None:
        self._pause.start()

    def _pick_label(self, number: int) -> None:
        self._label_line.setModified(False)
        if mark := self._document.selected:
            self._document.review.label(mark, self.label_box.itemText(number))
        self.finished_typing.emit()

    def _list_labels(self) -> None:
        self.label_box.clear()
        for number, each in enumerate(self._document.scheme.labels, 1):
            self.label_box.addItem(
                swatch(each.colour, str(number) if number < 10 else ""), each.name
            )
        self._show()

    def _show(self) -> None:
        document = self._document
        if (document.selected and document.selected.id) != self._shown_id:
            self.commit()
        mark = document.selected
        self._shown_id = mark.id if mark else None
        self._status.setText(mark.status.capitalize() if mark else "No mark selected")
        self._when.setText(when(mark, document.time_text) if mark else "Space selects one")
        self._when.setToolTip(tooltip(describe(mark, document.time_text) if mark else ""))
        text, note = (mark.label, mark.note) if mark else ("", "")
        if not self._label_line.isModified():
            self.label_box.setCurrentIndex(self.label_box.findText(text))
            self._label_line.setText(text)
        if not self.note.isModified() and self.note.text().strip() != note:
            self.note.setText(note)
        for each in (self.label_box, self.note):
            if each.hasFocus() and not mark:
                self.finished_typing.emit()
            each.setEnabled(mark is not None)
