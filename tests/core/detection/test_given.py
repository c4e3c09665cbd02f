"""What a user gives, and what is said about it."""

import numpy as np
import pytest

from core.errors import CpdError
from cpdgui.detection import detect

STEP = np.random.default_rng(0).normal(np.repeat([0.0, 9.0], 100))


@pytest.mark.parametrize(
    "given",
    [
        {"min_size": "5 s"},
        {"resolution": "5 s"},
        {"method": "window", "window": "5 s"},
        {"steps": "average(period=5s)"},
        {"preset": "seizure"},
    ],
)
def test_a_length_of_time_needs_times(given):
    with pytest.raises(CpdError, match="cannot be 5 s; give a rate, or the length as a number"):
        detect(STEP, **given)
    assert detect(STEP, rate=2, **given).changepoints == [100]
