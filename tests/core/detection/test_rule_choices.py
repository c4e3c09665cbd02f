"""What a result says that each rule would choose."""

import numpy as np
import pytest

from core.detection import result
from core.detection import rule_choices as comparison
from core.detection.applicable import rules_for
from core.searches.registry import SEARCHES
from cpdgui.detection import detect
from tests.core.references import QUICK, steps

SAMPLES = steps(np.random.default_rng(3).normal(size=8) * 1.5, 30)
METHODS = [{"method": name, **QUICK.get(name, {})} for name in ("auto", *SEARCHES)]


def counts(found):
    return [len(step.changepoints) for step in found.path]


@pytest.mark.parametrize("choice", METHODS, ids=lambda choice: choice["method"])
def test_each_choice_is_what_the_rule_gives(choice):
    found = detect(SAMPLES, n_changes=2, **choice)
    assert {"bic", "elbow"} <= set(found.rule_choices)
    for rule, count in found.rule_choices.items():
        assert count == len(detect(SAMPLES, select=rule, **choice).changepoints), rule
        assert count in counts(found) or count > 2 * counts(found)[-1]
    assert found.path[found.chosen].changepoints == found.changepoints


@pytest.mark.parametrize("asked", [{}, {"penalty": 1e4}, {"penalty_range": (6, 30)}])
@pytest.mark.parametrize("method", ["auto", "pelt", "segneigh"])
def test_the_bends_are_those_that_the_elbow_rule_sees(method, asked):
    found = detect(SAMPLES, method=method, **asked)
    within = {"penalty_range": asked.get("penalty_range")}
    assert {count for count, _ in found.bends} <= set(counts(found))
    assert len(found.bends) > 1
    for threshold in (bend * share for _, bend in found.bends for share in (0.999, 1.001)):
        passing = [count for count, bend in found.bends if bend > threshold]
        chosen = detect(SAMPLES, method=method, select="elbow", threshold=threshold, **within)
        assert len(chosen.changepoints) == max(passing, default=counts(found)[0])


def test_a_range_keeps_its_path():
    found = detect(SAMPLES, method="pelt", penalty_range=(9, 30))
    before = counts(found)
    assert found.rule_choices["aic"] == before[-1]
    assert counts(found) == before


def test_a_slow_rule_is_left_out(monkeypatch):
    assert list(detect(SAMPLES, method="pelt").rule_choices) == rules_for("pelt", None)
    monkeypatch.setattr(comparison, "_RULE_SECONDS", 0)
    assert {"bic", "elbow"} <= set(left := detect(SAMPLES, method="pelt").rule_choices)
    assert {"cv", "whiteness"}.isdisjoint(left)


def test_the_path_and_its_changes_do_not_pay_for_the_rules(monkeypatch):
    monkeypatch.delattr(result, "compare_rules")
    found = detect(SAMPLES)
    assert found.changes_at(found.chosen) == found.changes


def test_the_model_names_the_cost_that_describes_a_segment():
    ramps = np.abs(np.arange(300) - 150) / 5 + steps([0], 300)
    found = detect(SAMPLES), detect(ramps), detect(SAMPLES, cost="ecdf")
    assert [each.model for each in found] == ["meanvar", "line", "ecdf"]


def test_seqm1_has_the_bends_of_its_path():
    levels = np.column_stack([np.repeat([0, 9, 9], 60), np.repeat([0, 0, 9], 60)])
    found = detect(np.random.default_rng(0).normal(levels), method="seqm1", cost="mean")
    assert max(found.bends, key=lambda bend: bend[1])[0] == 2
    assert {count for count, _ in found.bends} <= set(counts(found))
