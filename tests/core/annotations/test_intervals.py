"""Merging and splitting, finishing a review, and how the history tells of them."""

from dataclasses import replace

import pytest

from core.annotations.model import Status
from core.annotations.review import Review
from core.annotations.run import ElbowPoint, Suggestion
from core.display.text import TimeText
from core.project.file import EditRecord, Project
from core.project.history import summary, title
from core.project.retiming import retimed
from tests.core.annotations.runs import run_of
from tests.recordings import in_memory


@pytest.fixture
def review():
    review = Review(author="me")
    review.show(run_of([10.0, 20.0, 40.0]))
    return review


def test_a_merge_loses_no_word_and_is_one_edit(review):
    first = review.add(1.0, 4.0, label="Fault", note="hot", channels=("a",), limited=True)
    second = review.add(3.0, 1.0, label="Repair", note="cold", channels=("b",), limited=True)
    before = review.annotations
    whole = review.merge([first, second])
    assert (whole.time, whole.end, whole.label, whole.note) == (1, 5, "Fault", "hot; cold; Repair")
    assert (whole.channels, whole.limited) == (("a", "b"), True)
    review.undo()
    assert review.annotations == before


def test_a_merge_with_a_mark_of_all_channels_is_of_all_channels(review):
    whole = review.merge([review.add(1.0, channels=("a",), limited=True), review.add(3.0)])
    assert (whole.channels, whole.limited) == ((), False)


def test_merged_suggestions_do_not_come_back(review):
    review.merge(review.annotations)
    review.show(run_of([10.0, 20.0, 40.0], name="again"))
    assert [(each.time, each.end) for each in review.annotations] == [(10, 40)]


def test_both_halves_keep_the_label_and_channels(review):
    whole = review.add(1.0, 4.0, label="Fault", channels=("a",), limited=True)
    review.split(whole, 2.5)
    assert [(m.time, m.end, m.label, m.channels, m.limited) for m in review.annotations[:2]] == [
        (1, 2.5, "Fault", ("a",), True),
        (2.5, 5, "Fault", ("a",), True),
    ]


def test_finishing_rejects_the_rest_and_one_undo_takes_it_back(review):
    review.accept(review.annotations[0])
    review.finish(50.0)
    assert [each.status for each in review.annotations] == ["accepted", "rejected", "rejected"]
    assert review.state["reviewed"]["by"] == "me"
    review.undo()
    assert (review.state["reviewed"], review.annotations[1].status) == (None, Status.SUGGESTED)


def test_retiming_moves_a_suggested_interval_and_its_range():
    found = Suggestion(10.0, 2.0, (), duration=4.0, earliest=9.0, latest=12.0)
    run = replace(run_of(), path=(ElbowPoint(1.0, (found,)),))
    project = Project({"run": run.id}, [], {run.id: run})
    (moved,) = retimed(project, lambda time: 2 * time + 1).review().annotations
    assert (moved.time, moved.end, moved.earliest, moved.latest) == (21, 29, 19, 25)
    project.annotations = [found.annotation(run.id)]
    project.state["kept_sides"] = {"a": {"marks": [project.annotations[0].to_dict()]}}
    turned = retimed(project, lambda time: -time).review().annotations[0]
    assert (turned.time, turned.end, turned.earliest, turned.latest) == (-14, -10, -12, -9)
    after = retimed(project, lambda time: 2 * time + 1)
    assert after.review().annotations == [moved]
    assert after.state["kept_sides"] == {"a": {"marks": [moved.to_dict()]}}


def test_the_history_says_what_changed(review):
    text, told = TimeText(in_memory([0.0] * 50, timed=True), clock=False), []
    review.on_edit = lambda action, edit: told.append(
        (title(EditRecord(action, edit, "me")), *summary(edit, text))
    )
    review.label(review.annotations[0], "Fault")
    review.move(review.annotations[0], 12.0)
    review.label(review.annotations[0], "Repair")
    review.delete(review.annotations[1])
    review.undo()
    review.add(30.0, 5.0)
    review.reject(*review.annotations)
    assert told == [
        ("Label", "10 s", "accepted, label “Fault”"),
        ("Move", "12 s", "moved from 10 s to 12 s"),
        ("Label", "12 s", "label “Fault” → “Repair”"),
        ("Delete", "20 s", "deleted"),
        ("Undo delete", "20 s", "back to a suggestion"),
        ("Add", "30 s", "new interval of 5 s"),
        ("Reject", "4 marks", "rejected"),
    ]
