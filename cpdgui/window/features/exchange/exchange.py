"""Annotations going in and out."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from core.display.text import count_text
from core.exchange.edf_format import marks_of_events
from core.exchange.label_column import label_columns
from cpdgui.window.features.exchange.export_dialog import ExportDialog
from cpdgui.window.features.exchange.import_dialog import ImportAnnotationsDialog
from cpdgui.window.features.exchange.pack_dialog import PackDialog
from cpdgui.window.widgets.banner import Banner
from cpdgui.window.widgets.workers import Worker

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace

_OFFERED = "own_annotations_offered"


class Exchange(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space, self._document = space, space.document
        self._counter, self._packer = Worker(self), Worker(self)
        space.jobs.append(self._packer)
        self._counted = bool(self._document.state.get(_OFFERED))
        self.offer: Banner | None = None
        space.builder.busy_changed.connect(self._count_own)
        QTimer.singleShot(0, self, self._count_own)  # By then the builder has started.

    @property
    def has_own(self) -> bool:
        """Whether the recording may hold annotations. Reads nothing."""
        recording = self._document.recording
        unread = not isinstance(recording.events, tuple | list)
        return unread or bool(recording.events or label_columns(recording))

    def export(self) -> None:
        ExportDialog(self._document, self._space).open()

    def pack(self) -> None:
        PackDialog(self._document, self._packer, self._space).open()

    def import_file(self, path: Path | None = None) -> None:
        ImportAnnotationsDialog(self._document, self._space, path).open()

    def import_own(self) -> None:
        dialog = ImportAnnotationsDialog(self._document, self._space, self._document.path)
        dialog.imported.connect(self._withdraw_offer)
        dialog.open()

    def _count_own(self) -> None:
        """A long file's events take a pass through it, which waits until the tracks are drawn."""
        recording = self._document.recording
        if self._counted or self._space.builder.busy or not self.has_own:
            return
        self._counted = True
        self._counter.start(lambda _: len(marks_of_events(recording.events, None)), self._offer_own)

    def _offer_own(self, count: int) -> None:
        if count:
            self.offer = Banner()
            self.offer.setObjectName("offer")  # It is no warning, so it goes without the colour.
            self._space.tracks.column.insertWidget(0, self.offer)
            text = f"This recording has {count_text(count, 'annotation')} of its own."
            self.offer.say(text, ("Import…", self.import_own), problem=False)
            self.offer.dismiss_button.clicked.connect(self._withdraw_offer)

    def _withdraw_offer(self) -> None:
        self._document.remember(**{_OFFERED: True})
        if self.offer:
            self.offer.hide()
