"""The quick paths of the mean of one channel give what the general ones do."""

import numpy as np
import pytest

from core.costs.mean import MEAN
from core.costs.prefix import prefix_table, single_moment_table
from core.progress import Progress
from core.recording.timebase import RegularTime
from core.series import Series

VALUES = 1e6 + np.random.default_rng(0).normal(size=70_000)


def test_the_table_of_one_pass_is_the_general_table():
    terms = np.array([VALUES - VALUES.mean(), (VALUES - VALUES.mean()) ** 2])
    general = prefix_table(len(VALUES), lambda points: terms[:, points], Progress())
    assert np.array_equal(single_moment_table(VALUES, Progress()), general)


@pytest.mark.parametrize("starts", [range(3, 40), [3, 5, 4, *range(6, 40)], range(51, 90)])
def test_consecutive_starts_and_those_that_only_seem_so_get_their_own_costs(starts):
    series = Series(VALUES[None, :100], ("x",), RegularTime(100, 1), np.arange(100))
    costs = MEAN.build(series, {}, Progress()).segments([*starts], [50] * len(starts))
    segments = [VALUES[min(start, 50) : max(start, 50)] for start in starts]
    assert costs == pytest.approx([len(each) * each.var() for each in segments], abs=1e-6)


@pytest.mark.parametrize("edges", [[0, 1, 2, 3], [1, 2, 3, 4], [0, 1, 3, 3], [0, 1, 2, 9]])
def test_a_series_bounds_count_its_points_whatever_its_starts_are_a_part_of(edges):
    edges = np.array(edges)
    bounds = Series(np.zeros((1, 3)), ("x",), RegularTime(9, 1), edges[:-1]).bounds
    assert bounds.tolist() == [0, 1, 2, 3]
    assert (bounds is edges) == (edges.tolist() == [0, 1, 2, 3])
