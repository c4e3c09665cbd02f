"""Asks where to pack the recording and its project for a colleague."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.project.packing import require_zip_name, write_pack
from cpdgui.window.document.document import Document
from cpdgui.window.document.save_dialog import SaveDialog, tell_written
from cpdgui.window.widgets.basics import label
from cpdgui.window.widgets.fields import check_box
from cpdgui.window.widgets.workers import Worker


class PackDialog(SaveDialog):
    """Asks for the ZIP file, and whether the recording goes in."""

    def __init__(self, document: Document, writer: Worker, parent: QWidget) -> None:
        super().__init__(document, parent, "Pack for a colleague", "Pack", "-project.zip")
        self._writer = writer
        self.recording_box = check_box(
            "The recording too", "Untick it if they have it.", checked=True
        )
        self.form.addRow("Include", self.recording_box)
        self.form.addRow("", label("Your colleague unpacks it and opens the recording.", "muted"))
        self.set_content(self.form)

    def targets(self) -> list[Path]:
        require_zip_name(self.path)
        return [self.path]

    def write(self) -> None:
        document, path, whole = self.document, self.path, self.recording_box.isChecked()
        saver, files = document.saver, document.recording.files
        self._writer.start(
            lambda progress: write_pack(path, saver.snapshot(), files, whole, progress),
            lambda remarks: tell_written(document, f"Packed the project into {path}", remarks),
            "Packing",
        )
        self.accept()
