"""What every registered cost must do."""

import numpy as np
import pytest

from core.costs.prefix import prefix_table
from core.costs.registry import COSTS
from core.progress import Progress
from tests.core.references import REFERENCES, VARIANTS, built, series_of, steps, variant_id

every_cost = pytest.mark.parametrize("variant", VARIANTS, ids=variant_id)


def awkward(kind, variant):
    random = np.random.default_rng(1)
    samples, stamps = steps([[0, 5], [3, 5], [1, 2]], 30), None
    match kind:
        case "one channel":
            samples = samples[:, 0]
        case "offset":
            samples += 1e8
        case "quantised":
            samples = samples.round()
        case "stuck":
            samples[20:50] = samples[20]
        case "irregular":
            stamps = np.cumsum(random.choice([1, 1, 1, 2, 40], len(samples)))
        case "missing" if COSTS[variant["cost"]].takes_missing:
            samples[random.random(samples.shape) < 0.2] = np.nan
            samples[40:60, 0] = np.nan
    return series_of(samples, stamps)


KINDS = ["plain", "one channel", "offset", "quantised", "stuck", "irregular", "missing"]


@every_cost
@pytest.mark.parametrize("kind", KINDS)
def test_it_equals_its_formula(variant, kind):
    series = awkward(kind, variant)
    cost, options = built(series, variant)
    random = np.random.default_rng(2)
    starts = random.integers(0, series.size - 10, 40)
    ends = random.integers(starts + cost.shortest, series.size + 1)
    reference = REFERENCES[variant["cost"]]
    expected = [reference(series, s, e, cost, options) for s, e in zip(starts, ends, strict=True)]
    assert cost.segments(starts, ends) == pytest.approx(expected, rel=1e-5, abs=1e-3)


@every_cost
@pytest.mark.parametrize("kind", KINDS)
def test_a_split_never_costs_more_if_it_claims_to_be_prunable(variant, kind):
    cost, _ = built(awkward(kind, variant), variant)
    start, split, end = np.sort(np.random.default_rng(3).integers(0, cost.size + 1, (3, 3000)), 0)
    valid = (split - start >= cost.shortest) & (end - split >= cost.shortest)
    gains = cost.gains(start[valid], split[valid], end[valid])
    assert np.isfinite(gains).all()
    assert not cost.prunable or gains.min() > -1e-2


@every_cost
@pytest.mark.parametrize("kind", ["plain", "one channel", "missing"])
def test_its_table_is_no_larger_than_declared(variant, kind):
    series = awkward(kind, variant)
    cost, options = built(series, variant)
    declared = COSTS[variant["cost"]].table_width(series.size, series.width, options)
    complete_mean = variant["cost"] == "mean" and series.width == 1
    assert cost.table.size <= (series.size + 1) * declared
    assert cost.single_mean == complete_mean


@pytest.mark.parametrize("variant", [v for v in VARIANTS if v["cost"] != "ecdf"], ids=variant_id)
def test_short_segments_late_in_a_long_series_are_accurate(variant):
    series = series_of(steps([0, 50], 1_000_000) + 1e8)
    cost, options = built(series, variant)
    starts = np.arange(series.size - 200, series.size - 10, 7)
    expected = [REFERENCES[variant["cost"]](series, s, s + 6, cost, options) for s in starts]
    assert cost.segments(starts, starts + 6) == pytest.approx(expected, abs=1e-2)


def test_prefix_sums_are_rounded_only_once():
    terms = np.full((1, 1_000_000), 0.1)
    assert prefix_table(1_000_000, lambda points: terms[:, points], Progress())[-1, 0] == 100_000
    assert np.cumsum(terms)[-1] != 100_000
