"""What every registered search must do with every cost that it takes."""

import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from core.costs.registry import COSTS
from core.detection.settings import Settings
from core.errors import Cancelled, CpdError
from core.progress import Progress
from core.searches.base import Problem, TooLarge
from core.searches.registry import SEARCHES
from cpdgui.detection import detect
from tests.core.costs.cases import noise, own_change, usable
from tests.core.references import QUICK, built, least_costs, series_of, steps
from tests.core.searches import plain

pytestmark = pytest.mark.parametrize(
    ("search", "cost"),
    [
        (name, cost)
        for name, entry in SEARCHES.items()
        for cost in COSTS
        if entry.takes(COSTS[cost])
    ],
)
LENGTHS = {"window": {"window": 6}, "blockwise": {"block": 30, "block_overlap": 14}}


def settings(search, cost):
    return {"method": search, "cost": cost, **QUICK.get(search, {})}


def found(samples, search, cost, **more):
    return detect(samples, **settings(search, cost), **more).changepoints


@cache
def small(cost, **fixed):
    """Two channels; a shortest segment and a resolution that do not divide each other."""
    series = series_of(usable(steps([[0, 5], [3, 5], [1, 1], [2, 4]], 16), {"cost": cost}))
    built_cost, _ = built(series, {"cost": cost, **fixed})
    return series, built_cost, plain.cost_matrix(built_cost)


def solver_for(search, cost):
    entry = SEARCHES[search]
    series, built_cost, c = small(cost, **entry.fixed)
    problem = Problem(built_cost, max(built_cost.shortest, 3), np.arange(0, series.size + 1, 2))
    options = Settings(**settings(search, cost), **LENGTHS.get(search, {})).options
    return entry.solver(problem, series, options), series, c


def check_exact(solver, series, c, penalty, answer):
    least = least_costs(solver.problem.cost, solver.problem.min_size, solver.problem.places)
    best = np.min(least + penalty * np.arange(len(least)))
    assert answer.cost + penalty * answer.count == pytest.approx(best, abs=1e-3)
    assert solver.for_count(3, Progress()).cost == pytest.approx(least[3], abs=1e-3)


def nested_path(solver, penalty, answer, most=64):
    path = solver.path(0, 64, Progress())
    best = min(step.cost + penalty * step.count for step in path[: most + 1])
    assert answer.cost + penalty * answer.count == pytest.approx(best)
    assert all({*a.changes} < {*b.changes} for a, b in pairwise(path))
    return path


def check_binseg(solver, series, c, penalty, answer):
    path, problem = nested_path(solver, penalty, answer), solver.problem
    for step, following in zip(path, [*(step.cost for step in path[1:]), np.inf], strict=True):
        more = plain.with_one_more(step.changes.tolist(), problem)
        assert following == pytest.approx(min(plain.total(c, each, problem) for each in more))


def check_bottomup(solver, series, c, penalty, answer):
    path, problem = nested_path(solver, penalty, answer), solver.problem
    first = plain.peaks(c, problem, max(10, problem.min_size), problem.min_size)
    assert path[-1].changes.tolist() == sorted(first)
    for merged, step in pairwise(path):
        fewer = plain.with_one_fewer(step.changes.tolist())
        assert merged.cost == pytest.approx(min(plain.total(c, each, problem) for each in fewer))


def check_window(solver, series, c, penalty, answer):
    width = max(6, solver.problem.min_size)
    ranked = plain.peaks(c, solver.problem, width, width)
    high = [height > penalty for height in ranked.values()]
    path = nested_path(solver, penalty, answer, most=[*high, False].index(False))
    found = [step.changes.tolist() for step in path]
    assert found == [sorted([*ranked][:count]) for count in range(len(ranked) + 1)]


def check_cusum(solver, series, c, penalty, answer):
    h = penalty / solver.problem.cost.unit
    assert answer.changes.tolist() == plain.cusum(c, solver.problem, series.values, h)


def check_blockwise(solver, series, c, penalty, answer):
    overlap = max(14, 2 * solver.problem.min_size)
    changes = plain.blockwise(c, solver.problem, penalty, max(30, 2 * overlap), overlap)
    expected = plain.total(c, changes, solver.problem) + penalty * len(changes)
    assert answer.cost + penalty * answer.count == pytest.approx(expected, abs=1e-3)


def check_local_optimum(solver, series, c, penalty, answer):
    """A random search has no one answer, but no single modification may improve on it."""
    problem, changes = solver.problem, answer.changes.tolist()
    near = plain.with_one_more(changes, problem) + plain.with_one_fewer(changes)
    for i, (a, b) in enumerate(zip([0, *changes], [*changes[1:], series.size], strict=False)):
        others = changes[:i] + changes[i + 1 :]
        near += [[*others, t] for t in problem.places.tolist() if a < t < b]
    best = min(plain.total(c, each, problem) + penalty * len(each) for each in near)
    assert answer.cost + penalty * answer.count <= best + 1e-3


CHECKS = {
    "binseg": check_binseg,
    "bottomup": check_bottomup,
    "window": check_window,
    "cusum": check_cusum,
    "blockwise": check_blockwise,
    "annealing": check_local_optimum,
    "icm": check_local_optimum,
}


def test_it_agrees_with_its_plain_version(search, cost):
    solver, series, c = solver_for(search, cost)
    penalty = solver.problem.cost.usual_penalty / 4
    answer = solver.for_penalty(penalty, Progress())
    (check_exact if SEARCHES[search].exact else CHECKS[search])(solver, series, c, penalty, answer)


def test_its_answers_are_valid_and_do_not_depend_on_earlier_questions(search, cost):
    (solver, _, c), (other, _, _) = solver_for(search, cost), solver_for(search, cost)
    problem, usual = solver.problem, solver.problem.cost.usual_penalty
    path = solver.path(1, 4, Progress())
    ranged = solver.for_range(usual / 2, usual, Progress())
    counted, penalised = solver.for_count(2, Progress()), solver.for_penalty(usual / 3, Progress())
    assert (path[0].count, counted.count) == (0, 2)
    assert all(a.count < b.count for steps in (path, ranged) for a, b in pairwise(steps))
    assert other.for_penalty(usual, Progress()).count in [step.count for step in ranged]
    assert [*other.for_penalty(usual / 3, Progress()).changes] == [*penalised.changes]
    for step in (*path, *ranged, counted, penalised):
        assert np.isin(step.changes, problem.places).all()
        assert step.cost == pytest.approx(plain.total(c, step.changes, problem))


def test_a_cancel_stops_it_and_spoils_nothing(search, cost):
    (solver, _, _), (other, _, _) = solver_for(search, cost), solver_for(search, cost)
    penalty, progress = solver.problem.cost.usual_penalty / 4, CancelsAtFirstCheck()
    with pytest.raises(Cancelled):
        solver.for_penalty(penalty, progress)
    again, fresh = (each.for_penalty(penalty, Progress()) for each in (solver, other))
    assert again.cost == fresh.cost


class CancelsAtFirstCheck(Progress):
    """Lets the stages begin, so that it is the first kernel that meets the flag."""

    def __init__(self):
        super().__init__()
        self.cancel()

    def part(self, start, end, text=""):
        return self


def test_it_finds_a_clear_change_in_any_units_and_among_missing_values(search, cost):
    samples = own_change({"cost": cost}, 100, 2)
    changes = found(samples, search, cost)
    assert changes == [pytest.approx(100, abs=12)]
    if cost != "poisson":
        assert found(samples * 1e-19, search, cost) == changes
        assert found(samples + 1e8, search, cost) == changes
    samples[30:40] = samples[5::47, 1] = np.nan
    assert found(samples, search, cost) == [pytest.approx(100, abs=12)]


def test_noise_and_constant_or_stuck_signals_are_not_cut_up(search, cost):
    samples = noise({"cost": cost}, 180, 2)
    assert found(samples, search, cost) == found(samples.round(), search, cost) == []
    assert found(np.full((60, 2), 0.1), search, cost) == []
    samples[60:120] = 30.1234
    assert [index for index in found(samples, search, cost) if 75 < index < 105] == []


def test_a_tiny_series_works_or_is_refused_in_words(search, cost):
    for size in (1, 4, 13):
        try:
            assert detect(noise({"cost": cost}, size, 1), **settings(search, cost)).path
        except CpdError as error:
            assert "too few" in str(error)


def test_a_refusal_offers_a_resolution_that_is_accepted(search, cost):
    if search == "cusum":
        pytest.skip("It takes as long as reading the samples, and is never refused.")
    samples = own_change({"cost": cost}, 75, 1)
    # A limit below the estimate makes a short series stand for a long one.
    with pytest.raises(TooLarge) as refusal:
        found(samples, search, cost, time_limit=1e-6)
    limit = float(re.search(r"about (\S+) seconds", str(refusal.value))[1]) / 6
    with pytest.raises(TooLarge, match=r"set the resolution to .* raise time_limit") as refusal:
        found(samples, search, cost, time_limit=limit)
    offer = refusal.value
    given = settings(search, cost)
    assert detect(samples, resolution=offer.resolution, time_limit=limit, **given).path
    assert offer.time_limit > 6 * limit
