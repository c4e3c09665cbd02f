"""The quick medians and orders are numpy's."""

import numpy as np
import pytest

from core.arrays import median, quantile, running_totals, stable_order


@pytest.mark.parametrize("size", [1, 2, 7, 500])
def test_the_median_is_numpys(size):
    values = np.random.default_rng(size).normal(size=size)
    assert median(values) == np.median(values)


@pytest.mark.parametrize("size", [0, 1, 2, 3000])
def test_equal_values_keep_their_order(size):
    values = np.random.default_rng(size).choice([-np.inf, -1, -0.0, 0, 2.5, np.inf, np.nan], size)
    assert np.array_equal(stable_order(values), np.argsort(values, kind="stable"))


def test_quantiles_and_running_totals_are_those_of_numpy():
    random = np.random.default_rng(0)
    for size in range(1, 60):
        values = random.normal(size=(2, size))
        for share in (0, 0.25, 0.9, 0.98, 1):
            assert quantile(values[0], share) == np.quantile(values[0], share)
        assert np.array_equal(running_totals(values), np.pad(values, ((0, 0), (1, 0))).cumsum(1))
