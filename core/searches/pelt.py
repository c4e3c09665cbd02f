"""The exact penalised search (Killick, Fearnhead and Eckley 2012)."""

import math
from dataclasses import replace

import numpy as np

from core.progress import Progress
from core.searches.base import Problem, SearchEntry, Segmentation, TooLarge
from core.searches.crops import PenalisedSolver
from core.searches.layers import Layers
from core.searches.sweep import (
    Budget,
    OverBudget,
    place_of,
    require_sweeps,
    start_values,
    sweep,
    sweep_seconds,
)

_SWEEPS_FOR_A_PATH = 15
_EXACT_COUNT_SECONDS = 20.0
_PATH_SECONDS = 3.0
_COARSE_RUN_SECONDS = 0.05


class Pelt(PenalisedSolver):
    def __init__(self, problem: Problem, warns: bool = True) -> None:
        """`warns` is false for a method that makes no claim to be exact."""
        require_sweeps(problem, _SWEEPS_FOR_A_PATH)
        super().__init__(problem, sweep_seconds(problem))
        self._warns = warns
        self._budget = Budget()

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        """F(t) = min over s of F(s) + C(s,t) + penalty."""
        problem = self.problem
        best = start_values(problem)
        last = sweep(problem, best, best, penalty, progress, self._budget)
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
        self._warn(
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
        self._budget = Budget(max(_PATH_SECONDS, _SWEEPS_FOR_A_PATH * sweep_seconds(self.problem)))
        try:
            return super().path(around, reach, progress.part(0, 0.8))
        except OverBudget:
            self._warn("To save time, some steps of the elbow place changes on a coarser grid.")
            return self._coarse_path(around, reach, progress.part(0.8, 1))
        finally:
            self._budget = Budget()

    def _coarse_path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        problem, exact = self.problem, self.known()
        wanted = max(math.sqrt(2e9 * _COARSE_RUN_SECONDS / problem.cost.work), 2 * reach)
        grid = problem.places[:: math.ceil(len(problem.places) / wanted)]
        found = [step.changes for step in exact if step.count <= 4 * reach]
        places = np.unique(np.concatenate([grid, problem.places[-1:], *found]))
        coarse = PenalisedSolver.path(
            Pelt(replace(problem, places=places)), around, reach, progress
        )
        by_count = {step.count: step for step in coarse + exact if step.count <= coarse[-1].count}
        steps: list[Segmentation] = []
        for count in sorted(by_count):
            if not steps or by_count[count].cost < steps[-1].cost:
                steps.append(by_count[count])
        return steps

    def _warn(self, text: str) -> None:
        if self._warns and text not in self.warnings:
            self.warnings.append(text)


PELT = SearchEntry(
    name="pelt",
    label="Exact (PELT)",
    help="The best segmentation for a penalty, in time about proportional to the length.",
    group="Exact",
    solver=lambda problem, options: Pelt(problem),
)
