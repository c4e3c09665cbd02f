"""Asks which channels the selected marks belong to."""

from PySide6.QtWidgets import QWidget

from cpdgui.window.document.document import Document
from cpdgui.window.features.review.channel_picker import ChannelPicker
from cpdgui.window.widgets.basics import label, stack
from cpdgui.window.widgets.form_dialog import FormDialog


class MarkChannelsDialog(FormDialog):
    """The choice of the selected marks' channels."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        marks = document.selection
        title = f"Channels of {len(marks):,} marks" if marks[1:] else "Channels of this mark"
        super().__init__(parent, title)
        self._review, self._marks = document.review, marks
        chosen = document.selected.channels if document.selected else ()
        self.picker = ChannelPicker(list(document.traces), chosen)
        advice = label("Type names or tick them. With none, it belongs to all.", "muted")
        self.set_content(stack(self.picker, advice, grow=0))
        self.picker.list.setFocus()

    def apply(self) -> None:
        marks = [self._review.get(each.id) or each for each in self._marks]
        self._review.set_channels(marks, self.picker.chosen())
        self.accept()
