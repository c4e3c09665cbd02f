"""Whether every feature can keep its cost matrix, and how long their searches then take."""

from dataclasses import replace

from core.searches.base import Problem
from core.searches.exact.sweep import sweep_seconds
from core.searches.exact.tabulated import is_tabulated

_MOST_BYTES = 4e8


def with_matrix(problem: Problem, copies: int) -> Problem:
    """The problem, marked to be tabulated if `copies` such matrices fit."""
    return replace(problem, swept_often=4 * copies * len(problem.places) ** 2 <= _MOST_BYTES)


def search_seconds(problem: Problem, sweeps: float, copies: int) -> float:
    """The time of so many sweeps of each of `copies` such problems."""
    kept = with_matrix(problem, copies)
    once = sweep_seconds(replace(problem, swept_often=False)) if is_tabulated(kept) else 0
    return copies * (once + sweeps * sweep_seconds(kept))
