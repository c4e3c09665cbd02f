"""The self-test's checks of the window, which go through its commands and dialogs."""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEvent, qInstallMessageHandler
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog

from core.annotations.model import Status
from core.evaluation.simulation.demos import DEMOS
from core.exchange.reading import read_annotations
from cpdgui.self_test.check import Checks, expect
from cpdgui.self_test.samples import CHANGES, write_stepped
from cpdgui.window.document.save_dialog import SaveDialog
from cpdgui.window.features.exchange.export_dialog import ExportDialog
from cpdgui.window.features.report.dialog import ReportDialog
from cpdgui.window.features.view.feature import ViewFeature
from cpdgui.window.shell.app import start_qt
from cpdgui.window.shell.main_window import MainWindow
from cpdgui.window.shell.manual.dialog import ManualDialog
from cpdgui.window.widgets.icons import icon
from cpdgui.window.widgets.workers import Worker, stop_all_jobs

Dialog = TypeVar("Dialog", bound=QDialog)
_PATIENCE_SECONDS = 900
"""A checkout may have to compile first."""


def checks(folder: Path) -> Checks:
    qInstallMessageHandler(show_message)
    if QApplication.instance() is None:
        start_qt()
    trial, hook = _Trial(folder), sys.excepthook
    sys.excepthook = lambda kind, error, trace: trial.errors.append(error)
    try:
        yield "opens", trial.start
        yield "suggests changes in a recording", trial.open
        yield "saves a label and finds it on reopening", trial.label_and_reopen
        yield "exports", trial.export
        yield "writes a PDF report", trial.report
        yield "saves the view as PNG and SVG", trial.pictures
        for name in DEMOS:
            yield f"shows the demo {name}", partial(trial.demo, name)
        yield "shows the manual", trial.manual
    finally:
        trial.window.close()
        stop_all_jobs()
        trial.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        sys.excepthook = hook


def show_message(kind: object, context: object, text: str) -> None:
    """The offscreen platform's list of what it cannot do is of no interest."""
    if not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)


class _Trial:
    def __init__(self, folder: Path) -> None:
        self.window = MainWindow()
        self.errors: list[BaseException] = []
        """Those raised in Qt's slots, which do not reach the caller."""
        self._folder = folder
        self._recording = write_stepped(folder / "steps.csv")

    def start(self) -> None:
        self.window.showNormal()
        self.window.resize(1366, 768)
        self._settle()
        expect(not icon("app").pixmap(32).isNull(), "Icons cannot be drawn.")
        expect(self.window.fontMetrics().inFont("a"), "There is no font; install one.")

    def open(self) -> None:
        self._open(lambda: self.window.open_file(self._recording))
        times = [each.time for each in self.window.document.marks.annotations]
        expect(times == CHANGES, f"It suggested {times} instead of {CHANGES}.")

    def label_and_reopen(self) -> None:
        self._command("next", "label_1")
        labelled = self._accepted()
        self._command("close")
        self._open(lambda: self.window.open_file(self._recording))
        expect(labelled and labelled == self._accepted(), "The label was not kept.")

    def export(self) -> None:
        path = self._write("export", ExportDialog, "export.csv")
        written = [(each.time, each.label) for each in read_annotations(path).annotations]
        expect(written and written == self._accepted(), f"The export holds {written}.")

    def report(self) -> None:
        path = self._write("report", ReportDialog, "report.pdf")
        expect(path.is_file(), self.window.banner.text.text() or "No file was written.")
        expect(b"/FontFile" in path.read_bytes(), "The report has no text.")

    def pictures(self) -> None:
        for name in ("view.png", "view.svg"):
            self.window.space.feature(ViewFeature).export_picture(self._folder / name)
            self._settle()
            expect(not QImage(str(self._folder / name)).isNull(), f"{name} is not a picture.")

    def demo(self, name: str) -> None:
        self._open(lambda: self.window.opener.open_demo(name))
        expect(self.window.document.marks.annotations, "It suggested nothing.")
        self._command("next", "segment", "spectrogram", "snap", "theme_dark", "theme_light")

    def manual(self) -> None:
        dialog = self._dialog("manual", ManualDialog)
        expect(dialog.browser.toPlainText().strip(), "Its first page is empty.")
        dialog.close()

    def _accepted(self) -> list[tuple[float, str]]:
        marks = self.window.document.marks.annotations
        return [(each.time, each.label) for each in marks if each.status is Status.ACCEPTED]

    def _open(self, opening: Callable[[], None]) -> None:
        before = self.window.workspace
        opening()
        self._settle()
        opened = self.window.workspace not in (None, before)
        expect(opened, self.window.banner.text.text() or "It did not open.")

    def _write(self, command: str, kind: type[SaveDialog], name: str) -> Path:
        dialog = self._dialog(command, kind)
        dialog.path_line.setText(str(self._folder / name))
        dialog.ok_button.click()
        self._settle()
        return self._folder / name

    def _dialog(self, command: str, kind: type[Dialog]) -> Dialog:
        self._command(command)
        dialog = self.window.findChild(kind)
        expect(dialog, "The dialog did not open.")
        assert dialog
        return dialog

    def _command(self, *names: str) -> None:
        for name in names:
            action = self.window.commands.named[name]
            expect(action.isEnabled(), f"The command {name} is not available.")
            action.trigger()
            self._settle()

    def _settle(self) -> None:
        """Until every job and save has ended, and the window has been drawn."""
        end, quiet_turns = time.monotonic() + _PATIENCE_SECONDS, 0
        while quiet_turns < 5:
            expect(time.monotonic() < end, "The window did not finish its work.")
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            busy = any(worker.busy for worker in self.window.findChildren(Worker))
            saving = self.window.workspace and not self.window.document.saver.saved
            quiet_turns = 0 if busy or saving else quiet_turns + 1
            time.sleep(0.01)
        self.window.grab()
        if errors := self.errors[:]:
            self.errors.clear()
            raise errors[0]
