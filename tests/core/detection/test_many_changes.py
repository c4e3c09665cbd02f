"""Where the usual penalty gives far too many changes."""

from itertools import pairwise

import numpy as np
import pytest

from cpdgui.detection import detect

WALK = np.random.default_rng(0).normal(size=4000).cumsum()


def counts(found):
    return [len(step.changepoints) for step in found.path]


def test_the_exact_path_has_every_optimum_with_few_changes():
    found = detect(WALK, method="pelt")
    assert len(found.changepoints) > 300
    few = [step for step in found.path if len(step.changepoints) <= 30]
    low = (few[-2].cost - few[-1].cost) / (len(few[-1].changepoints) - len(few[-2].changepoints))
    every = counts(detect(WALK, method="pelt", penalty_range=(low, 2 * found.no_change_cost)))
    wanted = {count for count in every if count <= 20}
    assert len(wanted) > 10
    assert wanted <= set(counts(found))


@pytest.mark.parametrize("method", ["binseg", "bottomup", "cusum"])
def test_an_approximate_path_is_dense_at_both_ends(method):
    found = detect(WALK, method=method)
    chosen, path = len(found.changepoints), counts(found)
    assert chosen > 200
    assert {*range(21), chosen - 1, chosen + 1} <= set(path)
    assert max(more / fewer for fewer, more in pairwise(path[20:])) < 1.3
