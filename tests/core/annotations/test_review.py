from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.annotations.model import Status
from core.annotations.review import Review
from core.annotations.run import ElbowPoint, Suggestion
from core.project.file import EditRecord, read_project, save_records
from tests.core.annotations.runs import run_of

SUGGESTED, ACCEPTED, REJECTED = Status


def reviewing(*steps):
    review = Review(author="me")
    review.show(run_of(*steps))
    return review


def states(review):
    return [(each.time, each.status) for each in review.annotations]


def test_a_rerun_replaces_only_undecided_suggestions():
    review = reviewing([10.0, 20.0, 30.0, 40.0, 50.0])
    accepted, rejected, moved, deleted, _ = review.annotations
    review.accept(accepted)
    review.reject(rejected)
    review.move(moved, 35.0)
    review.delete(deleted)
    review.show(run_of([11.0, 18.0, 30.0, 34.0, 41.0, 60.0], name="second"))
    assert states(review) == [(10, ACCEPTED), (20, REJECTED), (35, ACCEPTED), (60, SUGGESTED)]


def test_a_decision_does_not_hide_a_close_neighbour():
    review = reviewing([10.0, 11.0, 12.0])
    review.reject(review.annotations[1])
    assert states(review) == [(10, SUGGESTED), (11, REJECTED), (12, SUGGESTED)]


def test_a_decision_on_one_channel_leaves_another_channels_change_open():
    def joint(time, channel):
        step = ElbowPoint(1.0, (Suggestion(time, 2.0, (channel,), limited=True),))
        return replace(run_of(name=channel), path=(step,))

    review = Review()
    review.show(joint(10.0, "a"))
    review.reject(*review.annotations)
    review.show(joint(11.0, "b"))
    assert states(review) == [(10, REJECTED), (11, SUGGESTED)]
    review.show(joint(11.0, "a"))
    assert states(review) == [(10, REJECTED)]


def test_a_note_keeps_a_suggestion_without_deciding_it():
    review = reviewing([10.0])
    review.note(review.annotations[0], "ask the night shift")
    review.show(review.run, 0)
    assert [(each.status, each.note) for each in review.annotations] == [
        (SUGGESTED, "ask the night shift")
    ]


def test_marks_at_one_time_stay_separate():
    review = Review()
    first, second = review.add(5.0, 10.0), review.add(8.0, 10.0)
    review.move(second, 5.0)
    review.delete(first)
    assert [each.id for each in review.annotations] == [second.id]


@pytest.mark.parametrize(("label", "left"), [("", 1), ("Repair", 2)])
def test_an_interval_absorbs_only_a_bare_mark(label, left):
    review = reviewing([10.0, 20.0])
    review.label(review.annotations[1], label)
    review.extend_to(*review.annotations)
    assert (review.annotations[0].duration, len(review.annotations)) == (10, left)


def test_an_edit_that_changes_nothing_is_not_recorded_and_a_new_one_ends_redo():
    review = reviewing([10.0])
    review.accept(*review.annotations)
    review.accept(*review.annotations)
    review.undo()
    assert (review.next_undo, states(review)) == (None, [(10, SUGGESTED)])
    review.add(50.0)
    assert review.redo() is None


ACTS = ["accept", "reject", "move", "label", "note", "delete", "add", "undo", "redo", "elbow"]


@given(st.lists(st.tuples(st.sampled_from(ACTS), st.integers(0, 99), st.text()), max_size=25))
def test_any_session_is_saved_whole_and_undone_to_nothing(tmp_path_factory, acts):
    review = reviewing([20.0], [20.0, 50.0], [10.0, 20.0, 51.0, 80.0])
    records = [review.run]
    review.on_edit = lambda action, edit: records.append(EditRecord(action, edit, "me"))
    for act, number, text in acts:
        marks = review.annotations
        if act in ("undo", "redo"):
            getattr(review, act)()
        elif act == "elbow":
            review.show(review.run, number % 4)
        elif act == "add":
            review.add(number / 3)
        elif marks:
            more = {"move": [number / 7], "label": [text], "note": [text]}.get(act, [])
            getattr(review, act)(marks[number % len(marks)], *more)

    path = tmp_path_factory.mktemp("session") / "project"
    save_records(path, [*records, {"run": "run", "steps": {"run": review.step}}], create=True)
    reopened = read_project(path).review()
    assert reopened.annotations == review.annotations
    assert (reopened.next_undo, reopened.next_redo) == (review.next_undo, review.next_redo)
    while reopened.undo():
        pass
    suggested = review.run.path[review.step].suggestions
    assert reopened.annotations == [each.annotation("run") for each in suggested]
