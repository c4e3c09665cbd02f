"""What sets one cost apart from the others."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import lfilter

from core.costs import bands, rbf
from core.costs.registry import COSTS
from core.errors import CpdError
from core.progress import Progress
from core.recording.timebase import RegularTime
from core.searches.base import TooLarge
from core.searches.exact import tabulated
from core.series import Series
from cpdgui.detection import detect
from tests.core.costs.formulas import FORMULAS
from tests.core.references import built, series_of, steps, variant_id


def found(samples, **settings):
    return detect(samples, method="pelt", **settings).changepoints


def assert_equals_formula(series, variant, starts, ends, **tolerance):
    cost, options = built(series, variant)
    formula = FORMULAS[variant["cost"]]
    expected = [formula(series, *both, dict(options)) for both in zip(starts, ends, strict=True)]
    assert cost.segments(starts, ends) == pytest.approx(expected, **tolerance)
    return cost


@pytest.mark.parametrize(
    ("robust", "plain"),
    [
        ({"cost": "median"}, "mean"),
        ({"cost": "rank"}, "mean"),
        ({"cost": "line", "robust": True}, "line"),
        ({"cost": "mean-or-line", "robust": True}, "mean-or-line"),
        ({"cost": "ar-errors", "robust": True}, "ar-errors"),
        ({"cost": "regression", "residuals": "absolute"}, "regression"),
    ],
    ids=lambda value: variant_id(value) if isinstance(value, dict) else value,
)
def test_spikes_mislead_only_the_plain_cost(robust, plain):
    samples = steps([[0, 0], [5, 0]], 120)
    samples[[30, 75, 190], 0] += [80, -60, 100]
    assert found(samples, **robust) == pytest.approx([120], abs=1)
    assert found(samples, cost=plain) != pytest.approx([120], abs=1)


def test_correlated_noise_misleads_only_the_cost_that_ignores_it():
    samples = lfilter([1], [1, -0.9], steps([0], 600))
    assert found(samples, cost="ar-errors") == found(samples, cost="ar") == []
    assert found(samples, cost="line")


@pytest.mark.parametrize("robust", [False, True])
def test_mean_or_line_counts_and_fits_the_model_that_it_chose(robust):
    samples = steps([[0, 0]], 200)
    samples[100:, 0] += np.linspace(0, 20, 100)
    cost, options = built(series_of(samples), {"cost": "mean-or-line", "robust": robust})
    assert list(cost.parameter_counts(np.array([0, 100]), np.array([100, 200]))) == [4, 5]
    fitted = COSTS["mean-or-line"].fit(series_of(samples[100:]), options)
    assert np.ptp(fitted, axis=1) == pytest.approx([20, 0], rel=0.1)


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ({"cost": "polynomial", "degree": 3}, lambda t: (t - 20) ** 3),
        ({"cost": "ar", "order": 2}, lambda t: np.sin(0.3 * t)),
        ({"cost": "var", "order": 2}, lambda t: np.sin(0.3 * t)),
        ({"cost": "line", "robust": True}, lambda t: 3 - 0.5 * t),
    ],
)
def test_a_fit_reproduces_a_signal_of_its_own_model(variant, expected):
    series = series_of(expected(np.arange(50.0)))
    fitted = COSTS[variant["cost"]].fit(series, built(series, variant)[1])
    assert fitted[0, 2:] == pytest.approx(series.values[0, 2:], abs=1e-6)


def test_a_polynomial_is_accurate_across_a_very_long_gap():
    stamps = np.arange(200.0) + 1e4 * (np.arange(200) >= 100)
    series = series_of(steps([0, 3], 100), stamps)
    variant = {"cost": "polynomial", "degree": 4}
    assert_equals_formula(series, variant, [0, 60, 3], [200, 150, 99], abs=1e-3)


def test_poisson_refuses_negative_values_and_says_why():
    with pytest.raises(CpdError, match="channel 0 has negative values; leave it out"):
        found(steps([0], 50), cost="poisson")
    with pytest.raises(CpdError, match="set scale to none"):
        found(np.arange(50.0), cost="poisson", scale="standard")


def test_a_histogram_sees_a_rare_state_beside_a_common_one():
    states = np.ones(2000)
    states[1000:1200:2] = 0
    assert found(states, cost="histogram") == pytest.approx([1000, 1200], abs=5)


def test_long_noise_that_wakes_most_candidates_has_no_change():
    assert found(steps([[0, 0]], 10_000, seed=10), cost="histogram") == []


def test_a_regression_follows_the_names():
    samples = steps([[0, 0, 0]], 400)
    samples[:, 2] = samples[:, 1] * np.repeat([2, -2], 200) + 0.2 * samples[:, 2]
    assert found(samples, cost="regression") == []
    assert found(samples, cost="regression", target="2") == pytest.approx([200], abs=2)
    assert found(samples, cost="regression", regressors="0,1") == pytest.approx([200], abs=2)
    assert found(samples, cost="regression", target="2", regressors="0") == []
    with pytest.raises(CpdError, match=r"names speed.*choose from 0, 1, 2"):
        found(samples, cost="regression", target="speed")
    with pytest.raises(CpdError, match="explain itself"):
        found(samples, cost="regression", target="1", regressors="1,2")
    assert "only its level" in detect(samples[:, 0], method="pelt", cost="regression").warnings[0]


def test_the_lasso_is_exact_with_more_coefficients_than_points():
    samples = steps([[0] * 4], 60).cumsum(axis=0)
    variant = {"cost": "var", "estimator": "lasso", "order": 3}
    assert_equals_formula(series_of(samples), variant, [5, 20, 30], [10, 30, 60], abs=1e-4)


def test_the_squared_contrast_agrees_with_lavielles_periodogram():
    """His equation 33. The two differ at the edges of segments and of bands."""
    samples = lfilter([1], [1, -0.5], steps([0], 6000))
    samples[3000:] *= 2
    series, edges = series_of(samples), np.pi * np.array([0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1])
    cost, _ = built(series, {"cost": "spectral", "contrast": "squared"})
    for start, end in [(0, 3000), (3000, 6000), (1000, 5000)]:
        x, angles = samples[start:end] - samples.mean(), np.linspace(0, np.pi, 32769)
        periodogram = np.abs(np.fft.rfft(x, 65536)) ** 2 / len(x)
        z = [(b - a) * periodogram[(a <= angles) & (angles < b)].mean() for a, b in pairwise(edges)]
        expected = -len(x) * np.sum(np.square(z))
        assert cost.segments([start], [end])[0] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("rate", "size", "text", "edges"),
    [
        (256, 5000, None, [1.5, 3.5, 7.5, 12.5, 19.5]),
        (32, 5000, None, [1, 2, 4, 8, 16]),
        (256, 500, None, [8, 16, 32, 64, 128]),
        (32_000, 200_000, None, [1000, 2000, 4000, 8000, 16_000]),
        (100, 500, "1-4; 8 to 13 Hz, 30-80", [4, 13, 50]),
    ],
)
def test_the_bands_suit_the_rate(rate, size, text, edges):
    series = Series(np.zeros((1, size)), ("x",), RegularTime(size, rate), np.arange(size))
    assert bands.bands_of(series, text)[:, 1] * rate / 2 == pytest.approx(edges)


@pytest.mark.parametrize(("text", "why"), [("4", "ranges"), ("8-4", "rising"), ("60-70", "50 Hz")])
def test_bad_bands_are_refused(text, why):
    with pytest.raises(CpdError, match=why):
        found(steps([0], 500), cost="spectral", rate=100, bands=text)


def test_a_rhythm_counts_only_inside_the_bands():
    samples = steps([0], 120_000)
    samples[70_000:] += 3 * np.sin(2 * np.pi * 30 * np.arange(50_000) / 100)
    settings = {"cost": "spectral", "rate": 100, "resolution": 200}
    assert found(samples, **settings) == []
    assert found(samples, bands="25-35", **settings) == [70_000]


@pytest.mark.parametrize(("width", "gamma"), [(1, None), (1, 1e4), (3, None)])
def test_the_rbf_kernel_is_exact_without_its_matrix(monkeypatch, width, gamma):
    monkeypatch.setattr(rbf, "MOST_ROWS", 60)
    series = series_of(steps([[0] * width, [2] * width], 353))
    starts = np.append(np.random.default_rng(0).integers(0, 700, 20), [0, 704])
    ends = np.append(np.random.default_rng(1).integers(starts[:-2] + 1, 707), [706, 706])
    cost = assert_equals_formula(series, {"cost": "kernel", "gamma": gamma}, starts, ends, abs=1e-6)
    assert cost.table.size < 65 * series.size


def test_too_many_pairs_are_refused_with_a_resolution_that_works(monkeypatch):
    monkeypatch.setattr(rbf, "MOST_POINTS", 500)
    samples = steps([[0, 0], [2, 2]], 1000)
    with pytest.raises(TooLarge) as refusal:
        found(samples, cost="kernel")
    assert found(samples, cost="kernel", resolution=refusal.value.resolution) == [1000]
    with pytest.raises(CpdError, match="lower gamma"):
        found(samples[:, 0], cost="kernel", gamma=1e4)


def test_a_cost_that_grows_with_the_segment_is_refused_before_the_search():
    with pytest.raises(TooLarge) as refusal:
        found(steps([0, 5], 50_000), cost="line", robust=True)
    assert refusal.value.resolution > 50
    cost, _ = built(series_of(steps([0], 100_000)), {"cost": "line", "robust": True})
    assert cost.batch * cost.work < 1e7


@pytest.mark.parametrize("method", ["pelt", "segneigh"])
def test_an_unprunable_cost_is_fitted_once_for_a_whole_path(monkeypatch, method):
    calls, matrix = [], tabulated.cost_matrix
    monkeypatch.setattr(
        tabulated, "cost_matrix", lambda *both: calls.append(both[0]) or matrix(*both)
    )
    result = detect(steps([0, 5], 150), method=method, cost="mean-or-line")
    result.complete(Progress())
    assert [problem.cost.size for problem in calls].count(300) == 1
    assert len(result.path) > 5
