import numpy as np
import pytest

from core.selection.elbow import second_differences
from core.selection.registry import RULES
from cpdgui.detection import detect
from tests.core.references import steps


@pytest.mark.parametrize("method", ["auto", "pelt", "segneigh"])
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_finds_clear_steps_and_leaves_a_constant_alone(rule, method):
    result = detect(steps([0, 8, 0, 8], 60), method=method, min_size=10, select=rule)
    assert result.changepoints == result.path[result.chosen].changepoints == [60, 120, 180]
    assert detect(np.ones(50), method=method, select=rule).changepoints == []


def test_second_differences_follow_the_thesis():
    costs = np.array([100.0, 40, 10, 8, 7])
    scaled = (costs[-1] - costs) / (costs[-1] - costs[0]) * 4 + 1
    expected = [np.inf, *(scaled[:-2] - 2 * scaled[1:-1] + scaled[2:]), 0]
    assert second_differences(np.arange(5.0), costs) == pytest.approx(expected)


def test_a_lower_threshold_reaches_a_smaller_elbow():
    samples = steps([0, 40, 43], 100)
    found = [
        len(detect(samples, method="segneigh", select="elbow", threshold=threshold).changepoints)
        for threshold in (1000, 0.75, 0.02)
    ]
    assert found == [0, 1, 2]


def test_bic_on_unit_noise_is_two_log_n():
    samples = steps(np.random.default_rng(0).normal(size=20), 50)
    by_hand = detect(samples, method="pelt", penalty=2 * np.log(len(samples)))
    assert detect(samples, method="pelt", select="bic").changepoints == by_hand.changepoints
