import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.display.viewing.arrangement import Adjustment, Arrangement
from core.display.viewing.saved import saved_arrangement, to_saved

KEYS = list("abcde")
GROUPED = Arrangement().grouped("g", "bd")


def picture(arrangement, keys=KEYS):
    blocks = arrangement.blocks(keys)
    return "".join(f"({''.join(own)})" if group else own[0] for group, own in blocks)


@pytest.mark.parametrize(
    ("moved", "before", "expected"),
    [
        ("e", "a", "ea(bd)c"),
        ("e", "d", "a(bed)c"),
        ("b", None, "a(d)ceb"),
        ("d", "b", "a(db)ce"),
        ("bd", None, "ace(bd)"),
        ("a", "a", "a(bd)ce"),
    ],
)
def test_dropping_tracks(moved, before, expected):
    assert picture(GROUPED.placed(KEYS, moved, before)) == expected


@pytest.mark.parametrize(
    ("moved", "down", "expected"),
    [
        ("a", True, "(bd)ace"),
        ("b", True, "a(db)ce"),
        ("d", True, "a(b)dce"),
        ("b", False, "ab(d)ce"),
        ("bd", False, "(bd)ace"),
        ("a", False, "a(bd)ce"),
        ("e", True, "a(bd)ce"),
    ],
)
def test_moving_by_one(moved, down, expected):
    assert picture(GROUPED.stepped(KEYS, moved, down)) == expected


def test_a_new_track_follows_its_neighbour():
    assert picture(Arrangement(tuple("cab")), list("axbc")) == "caxb"


@given(st.lists(st.tuples(st.sets(st.sampled_from(KEYS), min_size=1), st.integers(0, 8))))
def test_no_edit_loses_or_doubles_a_track_and_all_come_back_from_json(edits):
    made = Arrangement(adjustments={"a": Adjustment(2, 0.5)}, scales={"eeg": 100})
    for keys, choice in edits:
        if choice < 6:
            made = made.placed(KEYS, keys, [*KEYS, None][choice])
        else:
            made = made.grouped("g", keys) if choice == 6 else made.stepped(KEYS, keys, choice == 7)
        members = [key for group in made.groups for key in group.members]
        assert (sorted(made.listed(KEYS)), len(set(members))) == (KEYS, len(members))
    assert saved_arrangement(json.loads(json.dumps(to_saved(made)))) == made


@given(st.floats(0.1, 10), st.floats(-0.5, 0.5), st.floats(0.1, 10), st.floats(-2, 2))
def test_magnifying_leaves_the_anchor_in_place(factor, anchor, gain, offset):
    def value(adjustment):
        low, high = adjustment.limits(10, 30)
        return low + (anchor + 0.5) * (high - low)

    before = Adjustment(gain, offset)
    assert value(before.magnified(factor, anchor)) == pytest.approx(value(before), abs=1e-6)
