import numpy as np
import pytest

from core.detection.settings import Settings
from core.detection.snap import best_place_near
from core.errors import CpdError
from core.recording.timebase import RegularTime
from tests.core.references import recording_of, steps

SETTINGS = [Settings(), Settings(method="pelt"), Settings(method="pelt", cost="meanvar")]
pytestmark = pytest.mark.parametrize("settings", SETTINGS, ids=repr)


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
