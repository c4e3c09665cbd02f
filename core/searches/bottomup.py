"""Bottom-up merging (Serre 2019, section 2.5.2)."""

import math

import numpy as np

from core.arrays import Ints
from core.parameters import Kind, Parameter
from core.progress import Progress
from core.searches.base import MethodGroup, Problem, SearchEntry, in_points
from core.searches.heuristics.merging import by_merging, merging_seconds
from core.searches.heuristics.peaks import peak_seconds, peaks
from core.searches.solvers.nested import NestedSolver, Ranking

_NARROWEST = 10
"""A window that places a clear change to the sample."""


class BottomUp(NestedSolver):
    """Merges short segments. It never moves a change, so it finds only those it starts from.

    The source starts from an even grid. By default these start from peaks of the discrepancy.
    """

    def __init__(self, problem: Problem, grid: int | None) -> None:
        super().__init__(problem)
        self._grid = grid and max(grid, problem.min_size)
        self._width = max(problem.min_size, _NARROWEST)
        thinning = 1.0
        while self._seconds(thinning) > problem.time_limit and thinning < len(problem.places):
            thinning *= 1.25
        problem.require_affordable(self._seconds(1), thinning=thinning)

    def _seconds(self, thinning: float) -> float:
        """Fewer places save no merging until they are further apart than the first changes."""
        problem = self.problem
        most = problem.cost.size // (self._grid or problem.min_size)
        merging = merging_seconds(problem, min(int(len(problem.places) / thinning), most))
        return merging + (0 if self._grid else peak_seconds(problem, self._width) / thinning)

    def rank(self, progress: Progress) -> Ranking:
        problem = self.problem
        if self._grid:
            first = _even(problem, self._grid)
        else:
            first = np.sort(peaks(problem, self._width, problem.min_size, progress.part(0, 0.5))[0])
        return by_merging(problem, first, progress.part(0.5, 1))


def _even(problem: Problem, grid: int) -> Ints:
    places, size = problem.places, problem.cost.size
    chosen = places[:: math.ceil(grid * (len(places) - 1) / size)]
    # Missing values can crowd the places of a resolution.
    chosen = chosen[1:][np.diff(chosen) >= problem.min_size]
    return chosen[chosen <= size - problem.min_size]


BOTTOMUP = SearchEntry(
    name="bottomup",
    label="Bottom-up merging",
    help="For a long series with many changes: starts from short segments and merges the most "
    "alike. Approximate; it never moves a change.",
    group=MethodGroup.QUICK,
    parameters=(
        Parameter(
            "grid",
            "First segments",
            Kind.LENGTH,
            "Start from segments of this length. The default cuts wherever neighbours differ most.",
            rare=True,
        ),
    ),
    solver=lambda problem, series, options: BottomUp(problem, in_points(options["grid"], series)),
)
