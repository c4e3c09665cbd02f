"""What every registered cost must do, with each of its options."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby, pairwise

import numba
import numpy as np
import pytest

from core.costs.logarithm import log
from core.costs.prefix import prefix_table
from core.costs.registry import COSTS
from core.detection.applicable import SHARED
from core.errors import Cancelled, CpdError
from core.progress import Progress
from core.readers.options import IMPORT_OPTIONS
from core.searches.base import Problem
from core.searches.registry import SEARCHES
from cpdgui.detection import detect
from tests.core.costs.cases import KINDS, awkward, every_cost, noise, own_change
from tests.core.costs.formulas import FORMULAS
from tests.core.references import built, least_costs, series_of, steps


def found(samples, variant, **settings):
    return detect(samples, method="pelt", **variant, **settings).changepoints


@every_cost
def test_it_equals_its_formula(variant):
    for kind in KINDS:
        series = awkward(kind, variant)
        cost, options = built(series, variant)
        random = np.random.default_rng(2)
        starts = np.append(random.integers(0, series.size - 15, 10), [0, 0, 25, 75])
        ends = random.integers(starts + cost.shortest, series.size + 1)
        ends[-4:] = series.size, cost.shortest, 45, 75 + cost.shortest
        formula = FORMULAS[variant["cost"]]
        expected = [
            formula(series, *both, dict(options)) for both in zip(starts, ends, strict=True)
        ]
        assert cost.segments(starts, ends) == pytest.approx(expected, rel=1e-4, abs=1e-3), kind


@every_cost
def test_it_claims_to_be_prunable_just_if_a_split_never_costs_more(variant):
    least = 0
    for kind in KINDS:
        cost, _ = built(awkward(kind, variant), variant)
        start, split, end = np.sort(
            np.random.default_rng(3).integers(0, cost.size + 1, (3, 2000)), 0
        )
        valid = (split - start >= cost.shortest) & (end - split >= cost.shortest)
        gains = cost.gains(start[valid], split[valid], end[valid])
        assert np.isfinite(gains).all(), kind
        least = min(least, gains.min())
    assert cost.prunable == (least > -1e-2)


@every_cost
def test_its_kernel_is_as_two_way_and_as_bounded_as_it_claims(variant):
    for kind in KINDS:
        cost, _ = built(awkward(kind, variant), variant)
        starts, ends = np.sort(np.random.default_rng(4).integers(0, cost.size + 1, (2, 400)), 0)
        starts, ends = starts[ends - starts >= cost.shortest], ends[ends - starts >= cost.shortest]
        costs = cost.segments(starts, ends)
        assert costs.min() > cost.least - 1e-2, kind
        if cost.two_way:
            assert np.array_equal(cost.segments(ends, starts), costs), kind


@every_cost
def test_the_exact_searches_equal_a_search_that_prunes_nothing(variant):
    for kind, min_size, step in [("one channel", 1, 1), ("quantised", 7, 1), ("missing", 4, 3)]:
        series = awkward(kind, variant)
        cost, _ = built(series, variant)
        problem = Problem(cost, max(min_size, cost.shortest), np.arange(0, cost.size + 1, step))
        least = least_costs(cost, problem.min_size, problem.places)
        for name in ("pelt", "segneigh"):
            solver = SEARCHES[name].solver(problem, series, {"max_changes": None, "n_best": None})
            for penalty in cost.usual_penalty * np.array([0.05, 0.3, 1]):
                best = solver.for_penalty(penalty, Progress())
                expected = np.min(least + penalty * np.arange(len(least)))
                assert best.cost + penalty * best.count == pytest.approx(expected, abs=1e-2)
            assert solver.for_count(4, Progress()).cost == pytest.approx(least[4], abs=1e-2)


@every_cost
def test_it_declares_its_size_and_its_parameters(variant):
    for kind in ["plain", "one channel", "missing"]:
        series = awkward(kind, variant)
        cost, options = built(series, variant)
        declared = COSTS[variant["cost"]].table_width(series.size, series.width, options)
        assert cost.table.size <= (series.size + 1) * declared
        counts = cost.parameter_counts(np.array([0, 30]), np.array([30, 90]))
        assert np.all((counts >= 1) & (counts <= cost.parameters))


@every_cost
@pytest.mark.parametrize("width", [1, 3])
def test_it_finds_its_own_kind_of_change_in_any_units(variant, width):
    samples = own_change(variant, 150, width)
    changes = found(samples, variant)
    assert changes == [pytest.approx(150, abs=10)]
    if variant["cost"] != "poisson":
        assert found(samples * 1e-19, variant) == changes
        assert found(samples * np.geomspace(1, 1e3, width) + 1e8, variant) == changes


@every_cost
def test_it_finds_nothing_in_noise(variant):
    assert found(noise(variant, 300, 1), variant) == []
    assert found(noise(variant, 250, 3, seed=1), variant) == []
    assert found(noise(variant, 250, 2, seed=2).round(), variant) == []


@every_cost
def test_a_constant_or_stuck_signal_is_not_cut_up(variant):
    assert found(np.full((60, 2), 0.1), variant) == []
    samples = noise(variant, 300, 2)
    samples[100:200] = 3.1234
    assert [index for index in found(samples, variant) if 115 < index < 185] == []


@every_cost
def test_missing_values_make_no_change(variant):
    samples = own_change(variant, 150, 2)
    samples[30:50] = samples[200:220, 0] = samples[5::47, 1] = np.nan
    assert found(samples, variant) == [pytest.approx(150, abs=10)]


@every_cost
def test_a_tiny_series_works_or_is_refused_in_words(variant):
    for size, width in [(0, 1), (1, 1), (2, 1), (3, 2), (4, 1), (7, 2), (12, 1), (30, 1)]:
        try:
            detect(noise(variant, size, width), method="pelt", **variant).complete()
        except CpdError as error:
            assert size < 30
            assert "too few" in str(error)


@every_cost
def test_its_fit_is_finite_follows_the_units_and_beats_no_model(variant):
    entry, samples = COSTS[variant["cost"]], own_change(variant, 60, 2)[60:]
    _, options = built(series_of(samples), variant)
    for part in [samples[:size] for size in (1, 2, 3, 5)] + [samples[:, :1], np.ones((9, 2))]:
        fitted = entry.fit(series_of(part), options)
        assert fitted.shape == part.T.shape
        assert np.isfinite(fitted).all()
    fitted = entry.fit(series_of(samples), options)
    assert np.sum((samples.T - fitted) ** 2) < 1.1 * samples.var(axis=0).sum() * len(samples)
    for factor, offset in [(np.array([1e-19, 1e3]), 0), (1, 1e8)]:
        moved = entry.fit(series_of(samples * factor + offset), options)
        assert (moved.T - offset) / factor == pytest.approx(fitted.T, abs=1e-4)


@every_cost
def test_a_cancel_stops_its_preparation_and_its_kernel(variant):
    series, cancelled = awkward("plain", variant), Progress()
    cost, options = built(series, variant)
    cancelled.cancel()
    with pytest.raises(Cancelled):
        COSTS[variant["cost"]].build(series, options, cancelled)
    with pytest.raises(Cancelled):
        cost.segments([0], [cost.size], cancelled)


@every_cost
def test_threads_may_share_it(variant):
    cost, _ = built(awkward("plain", variant), variant)
    jobs = np.random.default_rng(0).integers([[0], [60]], [[40], [90]], (4, 2, 500))
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda job: cost.segments(*job), jobs))
    assert np.array_equal(together, [cost.segments(*job) for job in jobs])


@pytest.mark.parametrize(
    "name", ["mean", "median", "meanvar", "line", "polynomial", "ar-errors", "ar", "covariance"]
)
def test_short_segments_late_in_a_long_series_are_accurate(name):
    series = series_of(steps([0, 50], 250_000) + 1e8)
    cost, options = built(series, {"cost": name})
    starts = series.size - np.array([200, 97, 20])
    expected = [FORMULAS[name](series, start, start + 20, dict(options)) for start in starts]
    assert cost.segments(starts, starts + 20) == pytest.approx(expected, abs=1e-2)


def test_the_registry_lists_each_group_together():
    groups = [group for group, _ in groupby(entry.group for entry in COSTS.values())]
    assert len(groups) == len(set(groups))
    assert all(groups)
    assert next(iter(COSTS)) == "mean"
    assert max(len(entry.label) for entry in COSTS.values()) <= 26


def test_a_parameter_name_has_one_meaning():
    declared = sorted(
        (p for entry in COSTS.values() for p in entry.parameters), key=lambda p: p.name
    )
    assert all(a.help == b.help for a, b in pairwise(declared) if a.name == b.name)
    assert not {p.name for p in declared} & {p.name for p in (*SHARED, *IMPORT_OPTIONS)}


def test_prefix_sums_are_rounded_only_once():
    terms = np.full((1, 1_000_000), 0.1)
    assert prefix_table(1_000_000, lambda points: terms[:, points], Progress())[-1, 0] == 100_000
    assert np.cumsum(terms)[-1] != 100_000


def test_the_kernels_logarithm_is_accurate_to_rounding():
    log_of = numba.njit(lambda x: log(x))
    random = np.random.default_rng(0)
    edges = 1 + np.arange(257) / 256
    values = [*10 ** random.uniform(-307, 308, 2000), *random.uniform(0.5, 2, 2000), *edges]
    for x in [*values, *np.nextafter(edges, 0)]:
        assert log_of(x) == pytest.approx(math.log(x), rel=4e-16, abs=4e-16)
