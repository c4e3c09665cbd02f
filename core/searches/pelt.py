"""The exact penalised search (Killick, Fearnhead and Eckley 2012)."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace

import numpy as np

from core.progress import Progress
from core.searches.base import MethodGroup, Problem, SearchEntry, Segmentation, TooLarge, falling
from core.searches.exact.layers import Layers
from core.searches.exact.sweep import require_sweeps, start_values, sweep, sweep_seconds, traced
from core.searches.heuristics.merging import by_merging
from core.searches.solvers.crops import PenalisedSolver
from core.searches.solvers.runs import RUNS_FOR_A_PATH, Runs
from core.searches.support.budget import OverBudget

_SWEEPS_FOR_A_BISECTION = 6
_EXACT_COUNT_SECONDS = 20.0
_PATH_SECONDS = 3.0
_COARSE_RUN_SECONDS = 0.05
_WORTH_A_THREAD = 2e-3
"""Seconds for a run."""
_ROOM_FOR_TWO = 4_000_000
"""Points. Beyond them a second run's arrays would take much memory."""


class Pelt(PenalisedSolver):
    """The exact search for one penalty, with a path by CROPS."""

    def __init__(self, problem: Problem, warns: bool = True) -> None:
        """`warns` is false for a method that makes no claim to be exact."""
        require_sweeps(problem, RUNS_FOR_A_PATH)
        super().__init__(problem, sweep_seconds(problem))
        self._warns = warns
        self._sweeps = 1
        long_enough = sweep_seconds(problem) > _WORTH_A_THREAD
        if problem.cost.prunable and long_enough and problem.cost.size < _ROOM_FOR_TWO:
            self.at_once = 2
        self._paths: dict[tuple[int, int], list[Segmentation]] = {}

    def require_runs(self, runs: int) -> None:
        require_sweeps(self.problem, runs)

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        return self._solve(self.problem, penalty, progress)

    def _solve(self, problem: Problem, penalty: float, progress: Progress) -> Segmentation:
        """F(t) = min over s of F(s) + C(s,t) + penalty."""
        best = start_values(problem)
        last = sweep(problem, best, best, penalty, progress, self._sweeps)
        return problem.segmentation(traced(problem, last, progress))

    def for_penalties(self, penalties: list[float], runs: Runs) -> list[Segmentation]:
        """Each on a thread, with a budget of its own so that their timing decides nothing."""
        new = [penalty for penalty in penalties if penalty not in self.by_penalty]
        if self.at_once == 1 or len(new) < 2:
            return super().for_penalties(penalties, runs)
        forks = [replace(self.problem, budget=self.problem.budget.fork()) for _ in new]
        with ThreadPoolExecutor(len(new), "penalty") as pool:
            jobs = [
                pool.submit(copy_context().run, self._solve, fork, penalty, runs.next())
                for fork, penalty in zip(forks, new, strict=True)
            ]
        self.problem.budget.record(sum(fork.budget.spent for fork in forks))
        for penalty, job in zip(new, jobs, strict=True):
            if not job.exception():
                self.by_penalty[penalty] = job.result()
        for job in jobs:
            job.result()
        return [self.by_penalty[penalty] for penalty in penalties]

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        self._sweeps = _SWEEPS_FOR_A_BISECTION
        return super().for_count(count, progress)

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        self._sweeps = _SWEEPS_FOR_A_BISECTION
        return super().for_range(low, high, progress)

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
        return by_merging(self.problem, richer.changes, progress).first(count, self.problem)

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
                solutions = super().path(around, reach, progress.part(0, 0.8))
        except (OverBudget, TooLarge):
            if tighter:
                raise
            solutions = self._coarse_path(around, reach, progress.part(0.8, 1))
            self.warn("To save time, some steps of the elbow place changes on a coarser grid.")
        return self._paths.setdefault((around, reach), solutions)

    def _coarse_path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        problem, exact = self.problem, list(self.by_penalty.values())
        wanted = max(math.sqrt(2e9 * _COARSE_RUN_SECONDS / problem.cost.work), 2 * reach)
        grid = problem.places[:: math.ceil(len(problem.places) / wanted)]
        found = [solution.changes for solution in exact if solution.count <= 4 * reach]
        places = np.unique(np.concatenate([grid, problem.places[-1:], *found]))
        coarse = PenalisedSolver.path(
            Pelt(replace(problem, places=places, time_limit=math.inf)), around, reach, progress
        )
        return falling([each for each in exact + coarse if each.count <= coarse[-1].count])

    def warn(self, text: str) -> None:
        if self._warns:
            super().warn(text)


PELT = SearchEntry(
    name="pelt",
    label="Exact (PELT)",
    help="The usual choice once you know the kind of change: the best segmentation for a penalty, "
    "in time about proportional to the length.",
    group=MethodGroup.BEST,
    solver=lambda problem, series, options: Pelt(replace(problem, swept_often=True)),
    exact=True,
)
