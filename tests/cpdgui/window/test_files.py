"""Opening, saving and exporting, and what happens when they go wrong."""

import sys

import pytest
import shiboken6
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from core.detection import pipeline
from core.evaluation.simulation import eeg, pump
from core.project.file import read_project
from cpdgui.logs import log_path
from cpdgui.window.shell.actions import COMMANDS
from cpdgui.window.shell.app import ErrorReporter
from cpdgui.window.widgets.form_dialog import FormDialog
from cpdgui.window.widgets.messages import choose_file
from tests.cpdgui.window.driver import LEFT, NO_KEYS, pause, wait_until

BAD_FILES = {
    "missing.csv": None,
    "empty.csv": b"",
    "picture.csv": b"\x89PNG\r\n\x1a\n" + bytes(200),
    "cut.h5": b"\x89HDF\r\n\x1a\n" + bytes(40),
    "words.csv": b"name,colour\npump,red\nfan,blue\n",
}


def test_the_pump_demo_opens_with_its_events_suggested(app):
    app.click(app.window.start_page.demo_buttons["pump"])
    app.settle()
    days = [mark.time / 86400 for mark in app.marks]
    assert days == pytest.approx(list(pump.EVENT_DAYS.values()), abs=0.25)
    assert len(app.document.recording.time.gaps) == 2


def test_the_eeg_demo_opens_with_its_seizure_suggested(app):
    app.click(app.window.start_page.demo_buttons["eeg"])
    app.settle()
    (mark,) = app.marks
    assert (mark.time, mark.end) == pytest.approx((eeg.ONSET, eeg.END), abs=1)
    assert app.document.scheme.name == "Seizure"


def test_a_dropped_file_opens(app, steps_csv):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(steps_csv))])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(99, 99), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
        QApplication.sendEvent(app.window, event)
    app.settle()
    assert app.document.path == steps_csv


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_one_sentence_and_the_open_one_stays(steps, tmp_path, name):
    if BAD_FILES[name] is not None:
        (tmp_path / name).write_bytes(BAD_FILES[name])
    steps.window.open_file(tmp_path / name)
    steps.settle()
    assert name in steps.banner
    assert ". " not in steps.banner
    assert len(steps.marks) == 3
    assert not (tmp_path / f"{name}.cpdproj").exists()


def test_too_few_samples_are_shown_with_the_reason(app, tmp_path):
    (tmp_path / "one.csv").write_text("level\n1.5\n")
    app.open(tmp_path / "one.csv")
    assert "sample" in app.banner


def test_a_changed_recording_is_pointed_out(steps, steps_csv):
    steps.key("Space", "A", "Ctrl+W")
    with steps_csv.open("a") as file:
        file.write("2024-03-01 08:33:20,1,2\n")
    steps.open(steps_csv)
    assert "has grown" in steps.banner
    assert steps.marks[0].status == "accepted"


def test_edits_wait_in_memory_while_the_project_cannot_be_written(steps, tmp_path):
    path, aside = steps.document.saver.path, tmp_path / "aside"
    steps.document.saver.flush()
    path.rename(aside)
    steps.key("Space", "1", "2")
    wait_until(lambda: "cannot be written" in steps.banner, 10)
    assert steps.window.status_bar.saved.text() == "Not saved"
    steps.key("Ctrl+Q")
    steps.dialog()
    steps.key("Return")
    steps.dialog_closed()

    aside.rename(path)
    steps.click(steps.window.banner.remedy_buttons[1])
    wait_until(lambda: steps.window.status_bar.saved.text() == "Saved", 10)
    assert [each.label for each in read_project(path).annotations] == ["Replace", "Repair"]


def test_the_export_dialog_counts_what_it_leaves_out_and_guards_files(steps, steps_csv, tmp_path):
    recording, taken = steps_csv.read_bytes(), tmp_path / "steps-annotations.csv"
    taken.write_text("earlier work")
    steps.key("Space", "A", "Ctrl+E")
    dialog = steps.dialog()
    assert dialog.tally.text() == "1 annotation will be written; 2 left out."
    steps.key("Return")
    assert "already exists" in steps.dialog().text()
    steps.key("Esc")
    steps.activate(dialog)
    steps.key("Ctrl+A")
    steps.type(str(steps_csv))
    steps.key("Return")
    assert "never written" in dialog.problem.text()
    assert (taken.read_text(), steps_csv.read_bytes()) == ("earlier work", recording)
    steps.key("Esc")


def test_an_unexpected_error_is_shown_and_logged_and_loses_nothing(steps, monkeypatch):
    steps.key("Space", "1")
    monkeypatch.setattr(sys, "excepthook", ErrorReporter(steps.window))
    monkeypatch.setattr(pipeline, "detect", lambda *_: 1 / 0)
    steps.key("D")
    assert str(log_path()) in steps.dialog().text()
    assert "Traceback" in log_path().read_text()
    steps.key("Return")
    steps.dialog_closed()
    steps.key("2")
    assert steps.document.saver.flush()
    assert len(read_project(steps.document.saver.path).annotations) == 2


def test_no_key_has_two_meanings_and_help_fits_a_small_screen(app):
    keys = [key for command in COMMANDS.values() for key in command.keys]
    assert len(keys) == len(set(keys))
    app.key("?")
    dialog = app.dialog()
    assert dialog.width() < 1300
    assert dialog.height() < 680
    app.key("Esc")


@pytest.mark.parametrize("ending", ["two escapes", "its owner ends", "the recording closes"])
def test_a_file_dialog_outlives_the_question_that_it_is_asking(steps, steps_csv, ending):
    """Qt asks in a loop of its own, with a box that lives on the stack."""
    chosen, asked = [], []
    owner = FormDialog(steps.workspace, "Export")
    owner.open()
    choose_file(owner, "Save", steps_csv, "CSV (*.csv)", chosen.append, saving=True)
    chooser = steps.dialog()

    def interrupt():
        asked.append(QApplication.activeModalWidget() is not chooser)
        if ending == "two escapes":
            QApplication.activeModalWidget().close()
            chooser.reject()
        elif ending == "its owner ends":
            owner.accept()
        else:
            steps.window.close_recording()
        pause(0.1)

    QTimer.singleShot(300, interrupt)
    chooser.accept()
    wait_until(lambda: not shiboken6.isValid(chooser), 10)
    assert (asked, chosen) == ([True], [])
