from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from core.errors import CpdError
from core.recording.model import Channel, Recording, Role
from core.recording.timebase import RegularTime

FAST = Channel.in_memory("fast", "V", RegularTime(4, 4), [1, 2, 3, 4])
SLOW = Channel.in_memory("slow", "", RegularTime(2, 1), [0, 1], Role.LABEL)


def test_reads_are_clipped_to_the_channel():
    assert FAST.read(-3, 2).tolist() == [1, 2]
    assert FAST.read(3, 99).tolist() == [4]
    assert FAST.read(9).tolist() == []


def test_mixed_rates():
    recording = Recording((SLOW, FAST))
    assert (recording.time, recording.duration, recording.signals) == (FAST.time, 2, (FAST,))


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(CpdError, match="'x'; choose from slow, fast"):
        Recording((SLOW, FAST)).channel("x")


def test_clock_time_across_daylight_saving():
    start = datetime(2024, 3, 31, 1, 30)
    assert Recording((FAST,)).clock_time(3600) is None
    assert Recording((FAST,), start).clock_time(3600).hour == 2
    zoned = Recording((FAST,), start.replace(tzinfo=ZoneInfo("Europe/Oslo")))
    assert zoned.clock_time(3600).isoformat() == "2024-03-31T03:30:00+02:00"


def test_leaving_the_block_releases_the_file():
    released = []
    with Recording((FAST,), release=lambda: released.append(True)):
        assert not released
    assert released == [True]
