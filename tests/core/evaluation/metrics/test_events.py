import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

import cpdgui
from core.errors import CpdError
from core.evaluation.metrics.events import event_scores

# The rules' own limits, and times beside them, come up often.
seconds = st.sampled_from([0, 0.04, 0.1, 29.9, 30, 60, 60.1, 89.9, 90, 300, 300.1, 600])
lengths = seconds | st.floats(0, 700)


@st.composite
def events(draw):
    now, drawn = 0.0, []
    for gap, length in draw(st.lists(st.tuples(lengths, lengths), max_size=7)):
        drawn.append((now + gap, now + gap + length))
        now += gap + length
    return drawn


@settings(max_examples=200)
@given(events(), events(), lengths, st.sampled_from([(30, 60, 90, 300), (0, 2, 0, 45)]))
def test_scores_equal_those_of_timescoring(truth, found, tail, rules):
    size = math.ceil(max([end for _, end in truth + found], default=0) + tail) + 1
    before, after, gap, longest = rules
    theirs = EventScoring(
        Annotation(truth, 1, size),
        Annotation(found, 1, size),
        EventScoring.Parameters(before, after, 0, longest, gap),
    )
    ours = event_scores(
        truth[::-1], found, size, before=before, after=after, least_gap=gap, longest=longest
    )
    counts = theirs.refTrue, theirs.tp, theirs.fp
    shares = theirs.sensitivity, theirs.precision, theirs.f1, theirs.fpRate
    assert ours == pytest.approx((*counts, *shares), nan_ok=True)


def test_a_worked_example():
    truth = [(100, 140), (1000, 1400)]  # The second is split in two.
    found = [(60, 75), (1380, 1390), (3000, 3010), (3050, 3060)]  # The last two are merged.
    scores = cpdgui.metrics.event_scores(truth, found, 3600)
    assert scores == pytest.approx((3, 2, 1, 2 / 3, 2 / 3, 2 / 3, 24))


def test_an_event_inside_another_does_not_shorten_it():
    assert event_scores([(100, 380), (110, 120)], [(370, 375)], 1000).hits == 1


@pytest.mark.parametrize(
    ("truth", "duration"),
    [([(5, 1)], 9), ([1, 2], 9), ([(0, math.nan)], 9), ([], 0), ([(0, 1e18)], 9)],
)
def test_bad_input_is_refused(truth, duration):
    with pytest.raises(CpdError):
        event_scores(truth, [], duration)
