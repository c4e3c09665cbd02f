"""The marks and the entries of an open project, and their way to its file."""

from functools import cached_property
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from core.annotations.sign_off import is_signed_off
from core.project.file import EditRecord
from cpdgui.window.document.loading import Loaded
from cpdgui.window.document.marks import Marks, Styles
from cpdgui.window.document.saved import Saved, Value
from cpdgui.window.document.selection import MarkSelection
from cpdgui.window.widgets.workers import timer


class ProjectState(MarkSelection):
    """The part of `Document` that holds the marks, and saves what the project keeps."""

    marks_changed = Signal()
    saving_changed = Signal()
    warned = Signal(str)
    """A problem for the banner."""
    _save_attempted = Signal()

    def __init__(self, loaded: Loaded, parent: QObject) -> None:
        super().__init__(parent)
        self.review, self.scheme, self.saver = loaded.review, loaded.scheme, loaded.saver
        self.path = loaded.opened.recording.files[0]
        self._styles = Styles()
        self.saver.on_attempt = self._save_attempted.emit
        self._save_attempted.connect(self._announce_saving, Qt.ConnectionType.QueuedConnection)
        self._is_closed = False
        self._once_drawn = timer(self, 0, self.saver.save)

    @cached_property
    def marks(self) -> Marks:
        return Marks(self.review.annotations, self.scheme, self._styles)

    @property
    def signed_off(self) -> bool:
        """Whether a sign-off covers all of the recording."""
        return is_signed_off(self.review.state, self.view.duration)

    def saved(self, entry: Saved[Value]) -> Value:
        """The value that the project keeps for an entry. Change it only through `save`."""
        return entry.read(self.review.state)

    def save(self, entry: Saved[Value], value: Value) -> None:
        """Keep a value in the project. Undo does not reach it."""
        self._save({entry.key: entry.as_json(value, self.review.state)})

    def _save(self, record: EditRecord | dict[str, Any]) -> None:
        if isinstance(record, dict):
            self.review.state.update(record)
            if self._is_closed:  # A panel lives, and may note its state, until Qt deletes it.
                return
        self._write_once_drawn(record)
        self.saving_changed.emit()

    def _write_once_drawn(self, record: EditRecord | dict[str, Any]) -> None:
        """Writing would compete with drawing for the GIL. It counts as unsaved meanwhile."""
        self.saver.queue(record)
        if not self._once_drawn.isActive():
            self._once_drawn.start()

    def _announce_saving(self) -> None:
        self.saving_changed.emit()

    def _marks_changed(self) -> None:
        self.__dict__.pop("marks", None)
        self._set_selection(self.selection)
        self.marks_changed.emit()
        self._announce_selection()
