"""Every exact search, with every cost that it takes, against a search that prunes nothing."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.costs.registry import COSTS
from core.detection.settings import Settings
from core.progress import Progress
from core.searches import pelt
from core.searches.base import Problem
from core.searches.pelt import Pelt
from core.searches.registry import SEARCHES
from tests.core.references import VARIANTS, built, least_costs, series_of, steps, variant_id

PAIRS = [
    pytest.param(search, variant, id=f"{search.name}-{variant_id(variant)}")
    for search in SEARCHES.values()
    for variant in VARIANTS
    if search.exact and not search.fixed and search.takes(COSTS[variant["cost"]])
]


@st.composite
def problems(draw, variant):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, width = random.integers(6, 180), random.choice([1, 1, 3])
    jumps = random.normal(size=(size, width)) * (random.random((size, 1)) < 0.05)
    samples = random.choice([0, 1, 8]) * jumps.cumsum(0) + random.standard_t(4, (size, width))
    if random.random() < 0.3:
        samples = samples.round()
    if width > 1 and COSTS[variant["cost"]].takes_missing and random.random() < 0.3:
        samples[2:, 1:][random.random((size - 2, width - 1)) < 0.3] = np.nan
    cost, _ = built(series_of(samples), variant)
    if random.random() < 0.1:
        cost = replace(cost, prunable=False)
    min_size = max(cost.shortest, min(random.choice([1, 2, 3, 7, 20, 45]), size // 2))
    allowed = random.random(size + 1) < random.choice([1, 1, 0.4])
    allowed[[0, -1]] = True
    return Problem(cost, int(min_size), np.flatnonzero(allowed))


def solver_and_truth(search, problem):
    solver = search.solver(problem, None, Settings(method=search.name).options)
    return solver, least_costs(problem.cost, problem.min_size, problem.places)


def assert_best_for_its_count(found, problem, least):
    assert np.diff([0, *found.changes, problem.cost.size]).min() >= problem.min_size
    assert np.isin(found.changes, problem.places).all()
    assert found.cost == pytest.approx(problem.cost.total(found.changes))
    assert found.cost == pytest.approx(least[found.count], abs=1e-2)


@pytest.mark.parametrize(("search", "variant"), PAIRS)
@given(data=st.data(), share=st.sampled_from([0, 0.03, 0.1, 0.3, 1, 3, 100]))
def test_for_a_penalty(search, variant, data, share):
    problem = data.draw(problems(variant))
    solver, least = solver_and_truth(search, problem)
    penalty = share * problem.cost.usual_penalty
    found = solver.for_penalty(penalty, Progress())
    assert_best_for_its_count(found, problem, least)
    best = np.min(least + penalty * np.arange(len(least)))
    assert found.cost + penalty * found.count == pytest.approx(best, abs=1e-2)


@pytest.mark.parametrize(("search", "variant"), PAIRS)
@settings(max_examples=25)
@given(data=st.data())
def test_for_a_count_and_along_the_path(search, variant, data):
    problem = data.draw(problems(variant))
    solver, least = solver_and_truth(search, problem)
    assert problem.room_for(1000) == len(least) - 1
    count = data.draw(st.integers(0, len(least) - 1))
    found = solver.for_count(count, Progress())
    assert found.count == count
    path = solver.path(count, count + 5, Progress())
    assert path[0].count == 0
    for step in [found, *path]:
        assert_best_for_its_count(step, problem, least)


@pytest.mark.parametrize(("search", "variant"), PAIRS)
@settings(max_examples=15)
@given(data=st.data())
def test_a_range_holds_the_best_for_each_penalty_in_it(search, variant, data):
    problem = data.draw(problems(variant))
    solver, least = solver_and_truth(search, problem)
    penalties = problem.cost.usual_penalty * np.geomspace(0.2, 3, 60)
    path = solver.for_range(penalties[0], penalties[-1], Progress())
    for penalty in penalties:
        best = np.min(least + penalty * np.arange(len(least)))
        assert min(s.cost + penalty * s.count for s in path) == pytest.approx(best, abs=1e-2)


def test_the_unpruned_search_equals_trying_every_segmentation():
    cost, _ = built(series_of(steps([0, 2, 1], 4)), {"cost": "mean"})
    for count, least in enumerate(least_costs(cost, 2)):
        fitting = (c for c in combinations(range(1, 12), count) if min(np.diff([0, *c, 12])) >= 2)
        assert least == pytest.approx(min(cost.total(np.array(c, int)) for c in fitting))


@pytest.mark.parametrize("min_size", [1, 30])
@pytest.mark.parametrize("penalty", [3, 20, 3000])
@pytest.mark.parametrize("shape", ["steps", "outliers", "curve"])
def test_all_three_kinds_of_pruning_agree_on_a_long_series(shape, penalty, min_size):
    random = np.random.default_rng(4)
    samples = {
        "steps": steps(random.normal(size=8), 1000),
        "outliers": random.standard_t(2, 8000),
        "curve": np.linspace(0, 2, 8000) ** 2,
    }[shape]
    functional, _ = built(series_of(samples), {"cost": "mean"})
    sleeping = replace(functional, single_mean=False)
    totals = []
    for cost in (functional, sleeping, replace(sleeping, prunable=False)):
        found = Pelt(Problem.anywhere(cost, min_size)).for_penalty(penalty, Progress())
        totals.append(found.cost + penalty * found.count)
    assert totals == pytest.approx([totals[2]] * 3, abs=1e-6)


def test_a_path_over_budget_goes_on_coarsely_and_says_so(monkeypatch):
    monkeypatch.setattr(pelt, "_PATH_SECONDS", 0)
    monkeypatch.setattr(pelt, "RUNS_FOR_A_PATH", 1)
    cost, _ = built(series_of(steps([[0] * 8, [1] * 8], 4001)), {"cost": "mean"})
    solver = Pelt(Problem.anywhere(cost, 2))
    solver.for_penalty(cost.usual_penalty, Progress())
    path = solver.path(1, 21, Progress())
    assert [list(step.changes) for step in path[:2]] == [[], [4001]]
    assert path[-1].count >= 21
    assert np.all(np.diff([step.cost for step in path]) < 0)
    assert "coarser grid" in solver.warnings[0]


def test_a_skipped_count_that_is_too_dear_to_solve_comes_from_its_neighbour(monkeypatch):
    monkeypatch.setattr(pelt, "_EXACT_COUNT_SECONDS", 0)
    cost, _ = built(series_of(steps([0, 9, 0], 50, noise=0.1)), {"cost": "mean"})
    solver = Pelt(Problem.anywhere(cost, 2))
    assert list(solver.for_count(1, Progress()).changes) in ([50], [100])
    assert "segneigh" in solver.warnings[0]
