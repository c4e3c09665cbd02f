"""Asks what to export and where, and writes it on a worker."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from core.annotations.model import Status
from core.display.text import count_text
from core.errors import CpdError
from core.exchange.export import Format
from core.exchange.formats import FORMATS, refuse_to_overwrite, write_export
from core.folders import data_folder
from cpdgui.window.dialogs.base import FormDialog
from cpdgui.window.dialogs.messages import choose_file, confirm
from cpdgui.window.document import Document
from cpdgui.window.look.widgets import described, label, row
from cpdgui.window.panels.fields import ComboBox
from cpdgui.window.workers import Worker

_STATUS_NAMES = {
    Status.ACCEPTED: "Accepted",
    Status.SUGGESTED: "Undecided suggestions",
    Status.REJECTED: "Rejected",
}


class ExportDialog(FormDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent, "Export annotations", "Export")
        self._document = document
        self._writer = Worker(self)
        self._confirmed: Path | None = None
        self.setMinimumWidth(560)
        self.format_box = described(ComboBox(), "Format", "The kind of file to write.")
        for each in FORMATS.values():
            self.format_box.add_choice(each.label, each.name)
        self.path_line = described(QLineEdit(), "File", "The file to write.")
        self.path_line.setText(str(self._usual_folder() / f"{document.path.stem}-annotations.csv"))
        browse = described(QPushButton("Browse…", autoDefault=False), "Browse", "Choose the file.")
        self.tally = label(role="muted")

        form = QFormLayout()
        form.setSpacing(8)
        form.addRow("File", row(self.path_line, browse))
        form.addRow("Format", self.format_box)
        self.status_boxes = {status: QCheckBox() for status in _STATUS_NAMES}
        for status, box in self.status_boxes.items():
            described(box, _STATUS_NAMES[status], "Write the annotations with this status.")
            box.setChecked(status is Status.ACCEPTED)
            box.toggled.connect(self._count)
            form.addRow("Include" if status is Status.ACCEPTED else "", box)
        form.addRow("", self.tally)
        self.set_content(form)

        self.format_box.activated.connect(self._match_ending)
        self.path_line.textChanged.connect(self._match_format)
        browse.clicked.connect(self._browse)
        self._writer.refused.connect(self.refuse)
        document.marks_changed.connect(self._count)
        self.path_line.selectAll()
        self._count()

    @property
    def _format(self) -> Format:
        return FORMATS[self.format_box.currentData()]

    @property
    def _statuses(self) -> list[Status]:
        return [status for status, box in self.status_boxes.items() if box.isChecked()]

    @property
    def _path(self) -> Path:
        typed = self.path_line.text().strip()
        path = self._usual_folder() / (Path.home() / typed[2:] if typed[:2] == "~/" else typed)
        return path if path.suffix or path.is_dir() else path.with_suffix(self._format.suffix)

    def _usual_folder(self) -> Path:
        """Beside the recording, unless that is read-only or hidden in the app's own folder."""
        folder = self._document.path.parent
        if self._document.saver.path.parent == folder and not folder.is_relative_to(data_folder()):
            return folder
        documents = QStandardPaths.writableLocation(
            QStandardPaths.StandardLocation.DocumentsLocation
        )
        return Path(documents) if Path(documents).is_dir() else Path.home()

    def _count(self) -> None:
        counts = self._document.marks.counts
        for status, box in self.status_boxes.items():
            box.setText(f"{_STATUS_NAMES[status]} ({counts[status]:,})")
        chosen = sum(counts[status] for status in self._statuses)
        left_out = counts.total() - chosen
        ending = f"; {left_out:,} left out." if left_out else "."
        self.tally.setText(f"{count_text(chosen, 'annotation')} will be written{ending}")

    def _match_ending(self) -> None:
        if not self._path.is_dir():
            self.path_line.setText(str(self._path.with_suffix(self._format.suffix)))

    def _match_format(self, text: str) -> None:
        fitting = [each for each in FORMATS.values() if text.lower().endswith(each.suffix)]
        if fitting and self._format not in fitting:
            self.format_box.setCurrentIndex(self.format_box.findData(fitting[0].name))

    def _browse(self) -> None:
        kinds = f"{self._format.label} (*{self._format.suffix})"
        choose_file(self, "Export to", self._path, kinds, self._take_chosen, saving=True)

    def _take_chosen(self, path: Path) -> None:
        self._confirmed = path  # The file dialog has already asked about replacing it.
        self.path_line.setText(str(path))

    def apply(self) -> None:
        try:
            path = self._path
            refuse_to_overwrite(path, self._document.recording.files)
            exists = path.is_file()
        except CpdError:
            raise
        except (OSError, ValueError) as error:
            raise CpdError(f"That is not a usable file name ({error}); give another.") from None
        if exists and path != self._confirmed:
            confirm(self, "Replace?", f"{path.name} already exists.", "Replace", self._write)
        else:
            self._write()

    def _write(self) -> None:
        export, path, kind = self._document.export(self._statuses), self._path, self._format
        sentence = f"Exported {count_text(len(export.annotations), 'annotation')} to {path}"

        def finish(_: None) -> None:
            self._document.hinted.emit(sentence)
            self.accept()

        self._writer.start(lambda _: write_export(export, path, kind), finish)
