import numpy as np
import pytest

from core.recording.timebase import RegularTime, StampedTime

TIMES = [0, 0.5, 1, 60, 60.5]
BASES = [RegularTime(5, 2, [0, 60], [0, 3]), StampedTime(TIMES)]


@pytest.mark.parametrize("base", BASES)
def test_times_and_indices_across_a_gap(base):
    assert base.times().tolist() == TIMES
    assert base.times(2, 4).tolist() == [1, 60]
    assert base.index_from([-1, 0.5, 0.6, 30, 60.5, 61]).tolist() == [0, 1, 2, 3, 4, 5]
    assert [base.nearest(time) for time in (-5, 20, 40, 99)] == [0, 2, 3, 4]
    assert (base.gaps.tolist(), base.period, base.last) == ([[1, 60]], 0.5, 60.5)


@pytest.mark.parametrize("rate", [3, 256, 44100, 1 / 900])
def test_a_sample_time_leads_back_to_its_sample(rate):
    base = RegularTime(10**8, rate)
    indices = np.random.default_rng(0).integers(0, base.size, 1000)
    np.testing.assert_array_equal(base.index_from(base.time_at(indices)), indices)


@pytest.mark.parametrize("base", BASES)
def test_shifting_and_comparing(base):
    later = base.shifted(10)
    assert later.times().tolist() == [time + 10 for time in TIMES]
    assert later.rate == base.rate
    assert later.shifted(-10).same_times(base)
    assert not later.same_times(base)


def test_the_same_end_is_not_the_same_times():
    assert not RegularTime(5, 2, [0, 60.5], [0, 4]).same_times(BASES[0])
    assert not StampedTime([0, 0.5, 2, 60, 60.5]).same_times(BASES[1])


def test_repeated_stamps_leave_a_positive_period():
    assert StampedTime([0, 0, 0, 2]).period == 2
    assert StampedTime([0]).period == 1
