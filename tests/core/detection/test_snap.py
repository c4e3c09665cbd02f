import numpy as np
import pytest

from core.detection.settings import Settings
from core.detection.snap import fit_curve
from core.errors import CpdError
from core.recording.timebase import RegularTime
from tests.core.references import recording_of, steps

SETTINGS = [Settings(), Settings(method="pelt"), Settings(method="pelt", cost="meanvar")]
pytestmark = pytest.mark.parametrize("settings", SETTINGS, ids=repr)


def best_place_near(*arguments):
    return fit_curve(*arguments).best


def at_ten_hertz(values):
    return recording_of(x=(RegularTime(len(values), 10), values))


def test_it_stays_within_the_radius_and_between_the_neighbours(settings):
    recording = at_ten_hertz(steps([0, 50, 58], [100, 133, 100]))
    assert best_place_near(recording, settings, 10, 33.3, 21, 5) == 23.3
    assert 13 <= best_place_near(recording, settings, 10, 33.3, 15, 2) <= 17


@pytest.mark.parametrize("radius", [30, 90_000])
def test_it_is_exact_in_a_long_stretch(settings, radius):
    recording = at_ten_hertz(steps([0, 9], [1_234_567, 765_433]))
    assert best_place_near(recording, settings, 0, 200_000, 123_440, radius) == 123_456.7


def test_no_place_is_an_error(settings):
    with pytest.raises(CpdError, match="no place"):
        best_place_near(at_ten_hertz(steps([0], 100)), settings, 5, 5.1, 5, 1)
    with pytest.raises(CpdError, match="no place"):
        best_place_near(at_ten_hertz(np.full(100, np.nan)), settings, 0, 10, 5, 1)


@pytest.mark.parametrize("radius", [30, 90_000])
def test_the_curve_rises_in_time_and_spans_the_radius(settings, radius):
    recording = at_ten_hertz(steps([0, 9], [1_234_567, 765_433]))
    curve = fit_curve(recording, settings, 0, 250_000, 100_000, radius)
    assert (np.diff(curve.times) > 0).all()
    ends = [100_000 - radius, 100_000 + radius]
    assert curve.times[[0, -1]] == pytest.approx(ends, abs=radius / 100)


def test_a_channel_with_little_weight_does_not_pull(settings):
    time = RegularTime(200, 1)
    recording = recording_of(a=(time, steps([0, 5], [90, 110])), b=(time, steps([0, 50], 100)))
    assert best_place_near(recording, settings, 0, 200, 95, 20) == 100
    assert best_place_near(recording, settings.replace(weights="b=0.001"), 0, 200, 95, 20) == 90
