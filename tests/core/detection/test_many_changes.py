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


def advice(samples, **settings):
    return [text for text in detect(samples, **settings).warnings if "too many" in text]


@pytest.mark.parametrize("cost", ["mean", "meanvar", "line"])
def test_a_rule_warns_of_correlated_noise(cost):
    (text,) = advice(WALK, method="pelt", cost=cost)
    assert "samples are alike" in text
    assert "elbow" in text


def test_a_rule_warns_of_segments_at_their_shortest():
    (text,) = advice(np.arange(300.0), method="pelt", scale="none", select="aic", min_size=2)
    assert "as short as is allowed" in text


@pytest.mark.parametrize("given", [{"penalty": 20}, {"n_changes": 99}, {"select": "elbow"}])
def test_a_choice_of_the_user_gets_no_advice(given):
    assert not advice(WALK, method="binseg", **given)


@pytest.mark.parametrize(
    ("length", "given"), [(8, {}), (50, {}), (50, {"min_size": 40}), (50, {"cost": "line"})]
)
def test_steps_in_white_noise_get_no_advice(length, given):
    samples = np.repeat(np.arange(100) % 2 * 8.0, length)
    found = detect(np.random.default_rng(1).normal(samples), method="pelt", **given)
    assert len(found.changepoints) >= 99
    assert not found.warnings
