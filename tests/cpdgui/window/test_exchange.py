"""Importing and exporting in the window."""

import threading

import edfio
import numpy as np

from core.exchange import stretches
from core.exchange.reading import read_annotations
from cpdgui.window.widgets.workers import running_jobs
from tests.cpdgui.window.driver import pause, wait_until
from tests.workbooks import write_workbook


def start_import(app, path):
    app.key("Ctrl+Shift+I")
    dialog = app.dialog()
    app.type(str(path))
    wait_until(lambda: not dialog.reading, 20)
    return dialog


def choose(app, dialog, option, value):
    app.choose(dialog.choices.boxes[option], value)
    wait_until(lambda: not dialog.reading, 20)


def accepted(app):
    return [(m.time, m.label, m.note) for m in app.marks if m.status == "accepted"]


def test_a_log_is_asked_about_previewed_and_imported_as_one_edit(steps, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(
        "Date;Action;Who\n01/03/2024 08:06:40;repair;<b>Ann\n02/03/2024 09:00;Check;Bo\n"
    )
    dialog = start_import(steps, log)
    assert "more than one order; set “Date order”" in dialog.problem.text()
    assert not dialog.ok_button.isEnabled()
    choose(steps, dialog, "date_order", "dmy")
    assert dialog.tally.text() == "1 annotation will be added; 1 outside the recording."
    assert "Check at 2024-03-02 09:00:00" in dialog.remarks.toPlainText()
    choose(steps, dialog, "note_column", "Who")
    rows = dialog.preview.rows
    assert rows.data(rows.index(0, 4)) == "<b>Ann"
    steps.click(dialog.ok_button)
    steps.dialog_closed()
    assert accepted(steps) == [(400, "Repair", "<b>Ann")]
    assert [mark.time for mark in steps.marks] == [400, 900, 1400]
    steps.key("Ctrl+Z")
    assert accepted(steps) == []


def test_columns_can_be_chosen_for_a_table_that_cannot_be_read_as_it_stands(steps, tmp_path):
    (tmp_path / "log.csv").write_text("start,seconds\n2024-13-45,100\n2024-14-45,200\n")
    dialog = start_import(steps, "log.csv")
    assert "none of its times can be read" in dialog.problem.text()
    choose(steps, dialog, "start_column", "seconds")
    assert dialog.tally.text() == "2 annotations will be added."
    steps.key("Esc")


def test_a_workbooks_sheet_is_chosen_even_after_a_refusal(steps, tmp_path):
    sheets = {"A": [["seconds", "job"], [100, "Check"]], "B": [], "C": [["at [s]"], [200], [300]]}
    dialog = start_import(steps, write_workbook(tmp_path / "jobs.xlsx", sheets))
    assert dialog.choices.boxes["sheet"].currentText() == "A"
    choose(steps, dialog, "label_column", "job")
    choose(steps, dialog, "sheet", "B")
    assert "is empty" in dialog.problem.text()
    choose(steps, dialog, "sheet", "C")
    assert dialog.tally.text() == "2 annotations will be added."
    steps.key("Esc")


def test_the_dialog_says_what_a_format_loses_and_its_file_adds_nothing_twice(steps, tmp_path):
    steps.key("Space", "1", "Ctrl+E")
    dialog = steps.dialog()
    steps.key("Tab", "Tab", "S")
    steps.settle()
    assert dialog.path_line.text() == str(tmp_path / "steps_events.tsv")
    assert dialog.tally.text() == "0 annotations will be written; 3 left out."
    assert "1 annotation with no duration" in dialog.losses.toPlainText()
    steps.key("Up", "Return")
    steps.dialog_closed()
    assert [m.label for m in read_annotations(tmp_path / "steps_events.tsv").annotations] == [
        "Replace"
    ]
    dialog = start_import(steps, "steps_events.tsv")
    assert dialog.tally.text() == "0 annotations will be added; 1 already here."
    steps.key("Esc")
    steps.dialog_closed()
    steps.key("Ctrl+E")
    assert steps.dialog().format_box.currentData() == "bids"
    steps.key("Return")
    assert (
        "steps_events.tsv and steps_events.json already exist. Other people"
        in steps.dialog().text()
    )
    steps.key("Esc")
    steps.dialog().reject()


def test_a_long_export_shows_progress_and_can_be_cancelled(steps, tmp_path, monkeypatch):
    released, parts = threading.Event(), stretches.with_samples
    monkeypatch.setattr(stretches, "with_samples", lambda *a: released.wait(20) and parts(*a))
    before = set(tmp_path.iterdir())
    steps.key("Ctrl+E")
    dialog = steps.dialog()
    steps.choose(dialog.format_box, "samples")
    steps.key("Return")
    wait_until(dialog.meter.isVisible, 10)
    steps.key("Esc")
    released.set()
    steps.dialog_closed()
    wait_until(lambda: not running_jobs, 10)
    assert {each for each in tmp_path.iterdir() if "cpdproj" not in each.name} <= before


def test_an_edfs_own_annotations_are_offered_until_they_are_taken(app, tmp_path):
    path, values = tmp_path / "eeg.edf", np.random.default_rng(0).standard_normal(2500)
    events = [edfio.EdfAnnotation(100, 20, "sz@@T3")]
    edfio.Edf([edfio.EdfSignal(values, 1, label="T3")], annotations=events).write(path)
    app.window.open_file(path)
    app.settle()
    offer = app.exchange.offer
    assert offer.text.text() == "This recording has 1 annotation of its own."
    pause(0.05)
    app.click(offer.remedy_buttons[0])
    dialog = app.dialog()
    wait_until(lambda: not dialog.reading, 20)
    app.key("Return")
    app.dialog_closed()
    assert accepted(app) == [(100, "Seizure", "")]
    app.window.close()
    app.start()
    app.window.open_file(path)
    app.settle()
    assert (accepted(app), app.exchange.offer) == ([(100, "Seizure", "")], None)
