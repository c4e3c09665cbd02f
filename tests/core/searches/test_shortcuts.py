"""The bounds that spare evaluations change no answer, on series long enough to need them all."""

import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from core.errors import Cancelled
from core.jit.compiled import run_cancellable
from core.methods.energy import permutation
from core.methods.energy.dispersion import dispersion
from core.methods.energy.distances import Cloud
from core.methods.energy.splits import Splits
from core.progress import Progress
from core.searches.base import Problem, TooLarge
from core.searches.exact.exhaustive import exhaustive_sweep
from core.searches.exact.sleeping import sleeping_sweep
from core.searches.exact.sweep import start_values, unreached
from core.searches.heuristics.splitting import Splitter
from core.searches.pelt import Pelt
from core.searches.solvers.runs import Runs
from core.searches.support.budget import OverBudget
from cpdgui.detection import detect
from tests.core.references import built, series_of, steps

COSTS = [{"cost": "mean"}, {"cost": "meanvar"}, {"cost": "line", "variance": "segment"}]


def random_problem(random, variant, size):
    shape = size, random.choice([1, 2])
    jumps = random.normal(size=shape) * (random.random((size, 1)) < random.choice([0, 1e-3, 0.03]))
    noise = random.standard_t(random.choice([2, 30]), shape)
    samples = jumps.cumsum(0) + noise + random.choice([0, 0, 0.1]) * noise.cumsum(0)
    if random.random() < 0.3:
        samples = samples.round()
        samples[size // 3 : size // 2] = 1
    cost, _ = built(series_of(samples), variant)
    allowed = random.random(size + 1) < random.choice([1, 1, 0.5, 0.05])
    allowed[[0, -1]] = True
    min_size = max(cost.shortest, random.choice([1, 2, 10, 37, 300]))
    return Problem(cost, int(min_size), np.flatnonzero(allowed))


def swept(kernel, problem, before, penalty, *limits):
    """The values at the places, once each place's start has been checked against its value."""
    after = start_values(problem) if before is None else unreached(problem)
    before, last = after if before is None else before, np.zeros(len(problem.places), np.int64)
    kernel(problem, before, after, last, penalty, Progress(), *limits)
    reached = np.isfinite(after[problem.places]) & (problem.places > 0)
    starts, ends = last[reached], problem.places[reached]
    assert np.all(ends - starts >= problem.min_size)
    by_start = before[starts] + problem.cost.segments(starts, ends) + penalty
    np.testing.assert_allclose(by_start, after[ends], rtol=0, atol=1e-6)
    return after


@pytest.mark.parametrize("variant", COSTS, ids=lambda variant: variant["cost"])
@pytest.mark.parametrize("seed", range(12))
def test_sleeping_gives_every_value_of_the_exhaustive_sweep(variant, seed):
    random = np.random.default_rng(seed)
    problem = random_problem(random, variant, 2600)
    layer = start_values(problem)
    for _ in range(3):
        layer = swept(sleeping_sweep, problem, layer, 0.0, math.inf, math.inf)
    penalty = random.choice([0, 0.2, 1, 1, 30]) * problem.cost.usual_penalty
    for before, each in [(None, penalty), (layer, 0.0)]:
        quick = swept(sleeping_sweep, problem, before, each, math.inf, math.inf)
        plain = swept(exhaustive_sweep, problem, before, each)
        np.testing.assert_allclose(quick, plain, rtol=0, atol=1e-3)


@pytest.mark.parametrize("length", [100, 25_000])
def test_sleeping_needs_a_few_evaluations_for_each_place(length):
    samples = steps(np.random.default_rng(0).normal(0, 2, (100_000 // length, 3)), length)
    problem = Problem.anywhere(built(series_of(samples), {"cost": "mean"})[0], 2)
    best, last = start_values(problem), np.zeros(len(problem.places), np.int64)
    arguments = best, best, last, problem.cost.usual_penalty, Progress(), math.inf, math.inf
    assert sleeping_sweep(problem, *arguments)[0] < 12 * len(samples)


def long_problem(channels=2):
    samples = steps(np.random.default_rng(0).normal(0, 2, (8, channels)), 4000)
    return Problem.anywhere(built(series_of(samples), {"cost": "mean"})[0], 2)


def test_two_threads_find_the_range_that_one_finds_and_count_the_same_work():
    together, alone = Pelt(long_problem()), Pelt(long_problem())
    alone.at_once = 1
    assert together.at_once == 2
    penalties = together.problem.cost.usual_penalty * np.array([0.4, 1e4])
    paths = [solver.for_range(*penalties, Progress()) for solver in (together, alone)]
    assert len(paths[0]) > 5
    assert [s.changes.tolist() for s in paths[0]] == [s.changes.tolist() for s in paths[1]]
    assert together.problem.budget.spent == pytest.approx(alone.problem.budget.spent)


def test_both_threads_keep_to_the_budget():
    solver = Pelt(long_problem())
    penalties = [share * solver.problem.cost.usual_penalty for share in (0.3, 1)]
    with solver.problem.budget.held_to(0.004), pytest.raises(OverBudget):
        solver.for_penalties(penalties, Runs(Progress(), 2))
    assert list(solver.by_penalty) == penalties[1:]
    assert solver.problem.budget.spent < 0.008


def test_a_path_that_overshoots_into_the_noise_comes_straight_back():
    solver = Pelt(long_problem(channels=8))
    solver.path(7, 27, Progress())
    counts = sorted(step.count for step in solver.by_penalty.values())
    assert counts[-1] > 300
    assert counts[-2] < 100


def cuts(problem, count):
    splitter = Splitter(problem, np.empty(0, np.int64))
    splitter.split(count, Progress())
    return splitter.ranking(count), splitter.seconds


@pytest.mark.parametrize("variant", COSTS, ids=lambda variant: variant["cost"])
@pytest.mark.parametrize(("length", "min_size", "step"), [(60, 3, 1), (150, 40, 1), (90, 5, 3)])
def test_bounded_cuts_are_those_of_a_plain_scan(variant, length, min_size, step):
    cost, _ = built(series_of(steps([0, 3] * 75, length)), variant)
    problem = Problem(cost, min_size, np.arange(0, cost.size + 1, step))
    bounded, _ = cuts(problem, 300)
    plain, _ = cuts(replace(problem, cost=replace(cost, prunable=False)), 300)
    assert bounded.changes.tolist() == plain.changes.tolist()
    assert bounded.gains == pytest.approx(plain.gains)


def test_binseg_is_about_linear_on_levels_that_alternate():
    def work(changes):
        cost, _ = built(series_of(steps([0, 3] * (changes // 2), 100)), {"cost": "mean"})
        return cuts(Problem.anywhere(cost, 2), changes)[1]

    assert work(4000) < 14 * work(400)


def test_e_divisive_foresees_the_tests_of_many_similar_changes():
    settings = {"method": "e-divisive", "permutations": 99, "time_limit": 0.5}
    assert 600 in detect(steps([0, 4], 600), **settings).changepoints
    with pytest.raises(TooLarge):
        detect(steps([0, 4] * 20, 30), **settings, min_size=10)


@pytest.mark.parametrize("alpha", [0.5, 1, 2])
@pytest.mark.parametrize(("width", "resolution"), [(1, 1), (3, 1), (6, 1), (2, 3)])
def test_no_split_passes_its_ceiling(alpha, width, resolution):
    random = np.random.default_rng(width)
    values = steps(random.normal(0, 3, (3, width)), 120).T * random.standard_t(3, 360)
    places = np.arange(0, 361, resolution)
    cloud = Cloud.of(values, places, alpha)
    splits = Splits(Problem(dispersion(cloud, 360), 2, places), cloud)
    splits.prepare(Progress())
    cells = np.arange(splits.cells - 7)
    by_value = np.argsort(values[0, places[5 + cells]])
    orders = np.array([cells, by_value, *(random.permutation(cells) for _ in range(20))])
    assert np.all(splits.best(5, orders, Progress())[0] <= splits.ceilings(5, orders, Progress()))


def test_ceilings_spare_scans_and_change_no_p_value(monkeypatch):
    samples, scanned, scan = steps([[0, 0], [3, 3], [3, 3.5]], 200), [], Splits.best

    def counted(splits, start, orders, progress):
        scanned.append(orders.size * orders.shape[1])
        return scan(splits, start, orders, progress)

    def tested():
        scanned.clear()
        result = detect(samples, method="e-divisive", permutations=99)
        return (result.changepoints, result.p_values), sum(scanned)

    monkeypatch.setattr(Splits, "best", counted)
    bounded, less = tested()
    monkeypatch.setattr(permutation, "_WORTH_A_CEILING", math.inf)
    plain, more = tested()
    assert bounded == plain
    assert less < 0.6 * more


def test_a_cancel_does_not_wait_for_a_long_array_operation():
    progress, may_end, ended = Progress(), threading.Event(), threading.Event()

    def operation():
        progress.cancel()
        may_end.wait(10)
        ended.set()

    threads = threading.active_count()
    with pytest.raises(Cancelled):
        run_cancellable(operation, 10**7, progress)
    assert not ended.is_set()
    may_end.set()
    while threading.active_count() > threads:
        time.sleep(0.001)
    assert run_cancellable(lambda: 7, 10**7, Progress()) == 7
