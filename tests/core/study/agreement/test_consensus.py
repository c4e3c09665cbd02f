from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.annotations.model import Status
from core.annotations.review import Review
from core.study.agreement.consensus import Decisions, Take, consensus, project_edit
from core.study.agreement.pairing import pair_up
from tests.core.study.agreement.marks import mark, told

sets = st.lists(
    st.builds(mark, st.integers(0, 40), st.sampled_from([0, 6]), st.sampled_from(["", "x", "y"])),
    max_size=7,
    unique_by=lambda each: each.time,
)
takes = st.lists(st.sampled_from(Take), min_size=14, max_size=14)


def decided(pairs, choices):
    decisions = Decisions()
    for pair, take in zip((p for p in pairs if p.differences), choices, strict=False):
        decisions.decide(pair, take)
    return decisions


def accepted(review):
    return [each for each in review.annotations if each.status is Status.ACCEPTED]


@pytest.mark.parametrize(
    ("take", "times"),
    [
        ("a", [10, 50, 100]),
        ("b", [10, 53, 200]),
        ("both", [10, 50, 53, 100, 200]),
        ("neither", [10]),
    ],
)
def test_each_way_to_decide(take, times):
    pairs = pair_up([mark(10), mark(50), mark(100)], [mark(11), mark(53), mark(200)], 1)
    assert [each.time for each in consensus(pairs, decided(pairs, [Take(take)] * 3))] == times
    assert [each.time for each in consensus(pairs, Decisions(), Take(take))] == times


def test_an_agreed_mark_has_the_label_and_notes_of_both():
    pairs = pair_up([mark(10, note="first")], [mark(11, 0, "Repair", note="second")], 1)
    [agreed] = consensus(pairs, Decisions())
    assert (agreed.time, agreed.label, agreed.note) == (10, "Repair", "first\nsecond")


def test_decisions_outlast_another_tolerance_and_other_ids():
    stored = decided(pair_up([mark(50)], [mark(53)], 1), [Take.B]).kept
    apart = pair_up([mark(50)], [mark(53)], 0.1)
    assert len(apart) == 2 and not Decisions(stored).undecided(apart)
    assert told(consensus(apart, Decisions(stored))) == [(53, 0, "")]


@given(sets, sets, takes, takes, st.booleans())
def test_a_project_gets_the_consensus_and_loses_nothing(a, b, first, second, both_its_own):
    own = a + b if both_its_own else a
    review, pairs = Review(own), pair_up(a, b, 1)
    for choices in (first, second):
        decisions = decided(pairs, choices)
        review.put("consensus", project_edit(pairs, decisions, review.annotations, "name"))
        assert set(told(accepted(review))) == set(told(consensus(pairs, decisions)))
        assert [replace(review.get(m.id), status=Status.ACCEPTED) for m in own] == own
        assert project_edit(pairs, decisions, review.annotations, "name") == []


@given(sets, sets, takes)
def test_beside_the_raters_it_changes_no_mark(a, b, choices):
    pairs = pair_up(a, b, 1)
    decisions = decided(pairs, choices)
    edit = project_edit(pairs, decisions, a + b, "name", beside=True)
    assert set(told(edit)) == set(told(consensus(pairs, decisions)))
    assert {each.author for each in edit} <= {"consensus"}
    assert not {each.id for each in edit} & {each.id for each in a + b}


def test_what_is_undecided_stays_as_it_is():
    a = [mark(50)]
    assert project_edit(pair_up(a, [mark(200)], 1), Decisions(), a, "name") == []
