"""One pass of the recursion that all exact searches share, by the fastest kernel that applies."""

import numpy as np

from core.arrays import Floats, Ints
from core.progress import Progress
from core.searches.base import Problem
from core.searches.budget import OverBudget
from core.searches.functional import functional_sweep
from core.searches.sleeping import sleeping_sweep

_EVALUATIONS = 40
"""For each place, with pruning. Between 10 and 100 is usual."""
_BOOKKEEPING = 8
"""Nanoseconds for each evaluation, where many candidates wake."""
_FUNCTIONAL_SECONDS = 6e-8


def sweep(
    problem: Problem,
    before: Floats,
    after: Floats,
    penalty: float,
    progress: Progress,
) -> Ints:
    """Set after(t) = penalty + min over s of before(s) + C(s,t), and return each place's best s.

    `before` and `after` are one array for a penalised search, and two layers for a given count.
    """
    budget = problem.budget
    budget.require(sweep_seconds(problem))
    last = np.zeros(len(problem.places), np.int64)
    arguments = problem, before, after, last, penalty, progress
    if problem.cost.single_mean and functional_sweep(*arguments):
        budget.record(sweep_seconds(problem))
    else:
        each = (problem.cost.work + _BOOKKEEPING) * 1e-9
        budget.record(each * sleeping_sweep(*arguments, budget.left / each))
    progress.check()
    if budget.left < 0:
        raise OverBudget
    return last


def start_values(problem: Problem) -> Floats:
    """Before any segment, only point 0 has been reached."""
    values = np.full(problem.cost.size + 1, np.inf)
    values[0] = 0
    return values


def place_of(problem: Problem, point: int) -> int:
    every_point = len(problem.places) == problem.cost.size + 1
    return point if every_point else int(problem.places.searchsorted(point))


def sweep_seconds(problem: Problem) -> float:
    places = len(problem.places)
    if problem.cost.single_mean:
        return places * _FUNCTIONAL_SECONDS
    evaluations = _EVALUATIONS if problem.cost.prunable else places / 2
    return places * evaluations * problem.cost.work * 1e-9


def require_sweeps(problem: Problem, sweeps: float, size: float = 0) -> None:
    growth = 1 if problem.cost.prunable else 2
    problem.require_affordable(sweeps * sweep_seconds(problem), size, growth)
