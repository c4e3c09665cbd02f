"""The number of changes and the settings that OTAWA chooses itself."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter

from core.methods.shared import searched
from core.searches.base import TooLarge
from cpdgui.detection import detect
from tests.core.references import steps

VARS = [{"score": "var", "estimator": name} for name in ("least-squares", "ridge", "lasso")]


def otawa(samples, **settings):
    return detect(samples, method="otawa", **settings)


@pytest.mark.parametrize("form", ["penalised", "constrained"])
@pytest.mark.parametrize("seed", range(3))
def test_bic_is_that_of_each_candidates_own_fit(form, seed):
    samples = steps([[0, 0], [1, 0], [1, 0.8], [0, 0.8]], 40, seed) * [1, 3]
    result = otawa(samples, objective="forward", form=form, scale="none")

    def bic(step):
        parts, count = np.split(samples, step.changepoints), len(step.changepoints)
        squares = sum(len(part) * part.var(axis=0) for part in parts)
        return 160 * np.log(squares / (159 - count)).sum() + (3 * count + 2) * np.log(160)

    assert result.changepoints == min(result.path, key=bic).changepoints


def test_only_the_constrained_path_has_every_count():
    def counts(form):
        return [len(step.changepoints) for step in otawa(steps([0, 5, 0], 50), form=form).path]

    assert counts("constrained") == list(range(15))
    assert 1 not in counts("penalised")


@pytest.mark.parametrize("settings", [{}, {"score": "margin"}, *VARS], ids=str)
def test_every_score_finds_steps_at_any_offset_and_none_in_noise_or_a_constant(settings):
    samples = steps([[0, 0], [12, 0], [12, 12]], 60)
    samples[120:, 1] = 12.5
    found = otawa(samples, **settings)
    assert found.changepoints == pytest.approx([60, 120], abs=3)
    assert all(change.strength > 1 for change in found.changes)
    assert otawa(samples * 1e3 + 1e11, **settings).changepoints == found.changepoints
    assert otawa(steps([[0, 0]], 180), **settings).changepoints == []
    assert otawa(np.full(100, 0.1), **settings).changes_at(0) == []


@pytest.mark.parametrize("settings", VARS, ids=str)
def test_var_finds_a_change_of_rhythm_alone(settings):
    first, second = np.split(steps([0], 400), 2)
    samples = np.append(lfilter([1], [1, -0.8], first), lfilter([1], [1, 0.8], second))
    assert otawa(samples, resolution=4, **settings).changepoints == pytest.approx([200], abs=8)


def test_the_elbow_finds_clear_steps():
    result = otawa(steps([0, 8, 0, 8], 70), objective="forward", select="elbow")
    assert result.changepoints == [70, 140, 210]


def test_the_default_finds_a_small_step_beside_large_ones():
    result = otawa(steps([0, 10, 13, 20], 60))
    assert result.changepoints == pytest.approx([60, 120, 180], abs=2)
    assert result.settings["objective"] == "hybrid"
    assert otawa(steps([0, 9], 30), n_changes=1).settings["objective"] == "forward"


def test_it_reports_its_resolution_and_adds_nothing_for_a_change_between_places():
    samples = steps([0, 12, 0], [30_070, 25_130, 44_800])
    result = otawa(samples)
    resolution = result.settings["resolution"]
    assert 100 <= resolution <= 400
    assert result.changepoints == pytest.approx([30_070, 55_200], abs=resolution)
    assert detect(samples, **json.loads(json.dumps(result.settings))).times == result.times
    assert otawa(steps([0], 100_000)).changepoints == []


def test_it_goes_on_to_many_changes():
    found = otawa(steps([0, 6] * 20, 12)).changepoints
    assert found == pytest.approx(range(12, 480, 12), abs=1)


def test_too_fine_a_resolution_is_refused_with_one_that_works():
    samples, given = steps([0, 9], 2000), {"n_changes": 1, "time_limit": 0.5}
    with pytest.raises(TooLarge) as refusal:
        otawa(samples, resolution=1, **given)
    resolution = refusal.value.resolution
    found = otawa(samples, resolution=resolution, **given).changepoints
    assert found == pytest.approx([2000], abs=resolution)


def test_samples_that_do_not_fit_in_memory_are_averaged(monkeypatch):
    monkeypatch.setattr(searched, "MOST_BYTES", 2e5)
    result = otawa(steps([0, 9], 10_000))
    assert result.changepoints == [10_000]
    assert "averaged" in result.warnings[0]
