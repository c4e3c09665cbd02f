from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.display.text import DAY, TimeText, distinct_texts, duration_text, value_text
from core.display.ticks import time_ticks
from core.recording.timebase import RegularTime
from tests.recordings import in_memory

BERLIN = datetime(2024, 3, 30, 23, 10, tzinfo=ZoneInfo("Europe/Berlin"))


def text_for(size, rate, start=None, timed=True):
    recording = in_memory(np.zeros(size), RegularTime(size, rate), start=start, timed=timed)
    return TimeText(recording, clock=True)


@pytest.mark.parametrize(
    ("text", "seconds", "expected"),
    [
        (text_for(9000, 200), 15.15, "15.150 s"),
        (text_for(9000, 10), 119.99, "2:00.0"),
        (text_for(9000, 1 / 60), 90061, "1 d 01:01:01"),
        (text_for(9000, 1, timed=False), 1234, "1234"),
        (text_for(9000, 1, BERLIN), 3 * 3600 - 0.001, "2024-03-31 03:10:00"),
    ],
)
def test_moments(text, seconds, expected):
    assert text.moment(seconds) == expected


def test_durations_and_values():
    lengths = [0.02, 5, 150, 9000, 3 * DAY]
    assert list(map(duration_text, lengths)) == ["20 ms", "5 s", "2.5 min", "2.5 h", "3 days"]
    assert list(map(value_text, [-1.5, 12345.6, 1.3e7, 2e-19])) == [
        "−1.5",
        "12350",
        "1.3e7",
        "2e−19",
    ]
    assert len(set(distinct_texts(1e8 + 1, 1e8 + 3))) == 2


def test_ticks_follow_the_clock_across_a_daylight_saving_change():
    ticks = time_ticks(text_for(9000, 0.1, BERLIN), 0, 4 * 3600, 4)
    assert [tick.label for tick in ticks] == ["31 Mar", "01:00", "03:00", "04:00"]
    assert [tick.time for tick in ticks] == [3000, 6600, 10200, 13800]


@given(st.floats(0, 1e7), st.floats(-4, 9), st.sampled_from([None, BERLIN, datetime(1999, 1, 1)]))
def test_any_span_gets_a_few_ticks_in_order(start, magnitude, origin):
    stop = start + 10**magnitude
    times = [tick.time for tick in time_ticks(text_for(10, 1e-8, origin), start, stop, 8)]
    assert 2 <= len(times) <= 10
    assert times == sorted(times)
    assert start - 1e-6 <= times[0] <= times[-1] <= stop + 1e-6
