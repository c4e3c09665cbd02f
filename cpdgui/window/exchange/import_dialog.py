"""Shows what a file would add to the annotations, and adds it as one edit."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from core.errors import CpdError
from core.exchange.choices import READ_OPTIONS
from core.exchange.found import Found
from core.exchange.merging import Merge, plan_merge
from core.exchange.reading import read_annotations, table_outline
from core.progress import Progress
from core.readers.options import AmbiguousFile
from cpdgui.window.dialogs.base import FormDialog
from cpdgui.window.dialogs.messages import choose_file
from cpdgui.window.document import Document
from cpdgui.window.exchange.choices import Choices
from cpdgui.window.exchange.preview import Preview
from cpdgui.window.exchange.remarks import Remarks
from cpdgui.window.look.widgets import described, label, resize_within_screen, row
from cpdgui.window.workers import Worker

KINDS = "Annotations (*.csv *.tsv *.txt *.json *.h5 *.hdf5 *.edf *.bdf *.cpdproj)"
_TYPING_PAUSE_MS = 200


class ImportAnnotationsDialog(FormDialog):
    imported = Signal()

    def __init__(self, document: Document, parent: QWidget, path: Path | None = None) -> None:
        super().__init__(parent, "Import annotations", "Import")
        self._document = document
        self._reader = Worker(self)
        self._timer = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.path_line = described(
            QLineEdit(
                str(path or ""), placeholderText="An export, a project or any table of times"
            ),
            "File",
            "The file to take annotations from.",
        )
        browse = described(QPushButton("&Browse…", autoDefault=False), "Browse", "Choose the file.")
        self.choices = Choices()
        self.undecided_box = described(
            QCheckBox("Add as &undecided suggestions"),
            "Add as undecided suggestions",
            "Review each one before it counts as accepted.",
        )
        self.outside_box = described(
            QCheckBox("&Keep those outside the recording"),
            "Keep those outside the recording",
            "They are listed and exported, although no track shows them.",
        )
        self.preview = Preview(document.recording)
        self.tally = label()
        self.remarks = Remarks("What to know about this file", lines=4)

        left, right, sides, whole = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout()
        self.choices.setFixedWidth(38 * self.fontMetrics().horizontalAdvance("0"))
        left.addWidget(self.choices)
        left.addStretch()
        left.addWidget(self.undecided_box)
        left.addWidget(self.outside_box)
        for widget in (self.preview, self.tally, self.remarks):
            right.addWidget(widget, widget is self.preview)
        sides.addLayout(left)
        sides.addLayout(right, 1)
        top = row(label("File"), self.path_line, browse)
        top.setSpacing(8)
        whole.addLayout(top)
        whole.addLayout(sides, 1)
        self.set_content(whole)
        resize_within_screen(self, 1040, 560)

        self._timer.timeout.connect(self._read)
        self.path_line.textChanged.connect(self._take_path)
        self.choices.changed.connect(self._read_soon)
        self.undecided_box.toggled.connect(self._read_soon)
        self.outside_box.toggled.connect(self._read_soon)
        document.marks_changed.connect(self._read_soon)
        browse.clicked.connect(self._browse)
        self._reader.refused.connect(self._show_refusal)
        self.finished.connect(self._stop)
        self.path_line.setFocus()
        self._read()

    @property
    def reading(self) -> bool:
        return self._timer.isActive() or self._reader.busy

    @property
    def _path(self) -> Path:
        typed = self.path_line.text().strip().strip('"')
        return self._document.path.parent / (
            Path.home() / typed[2:] if typed[:2] == "~/" else typed
        )

    def apply(self) -> None:
        """Only what the preview has shown is imported."""
        document, merge = self._document, self.preview.rows.merge
        if merge is None or self.reading:
            return
        if entries := merge.apply(document.review, document.state):
            document.remember(**entries)
        document.hinted.emit(merge.summary(done=True))
        self.imported.emit()
        self.accept()

    def _browse(self) -> None:
        start = self._path if self._path.is_file() else self._document.path.parent
        choose_file(self, "Import from", start, KINDS, self._take_chosen)

    def _take_chosen(self, path: Path) -> None:
        self.path_line.setText(str(path))

    def _take_path(self) -> None:
        self.choices.reset()
        self._read_soon()

    def _read_soon(self) -> None:
        self._reader.cancel()
        self.ok_button.setEnabled(False)
        self._timer.start()

    def _stop(self) -> None:
        self._document.marks_changed.disconnect(self._read_soon)
        self._timer.stop()
        self._reader.cancel()

    def _read(self) -> None:
        document = self._document
        if not self.path_line.text().strip():
            self._show(None)
            self.tally.setText("Choose a file to see what it would add.")
            return
        kind = self.choices.format_box.currentData()
        read = partial(
            read_annotations,
            self._path,
            document.recording,
            kind,
            scheme=document.scheme,
            **self.choices.values,
        )
        plan = partial(
            plan_merge,
            existing=document.review.annotations,
            recording=document.recording,
            keep_outside=self.outside_box.isChecked(),
            undecided=self.undecided_box.isChecked(),
        )

        outline = partial(table_outline, self._path, kind, **self.choices.values)

        def work(progress: Progress) -> Merge | tuple[CpdError, Found | None]:
            try:
                return plan(read(progress=progress))
            except CpdError as error:
                return error, outline()

        def finish(answer: Merge | tuple[CpdError, Found | None]) -> None:
            if isinstance(answer, Merge):
                self._show(answer)
            else:
                self._show_refusal(*answer)

        self.ok_button.setEnabled(False)
        self.tally.setText("Reading…")
        self._reader.start(work, finish)

    def _show(self, merge: Merge | None) -> None:
        self.problem.hide()
        self.preview.rows.show(merge)
        self.ok_button.setEnabled(bool(merge and merge.new))
        self.tally.setText(merge.summary() if merge else "")
        self.remarks.say([_in_field_words(each) for each in merge.remarks] if merge else ())
        self.remarks.setVisible(bool(merge and merge.remarks))
        if merge:
            self.choices.offer(merge.found)

    def _show_refusal(self, error: CpdError, outline: Found | None = None) -> None:
        self._show(None)
        if outline:
            self.choices.offer(outline)
        sentence = _in_field_words(str(error))
        if isinstance(error, AmbiguousFile):
            self.choices.ask(error)
            sentence = re.sub(r"(; set “[^”]+”).*", r"\1 on the left.", sentence)
        self.refuse(CpdError(sentence))


def _in_field_words(sentence: str) -> str:
    for each in READ_OPTIONS:
        sentence = re.sub(rf"\b(set|change) {each.name}\b", rf"\1 “{each.label}”", sentence)
    return sentence.replace("to elapsed to keep", "to keep").replace(
        "to clock if", "to the clock if"
    )
