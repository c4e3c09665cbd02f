"""The exact penalised search (Killick, Fearnhead and Eckley 2012)."""

import math
from dataclasses import replace

import numpy as np

from core.progress import Progress
from core.searches.base import Problem, SearchEntry, Segmentation, TooLarge, falling
from core.searches.budget import OverBudget
from core.searches.crops import PenalisedSolver
from core.searches.layers import Layers
from core.searches.runs import RUNS_FOR_A_PATH
from core.searches.sweep import (
    place_of,
    require_sweeps,
    start_values,
    sweep,
    sweep_seconds,
)

_EXACT_COUNT_SECONDS = 20.0
_PATH_SECONDS = 3.0
_COARSE_RUN_SECONDS = 0.05


class Pelt(PenalisedSolver):
    def __init__(self, problem: Problem, warns: bool = True) -> None:
        """`warns` is false for a method that makes no claim to be exact."""
        require_sweeps(problem, RUNS_FOR_A_PATH)
        super().__init__(problem, sweep_seconds(problem))
        self._warns = warns
        self._paths: dict[tuple[int, int], list[Segmentation]] = {}

    def require_runs(self, runs: int) -> None:
        require_sweeps(self.problem, runs)

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        """F(t) = min over s of F(s) + C(s,t) + penalty."""
        problem = self.problem
        best = start_values(problem)
        last = sweep(problem, best, best, penalty, progress)
        changes = [problem.cost.size]
        while start := int(last[place_of(problem, changes[-1])]):
            changes.append(start)
            progress.check()
        return problem.segmentation(np.array(changes[:0:-1], np.int64))

    def solve_count(self, count: int, richer: Segmentation, progress: Progress) -> Segmentation:
        if richer.count < count or count * sweep_seconds(self.problem) <= _EXACT_COUNT_SECONDS:
            try:
                return Layers(self.problem).best(count, progress)
            except TooLarge:
                if richer.count < count:
                    raise
        self.warn(
            f"No penalty gives exactly {count} changes, so these are the strongest of the best "
            f"{richer.count}; the method segneigh finds the exact optimum."
        )
        changes = richer.changes
        while len(changes) > count:
            bounds = np.concatenate([[0], changes, [self.problem.cost.size]])
            gains = self.problem.cost.gains(bounds[:-2], changes, bounds[2:], progress)
            changes = np.delete(changes, np.argmin(gains))
        return self.problem.segmentation(changes)

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        """With many channels and a penalty at the level of the noise, no candidate stays asleep.

        A run is then quadratic, so past a budget the rest of the path comes from fewer places.
        """
        if (around, reach) in self._paths:
            return self._paths[around, reach]
        seconds = max(_PATH_SECONDS, RUNS_FOR_A_PATH * sweep_seconds(self.problem))
        tighter = self.problem.budget.left < seconds
        try:
            with self.problem.budget.held_to(seconds):
                steps = super().path(around, reach, progress.part(0, 0.8))
        except (OverBudget, TooLarge):
            if tighter:
                raise
            steps = self._coarse_path(around, reach, progress.part(0.8, 1))
            self.warn("To save time, some steps of the elbow place changes on a coarser grid.")
        return self._paths.setdefault((around, reach), steps)

    def _coarse_path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        problem, exact = self.problem, list(self.by_penalty.values())
        wanted = max(math.sqrt(2e9 * _COARSE_RUN_SECONDS / problem.cost.work), 2 * reach)
        grid = problem.places[:: math.ceil(len(problem.places) / wanted)]
        found = [step.changes for step in exact if step.count <= 4 * reach]
        places = np.unique(np.concatenate([grid, problem.places[-1:], *found]))
        coarse = PenalisedSolver.path(
            Pelt(replace(problem, places=places)), around, reach, progress
        )
        return falling([step for step in exact + coarse if step.count <= coarse[-1].count])

    def warn(self, text: str) -> None:
        if self._warns:
            super().warn(text)


PELT = SearchEntry(
    name="pelt",
    label="Exact (PELT)",
    help="The best segmentation for a penalty, in time about proportional to the length.",
    group="Exact",
    solver=lambda problem, series, options: Pelt(problem),
    exact=True,
)
