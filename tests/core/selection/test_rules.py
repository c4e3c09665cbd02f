"""Each rule against its formula, on the best segmentation for every count."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from core.costs.base import Cost
from core.detection.settings import Settings
from core.errors import CpdError
from core.noise import noise_scale
from core.progress import Progress
from core.searches.base import Problem
from core.searches.segneigh import SegmentNeighbourhoods
from core.searches.solvers.listed import lower_hull
from core.selection import elbow
from core.selection.base import PenaltyInputs
from core.selection.registry import RULES
from core.selection.whiteness import ljung_box
from cpdgui.detection import detect
from tests.core.references import built, series_of, steps

N = 240
SEEDS = range(6)


def mixed(seed):
    """Steps of all sizes, so that the rules disagree; in units of the estimated noise."""
    samples = steps(np.random.default_rng(seed).normal(size=12) * 0.9, N // 12, seed)
    return samples / noise_scale(samples)


def every_count(samples, most, **settings):
    return detect(samples, method="segneigh", n_changes=0, max_changes=most, **settings).path


def segments(step, size):
    return list(pairwise([0, *step.changepoints, size]))


def levels(samples, step):
    return np.concatenate(
        [np.full(b - a, samples[a:b].mean()) for a, b in segments(step, len(samples))]
    )


@pytest.mark.parametrize("method", ["auto", "pelt", "segneigh"])
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_finds_clear_steps_and_leaves_a_constant_alone(rule, method):
    result = detect(steps([0, 8, 0, 8], 61), method=method, min_size=10, select=rule)
    assert result.changepoints == result.path[result.chosen].changepoints
    found = set(result.changepoints)
    assert found >= {61, 122, 183}
    assert len(found) == 3 or rule in ("aic", "hqc", "cv")
    assert detect(np.ones(50), method=method, select=rule).changepoints == []


PENALTIES = {
    "bic": lambda k, lengths, p: k * (p + 1) * np.log(N),
    "aic": lambda k, lengths, p: k * (p + 1) * 2,
    "hqc": lambda k, lengths, p: k * (p + 1) * 2 * np.log(np.log(N)),
    "mbic": lambda k, lengths, p: k * (p + 2) * np.log(N) + np.log(lengths / N).sum(),
    "lebarbier": lambda k, lengths, p: (k + 1) * (2 * np.log(N / (k + 1)) + 5 * p),
}


@pytest.mark.parametrize(("cost", "p"), [("mean", 1), ("meanvar", 2)])
def test_the_criteria_follow_their_formulas(cost, p):
    answers = {rule: [] for rule in PENALTIES}
    for seed in range(14):
        samples = mixed(seed)
        path = every_count(samples, 40, cost=cost)
        for rule, penalty in PENALTIES.items():
            totals = [
                step.cost + penalty(k, np.diff([0, *step.changepoints, N]), p)
                for k, step in enumerate(path)
            ]
            found = detect(samples, method="segneigh", cost=cost, select=rule).changepoints
            assert found == path[np.argmin(totals)].changepoints, (rule, seed)
            answers[rule].append(len(found))
    assert len({tuple(counts) for counts in answers.values()}) >= (5 if p == 1 else 4)


def test_lebarbier_finds_its_count_among_hundreds():
    samples = steps(np.random.default_rng(1).normal(size=400), 25)
    samples /= noise_scale(samples)
    n = len(samples)

    def criterion(step):
        d = len(step.changepoints) + 1
        return step.cost + d * (2 * np.log(n / d) + 5)

    best = min(detect(samples, method="pelt", penalty_range=(8, 14)).path, key=criterion)
    assert detect(samples, method="pelt", select="lebarbier").changepoints == best.changepoints


def test_ljung_box_rejects_noise_as_often_as_it_says():
    random = np.random.default_rng(0)
    values = [ljung_box(random.normal(size=300), 10) for _ in range(400)]
    assert stats.kstest(values, "uniform").pvalue > 0.01


@pytest.mark.parametrize("seed", SEEDS)
def test_whiteness_takes_the_largest_penalty_with_white_residuals(seed):
    samples = mixed(seed)

    def white(step):
        pieces = [stats.zscore(samples[a:b]) for a, b in segments(step, N)]
        e, total = np.concatenate(pieces), 0
        for lag in range(1, 11):
            r = e[lag:] @ e[:-lag] / (e @ e)
            r = r if r > 0 else min(r + len(pieces) / N, 0)
            total += N * (N + 2) * r**2 / (N - lag)
        return stats.chi2.sf(total, 10) >= 0.05

    by_penalty = detect(samples, method="pelt", penalty_range=(4, 1e4)).path
    found = detect(samples, method="pelt", select="whiteness", test_level=0.05)
    assert found.changepoints == next(filter(white, by_penalty)).changepoints


def test_whiteness_says_when_nothing_is_white():
    samples = np.sin(np.arange(3000) * 2.5) + steps([0, 9], 1500, noise=0.3)
    result = detect(samples, method="pelt", select="whiteness")
    assert result.changepoints == [1500]
    assert "uncorrelated" in result.warnings[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_cross_validation_takes_the_count_that_predicts_best(seed):
    samples, errors = mixed(seed), np.zeros(16)
    for first in (0, 1):
        train = samples[first::2]
        for count, step in enumerate(every_count(train, 15, min_size=2)):
            fitted = levels(train, step)
            for i in range(len(train) - 1):
                errors[count] += min((samples[first + 2 * i + 1] - fitted[i : i + 2]) ** 2)
    found = detect(samples, method="segneigh", select="cv", max_changes=15, min_size=4)
    assert len(found.changepoints) == np.argmin(errors)


@pytest.mark.parametrize("rule", ["whiteness", "cv"])
def test_residual_rules_follow_lines_through_missing_values(rule):
    ramp = np.abs(np.arange(400) - 200) / 5
    samples = np.column_stack([ramp + steps([0], 400), steps([0, 9, 9, 9], 100, seed=1)])
    samples[30:60, 0] = samples[250::7, 1] = np.nan
    found = detect(samples, method="pelt", cost="line", select=rule).changepoints
    assert found == pytest.approx([100, 200], abs=5)


def test_second_differences_follow_the_thesis():
    costs = np.array([100.0, 40, 10, 8, 7])
    scaled = (costs[-1] - costs) / (costs[-1] - costs[0]) * 4 + 1
    expected = [np.inf, *(scaled[:-2] - 2 * scaled[1:-1] + scaled[2:]), 0]
    assert elbow.second_differences(np.arange(5.0), costs) == pytest.approx(expected)


def test_a_lower_threshold_reaches_a_smaller_elbow():
    samples = steps([0, 40, 43], 100)
    found = [
        len(detect(samples, method="segneigh", select="elbow", threshold=threshold).changepoints)
        for threshold in (1000, 0.75, 0.02)
    ]
    assert found == [0, 1, 2]


def test_the_elbow_counts_parameters_where_models_differ(monkeypatch):
    monkeypatch.setattr(Cost, "parameter_counts", lambda self, a, b: 1 + (b - a < 50) / 4)
    series = series_of(mixed(0))
    solver = SegmentNeighbourhoods(Problem.anywhere(built(series, {"cost": "mean"})[0], 2), None)
    inputs = PenaltyInputs(
        solver=solver, series=series, model=None, solver_for=None, options={"max_changes": 15}
    )

    def size(step):
        return sum(1 + (b - a < 50) / 4 for a, b in pairwise([0, *step.changes, N]))

    hull = lower_hull(solver.up_to(15, Progress()), size)
    slopes = [(a.cost - b.cost) / (size(b) - size(a)) for a, b in pairwise(hull)]
    mean_slope = (hull[0].cost - hull[-1].cost) / (size(hull[-1]) - size(hull[0]))
    found = [bend for _, bend in elbow.bends(inputs, Progress())]
    assert found == pytest.approx(-np.diff(slopes) / mean_slope)
    monkeypatch.undo()
    assert found != [bend for _, bend in elbow.bends(replace(inputs), Progress())]


def test_a_rule_that_does_not_suit_is_not_offered_and_is_refused_with_its_reason():
    form = {each.name: each for each in Settings(method="pelt", cost="ecdf").parameters()}
    assert {"cv", "whiteness"}.isdisjoint(choice.name for choice in form["select"].choices)
    with pytest.raises(CpdError, match="cost ecdf, because it tests the residuals"):
        Settings(cost="ecdf", select="whiteness")
    assert Settings(method="pelt", select="cv").replace(cost="ecdf")["select"] == "bic"
