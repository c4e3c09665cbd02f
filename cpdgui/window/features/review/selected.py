"""The selected marks: the reason, the decision, the label and the note."""

from collections import Counter
from collections.abc import Mapping
from operator import attrgetter

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy

from core.annotations.fields import field_lines
from core.annotations.jobs import is_job
from core.annotations.model import Annotation, Status
from cpdgui.window.document.describe import channel_list, describe, when
from cpdgui.window.document.document import Document
from cpdgui.window.features.review.before_after import BeforeAfter
from cpdgui.window.widgets.basics import (
    ElidedLabel,
    Panel,
    action_button,
    described,
    key_of,
    label,
    row,
    stack,
    tooltip,
)
from cpdgui.window.widgets.fields import ComboBox, line_edit
from cpdgui.window.widgets.icons import swatch
from cpdgui.window.widgets.workers import timer
from cpdgui.window.widgets.wrapped_label import WrappedLabel

TYPING_PAUSE_MS = 1200
"""A note is saved after this pause, without waiting for Enter."""
REASON_LINES = 3
"""Fixed, so that the tracks do not jump from mark to mark. A seizure's takes all three."""
_FULL_LETTERS, _WORDED_LETTERS = 115, 90


class SelectedPanel(Panel):
    """The strip under the tracks that explains and edits the selected marks."""

    finished_typing = Signal()

    def __init__(self, document: Document, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document = document
        self._actions = actions
        self._shown: list[Annotation] = []
        self._status, self._when = label(role="heading"), ElidedLabel(role="muted")
        self.reason = WrappedLabel(REASON_LINES)
        self.reason.setAccessibleName("Why it was suggested")
        self.label_box = described(ComboBox(), "Label")
        self.label_box.setEditable(True)
        self.label_box.setMinimumContentsLength(10)
        self.label_box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.label_box.setCompleter(None)  # type: ignore[arg-type]
        line = self.label_box.lineEdit()
        assert line
        self._label_line = line
        line.setPlaceholderText("Label")
        self.note = line_edit("Note", placeholder="Note")
        self.before_after = BeforeAfter(document)
        self.before_after.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._pause = timer(self, TYPING_PAUSE_MS, self.commit)

        self.buttons = {
            n: action_button(actions[n], "outlined", True) for n in ("accept", "reject")
        }
        for name in ("snap", "interval", "mark_channels", "delete"):
            self.buttons[name] = action_button(actions[name])
        why = stack(row(self._status, self._when, spacing=8, grow=1), self.reason, spacing=0)
        self._edits = stack(row(*self.buttons.values(), self.label_box), self.note, spacing=4)
        parts = why, self.before_after, self._edits
        self._strip = row(*parts, margins=(10, 2, 8, 2), spacing=16, grow=0)
        self._strip.setStretch(1, 1)
        self.column.addLayout(self._strip)
        self.label_box.setMinimumWidth(70)
        self.setMinimumWidth(440)  # Its buttons drop their words before it gets so narrow.
        self.note.textEdited.connect(lambda: self._pause.start())
        self.label_box.activated.connect(self._pick_label)
        for each in (line, self.note):
            each.editingFinished.connect(self.commit)
            each.returnPressed.connect(self.finished_typing)
        document.selection_changed.connect(self._show)
        document.time_text_changed.connect(self._show)
        document.scheme_changed.connect(self._list_labels)
        for name in ("label", "note"):
            actions[name].changed.connect(self._name_keys)
        self._name_keys()
        self._list_labels()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A narrow strip leaves the comparison of before and after to the segment panel."""
        letters = self.width() / self.fontMetrics().horizontalAdvance("0")
        self.before_after.setHidden(letters < _FULL_LETTERS or self.reason.isHidden())
        styles, worded = Qt.ToolButtonStyle, letters >= _WORDED_LETTERS
        style = styles.ToolButtonTextBesideIcon if worded else styles.ToolButtonIconOnly
        for name in ("accept", "reject"):
            self.buttons[name].setToolButtonStyle(style)

    def trim(self, short: bool) -> None:
        """Take one line in a short window, where the review list gives the reason."""
        self._strip.setContentsMargins(10, 2 * (not short), 8, 2 * (not short))
        self.reason.setHidden(short)
        self.before_after.setHidden(short)
        ways = self._edits.Direction
        self._edits.setDirection(ways.LeftToRight if short else ways.TopToBottom)

    def commit(self) -> None:
        """Save what was typed, on the marks that it was typed for."""
        review = self._document.review
        for line, edit in ((self._label_line, self._label), (self.note, review.note)):
            if line.isModified():
                line.setModified(False)
                marks = filter(None, (review.get(each.id) for each in self._shown))
                edit(list(marks), line.text().strip())

    def _label(self, marks: list[Annotation], typed: str) -> None:
        self._document.review.label(marks, self._document.scheme.spelling(typed))

    def _pick_label(self, number: int) -> None:
        self._label_line.setModified(False)
        self._document.review.label(self._document.selection, self.label_box.itemText(number))
        self.finished_typing.emit()

    def _list_labels(self) -> None:
        self.label_box.clear()
        for each in self._document.scheme.labels:
            self.label_box.addItem(swatch(each.colour, each.key), each.name)
        self._show()

    def _show(self) -> None:
        document = self._document
        typing = self._label_line.isModified() or self.note.isModified()
        if typing and [a.id for a in document.selection] != [a.id for a in self._shown]:
            self.commit()
        mark, self._shown = document.selected, document.selection
        self._describe(mark)
        text, note = (_shared(self._shown, name) for name in ("label", "note"))
        goes_on = self.label_box.hasFocus() and self._label_line.text().strip() == text != ""
        if not (self._label_line.isModified() or goes_on):
            self.label_box.setCurrentIndex(self.label_box.findText(text))
            self._label_line.setText(text)
            self._label_line.setCursorPosition(0)
        if not self.note.isModified() and self.note.text().strip() != note:
            self.note.setText(note)
            self.note.setCursorPosition(0)
        for each in (self.label_box, self.note):
            if each.hasFocus() and not mark:
                self.finished_typing.emit()
            each.setEnabled(mark is not None)

    def _how_to_select(self) -> str:
        return f"{key_of(self._actions['next']) or 'A click'} selects one"

    def _name_keys(self) -> None:
        self.label_box.setToolTip(self._actions["label"].toolTip())
        self.note.setToolTip(self._actions["note"].toolTip())

    def _describe(self, mark: Annotation | None) -> None:
        text, marks = self._document.time_text, self._shown
        if marks[1:]:
            counts = Counter(each.status for each in marks)
            self._status.setText(f"{len(marks):,} marks")
            self._when.setText(f"{text.brief(marks[0].time)} to {text.brief(marks[-1].end)}")
            states = ", ".join(f"{counts[each]:,} {each}" for each in Status if counts[each])
            remark = f"{states}. Each edit applies to all of them."
        else:
            early = self._document.early
            status = mark.status.capitalize() if mark else "No mark selected"
            is_early = early and mark and mark.run == early.run and mark.status is Status.SUGGESTED
            self._status.setText("Early suggestion" if is_early else status)
            self._when.setText(when(mark, text) if mark else self._how_to_select())
            self._when.setToolTip(tooltip(describe(mark, text) if mark else ""))
            fields = " · ".join(map(_unbroken, field_lines(mark, text.brief))) if mark else ""
            # A seizure's reason fills the strip, and matters less than what the rater has found.
            parts = [_origin(mark), fields][:: -1 if mark.duration else 1] if mark else []
            remark = "\n".join(filter(None, parts))
        self.reason.setText(self._document.shortened(remark))
        self.reason.setToolTip(tooltip(remark))


def _unbroken(text: str) -> str:
    """A short field stays on one line with its name."""
    return text.replace(" ", "\N{NO-BREAK SPACE}") if len(text) < 36 else text


def _origin(mark: Annotation) -> str:
    if mark.reason:
        return mark.reason
    if is_job(mark):
        return ""
    where = f" on {channel_list(mark.channels)}" if mark.channels else ""
    return f"Suggested{where}" if mark.run else f"Marked{where} by {mark.author or 'a person'}"


def _shared(marks: list[Annotation], name: str) -> str:
    values = set(map(attrgetter(name), marks))
    return str(values.pop()) if len(values) == 1 else ""
