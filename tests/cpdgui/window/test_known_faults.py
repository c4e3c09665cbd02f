"""Faults that users of other annotation tools report, each shown to be absent here."""

import pytest

from core.project.file import read_project


def spans(marks):
    return [(mark.time, mark.end) for mark in marks]


def reopen(app, path):
    app.quit()
    app.start()
    app.open(path)


def test_edits_to_a_suggestion_are_saved(steps):
    steps.key("Space", "N")
    steps.type("only a note")
    steps.key("Return")
    steps.drag(steps.canvas, steps.at(900), steps.at(1000))
    steps.key("Space", "5")
    # Read while the window is still open, as after a crash.
    assert steps.document.saver.flush()
    noted, moved, labelled = saved = read_project(steps.document.saver.path).review().annotations
    assert (noted.note, labelled.label) == ("only a note", "Fault")
    assert moved.time == pytest.approx(1000, abs=6)
    assert saved == steps.marks


def test_undo_after_moving_a_suggestion_does_not_empty_the_list(steps):
    before = steps.marks
    steps.drag(steps.canvas, steps.at(900), steps.at(1100))
    assert steps.marks != before
    steps.key("Ctrl+Z")
    assert steps.listed == before
    assert steps.review_list.model.rowCount() == 3


def test_a_drag_does_not_merge_overlapping_annotations(steps):
    review = steps.document.review
    first, second = review.add(500.0, 100.0, label="Fault"), review.add(700.0, 100.0, label="Fault")
    steps.drag(steps.canvas, steps.at(600), steps.at(850))
    assert review.get(second.id) == second
    assert spans([review.get(first.id)]) == [pytest.approx((500, 850), abs=6)]
    assert len(steps.marks) == 5


def test_delete_does_not_remove_all_that_overlap(steps):
    review = steps.document.review
    review.add(500.0, 300.0), review.add(500.0, 300.0), review.add(650.0)
    inner, before = review.add(560.0, 160.0), steps.marks
    steps.click(steps.canvas, steps.at(600))
    steps.key("Del")
    assert steps.marks == [mark for mark in before if mark != inner]


def test_annotations_are_not_shifted_on_reload_or_after_a_crop(steps, steps_csv):
    steps.key("Space", "Space", "A")
    steps.document.review.add(1000.123456789, 200.000001)
    before = steps.marks
    clock = [steps.document.recording.clock_time(time) for span in spans(before) for time in span]
    reopen(steps, steps_csv)
    assert steps.marks == before

    header, *rows = steps_csv.read_text().splitlines(keepends=True)
    steps.key("Ctrl+W")
    steps_csv.write_text("".join([header, *rows[150:]]))
    steps.open(steps_csv)
    recording = steps.document.recording
    assert steps.marks[0].time == 100
    assert [recording.clock_time(time) for span in spans(steps.marks) for time in span] == clock
