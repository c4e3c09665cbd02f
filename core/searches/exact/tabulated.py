"""The cost matrix G (Sigmundsdóttir 2012, section 3.2), for costs that no search can prune.

Each sweep would otherwise fit every segment again.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost
from core.jit.compiled import typed_kernel
from core.progress import Progress
from core.searches.base import Problem

LOOK_UP = 2.0
"""Nanoseconds."""
_MOST_PLACES = 7000
"""Their matrix takes 200 MB."""
_kept: WeakKeyDictionary[Problem, Cost] = WeakKeyDictionary()


@typed_kernel(COST_SIGNATURE)
def _look_up(triangle: Floats, numbers: Floats, starts: Ints, end: int, out: Floats) -> None:
    """`numbers` holds the second place, and then the number of each place from there on."""
    second = int(numbers[0])
    row = int(numbers[1 + end - second])
    at_end = triangle[0, row * (row - 1) // 2 :]
    for i in range(len(starts)):
        out[i] = at_end[int(numbers[1 + starts[i] - second]) if starts[i] >= second else 0]


def cost_matrix(problem: Problem, progress: Progress) -> Cost:
    """Looks up the problem's segments, and no others."""
    cost, places = problem.cost, problem.places
    triangle = np.empty(len(places) * (len(places) - 1) // 2)
    for row, end in enumerate(places):
        progress.report((row / len(places)) ** 2)
        starts = places[: places.searchsorted(end - problem.min_size, "right")]
        costs = cost.segments(starts, np.full_like(starts, end), progress.aside())
        triangle[row * (row - 1) // 2 :][: len(starts)] = costs
    numbers = np.repeat(np.arange(len(places), dtype=np.float64), [1, 1, *np.diff(places[1:])])
    numbers[0] = places[1]
    return replace(
        cost,
        kernel=_look_up,
        table=triangle[None],
        constants=numbers,
        work=LOOK_UP,
        two_way=False,
        single_mean=False,
    )


def is_tabulated(problem: Problem) -> bool:
    return problem.swept_often and not problem.cost.prunable and len(problem.places) <= _MOST_PLACES


def to_sweep(problem: Problem, progress: Progress) -> tuple[Problem, Progress]:
    """The problem with its costs looked up where that pays, and the meter that is left."""
    if not is_tabulated(problem):
        return problem, progress
    if problem not in _kept:
        _kept[problem] = cost_matrix(problem, progress.part(0, 0.95))
        progress = progress.part(0.95, 1)
    return replace(problem, cost=_kept[problem]), progress
