from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.display.text import TimeText
from core.display.typed_time import typed_length, typed_time
from core.errors import CpdError
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime

OSLO = datetime(2024, 10, 26, 22, tzinfo=ZoneInfo("Europe/Oslo"))


def text(seconds=3 * 86400, start=OSLO, clock=False, rate=100.0, timed=True):
    channel = Channel("x", "", RegularTime(round(seconds * rate), rate), np.arange)
    return TimeText(Recording((channel,), start, timed), clock)


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [
        *[("90", 90), ("1,5 s", 1.5), ("1,500", 1500), ("250ms", 0.25), ("1h 30m", 5400)],
        *[("2:05.25", 125.25), ("1:02:03", 3723), ("1 d 04:00:00", 100_800), ("50 %", 129_600)],
        *[("+30 s", 1030), ("−1:00", 940), ("End", 259_200), ("11 pm", 3600), ("26 Oct", 0)],
        *[("2024-10-26 23:00", 3600), ("2024-10-26T21:00:00Z", 3600), ("Oct 27", 7200)],
        *[("27.10.2024 0:30", 9000), ("27 October 2024, 4:00", 25_200)],
    ],
)
def test_the_forms_of_a_time(typed, seconds):
    assert typed_time(typed, text(), near=1000) == pytest.approx(seconds)


def test_a_clock_time_is_the_nearest_one_even_in_the_repeated_hour():
    by_clock = text(clock=True)
    assert typed_time("23:00", by_clock) == 3600
    assert typed_time("23:00", by_clock, near=80_000) == 3600 + 25 * 3600
    assert [typed_time("02:30", by_clock, near) for near in (0, 30_000)] == [16_200, 19_800]


@pytest.mark.parametrize("typed", ["", "soon", "1:75", "5 parsecs", "31 Feb", "nan", "13 pm"])
def test_what_is_no_time_is_refused_with_examples(typed):
    with pytest.raises(CpdError, match="is not a time; type one such as"):
        typed_time(typed, text())


@pytest.mark.parametrize("typed", ["09:15", "-5", "1e999", "2023-01-01", "9999-12-31 23:00"])
def test_a_time_outside_is_refused_and_never_read_another_way(typed):
    with pytest.raises(CpdError, match="outside the recording"):
        typed_time(typed, text(3600, clock=True))


def test_samples_and_lengths():
    samples = text(5000, None, rate=1, timed=False)
    assert (typed_time("1,200", samples), typed_length("30 samples", samples)) == (1200, 30)
    assert typed_length("2 min", text()) == 120
    with pytest.raises(CpdError, match="not a length"):
        typed_length("0", text())


@given(st.floats(0, 1), st.sampled_from([30, 900, 9e4, 5e7]), st.booleans(), st.booleans())
def test_whatever_is_shown_can_be_typed_back(share, duration, clock, zoned):
    shown = text(duration, OSLO if zoned else OSLO.replace(tzinfo=None), clock)
    seconds = round(share * duration, 2)
    for written in (shown.moment(seconds), shown.brief(seconds)):
        assert typed_time(written, shown, seconds) == pytest.approx(seconds, abs=1e-5)
