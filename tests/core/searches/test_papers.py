"""The claims that docs/reference/validation.md makes of the searches."""

import numpy as np
import pytest

from cpdgui.detection import detect
from tests.validation.lavielle_annealing import EXAMPLES, excess


def test_crops_gives_18_segmentations_of_the_heart_rate(shared_data):
    samples = np.loadtxt(shared_data / "reference" / "np_heartrate.csv", skiprows=1)
    result = detect(samples, method="pelt", cost="ecdf", min_size=1, penalty_range=(25, 200))
    assert len(result.path) == 18


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("example", EXAMPLES)
def test_annealing_reaches_the_exact_optimum(example, seed):
    assert excess(example, "annealing", seed) == pytest.approx(0, abs=1e-6)
