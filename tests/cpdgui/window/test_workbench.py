"""Several marks at once, the search, progress, the history and label schemes."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint

from core.annotations.scheme_files import read_scheme
from core.project.file import read_state
from cpdgui.window.features.review.listing import STRENGTH
from tests.cpdgui.window.driver import wait_until


def chosen(app):
    times = [mark.time for mark in app.document.selection]
    rows = app.review_list.table.selectionModel().selectedRows()
    assert sorted(app.listed[index.row()].time for index in rows) == times
    return times


def test_every_way_to_select_several(steps):
    table = steps.review_list.table
    steps.key("Space", "Ctrl+Space")
    assert chosen(steps) == [400, 900]
    with steps.holding("Ctrl"):
        steps.click(steps.canvas, steps.at(1400))
        steps.click(steps.canvas, steps.at(900))
    assert chosen(steps) == [400, 1400]
    steps.key("Esc")
    with steps.holding("Ctrl"):
        steps.drag(steps.canvas, steps.at(1600), steps.at(700))
    assert chosen(steps) == [900, 1400]
    steps.click(steps.canvas, steps.at(400))
    with steps.holding("Shift"):
        steps.click(steps.canvas, steps.at(1400))
    assert chosen(steps) == [400, 900, 1400]
    rows = [table.visualRect(table.model().index(n, 1)).center() for n in range(3)]
    steps.click(table.viewport(), rows[0])
    with steps.holding("Ctrl"):
        steps.click(table.viewport(), rows[2])
    assert chosen(steps) == [400, 1400]


def test_a_bulk_action_is_one_undo_step(steps):
    before = steps.marks
    for keys, done in [
        (["A"], lambda mark: mark.status == "accepted"),
        (["R"], lambda mark: mark.status == "rejected"),
        (["5"], lambda mark: mark.label == "Fault"),
        (["."], lambda mark: mark.time > mark.original_time),
        (["N", "X", "Return"], lambda mark: mark.note == "x"),
        (["Del"], lambda mark: False),
    ]:
        steps.key("Ctrl+A", *keys)
        assert all(map(done, steps.marks)), keys
        steps.key("Ctrl+Z")
        assert steps.marks == before


def test_the_search_narrows_the_list_and_the_keys(steps):
    steps.key("Space", "5", "1", "5", "Ctrl+F")
    steps.type("FAU")
    steps.key("Return")
    assert [mark.time for mark in steps.listed] == [400, 1400]
    assert steps.annotating.progress.text.text() == "2 of 3 listed"
    steps.key("Space")
    assert chosen(steps) == [1400]
    steps.key("Ctrl+A", "Del")
    assert [mark.label for mark in steps.marks] == ["Replace"]
    steps.key("Ctrl+F", "Ctrl+F")
    assert (steps.listed, steps.canvas.hasFocus()) == (steps.marks, True)


def test_undecided_marks_are_visited_by_strength(steps):
    weakest, middle, strongest = sorted(steps.marks, key=lambda mark: mark.strength)
    header = steps.review_list.table.horizontalHeader()
    steps.click(header.viewport(), QPoint(header.sectionViewportPosition(STRENGTH) + 20, 8))
    assert steps.listed == [strongest, middle, weakest]
    steps.document.review.accept(middle)
    steps.document.select(strongest)
    steps.key("U")
    assert steps.document.selected == weakest
    steps.key("Shift+U", "Ctrl+F")
    steps.choose(steps.review_list.search.kind, "UNDECIDED")
    steps.key("Esc", "A", "Space")
    assert steps.document.selected == weakest


def test_reviewed_with_nothing_found(steps):
    progress = steps.annotating.progress
    assert progress.text.text() == "3 to go, 0 accepted"
    steps.click(progress.box, QPoint(8, 8))
    steps.dialog()
    steps.key("Esc")
    steps.dialog_closed()
    assert not (progress.box.isChecked() or steps.document.review.state.get("reviewed"))
    steps.key("Ctrl+R")
    box = steps.dialog()
    steps.click(next(each for each in box.buttons() if "finish" in each.text()))
    steps.dialog_closed()
    assert (progress.text.text(), progress.box.isChecked()) == ("Reviewed, nothing found", True)
    assert steps.document.saver.flush()
    assert read_state(steps.document.saver.path)["reviewed"].keys() == {"by", "at", "spans"}
    steps.key("Ctrl+R")
    assert steps.document.saver.flush()
    assert read_state(steps.document.saver.path)["reviewed"] is None


def test_the_history_names_who_did_what(steps, steps_csv):
    steps.key("Space", "1")
    first = steps.document.review.author
    steps.window.commands.named["author"].trigger()
    steps.dialog()
    steps.type("Rater <b>2")
    steps.key("Return")
    steps.dialog_closed()
    steps.quit()
    steps.start()
    steps.open(steps_csv)
    steps.key("Space", "5", "R", "Space", "H")
    dialog = steps.dialog()
    assert [dialog.model.texts(n)[1:] for n in range(dialog.model.rowCount())] == [
        ("Rater <b>2", "Label", "08:06:40", "label “Replace” → “Fault”"),
        (first, "Label", "08:06:40", "accepted, label “Replace”"),
    ]
    steps.click(dialog.tabs, dialog.tabs.tabRect(0).center())
    assert dialog.count.text() == "3 edits"
    steps.key("Return")
    steps.dialog_closed()
    assert chosen(steps) == [900]


def test_the_reason_and_the_range_of_a_suggestion_show(steps):
    mark = replace(steps.marks[0], reason="Flow <b>rose", earliest=None, latest=None)
    steps.document.review.put("explain", [mark])
    steps.key("Space")
    steps.settle()
    plain = steps.canvas.grab().toImage()
    steps.document.review.put("explain", [replace(mark, earliest=300.0, latest=450.0)])
    steps.settle()
    banded = steps.canvas.grab().toImage()
    differs = [plain.pixel(x, 3) != banded.pixel(x, 3) for x in range(plain.width())]
    assert differs.index(True) == pytest.approx(steps.at(300).x(), abs=2)
    assert len(differs) - differs[::-1].index(True) == pytest.approx(steps.at(450).x(), abs=2)
    assert steps.selected_panel.reason.text() == "Flow <b>rose"


def test_a_typed_label_takes_the_schemes_spelling(steps):
    steps.key("Space", "L")
    steps.type("refit")
    steps.key("Return")
    assert steps.marks[0].label == "Refit"


def edit_cell(app, dialog, number, column, text):
    dialog.table.setFocus()
    dialog.table.setCurrentIndex(dialog.model.index(number, column))
    app.key("F2")
    app.type(text)
    app.key("Return")
    wait_until(dialog.table.hasFocus, 10)


def test_an_edited_scheme_renames_is_shared_and_is_undone_after_reopening(steps, steps_csv):
    steps.key("Space", "1", "Ctrl+L")
    dialog, original = steps.dialog(), steps.document.scheme
    edit_cell(steps, dialog, 0, 0, "Repair")
    steps.key("Return")
    assert "Two labels have the name “Repair”" in dialog.problem.text()
    edit_cell(steps, dialog, 0, 0, "Swap")
    edit_cell(steps, dialog, 12, 1, "2")
    dialog.load(steps_csv)
    steps.settle()
    assert "is not a label scheme" in dialog.problem.text()
    dialog.save(shared := steps_csv.with_name("site.json"))
    steps.settle()
    steps.key("Return")
    steps.dialog_closed()
    edited = steps.document.scheme
    assert read_scheme(shared) == edited != original
    steps.key("2")
    assert [mark.label for mark in steps.marks] == ["Swap", "Test", ""]
    assert steps.window.commands.named["label_2"].text() == "Test"

    other = steps_csv.with_name("next.csv")
    other.write_text("".join(steps_csv.read_text().splitlines(keepends=True)[:600]))
    steps.open(other)
    assert steps.document.scheme == edited
    steps.document.suggest_scheme("seizure")
    assert steps.document.scheme == edited

    steps.open(steps_csv)
    steps.key("Ctrl+Z", "Ctrl+Z")
    assert ([m.label for m in steps.marks], steps.document.scheme) == (
        ["Replace", "", ""],
        original,
    )
    steps.key("Ctrl+L")
    steps.dialog().load(shared)
    steps.settle()
    steps.key("Return")
    steps.dialog_closed()
    assert steps.marks[0].label == "Swap"
