"""The exact penalised search (Killick, Fearnhead and Eckley 2012)."""

import numpy as np

from core.progress import Progress
from core.searches.base import Problem, SearchEntry, Segmentation, TooLarge
from core.searches.crops import PenalisedSolver
from core.searches.layers import Layers
from core.searches.sweep import place_of, require_sweeps, start_values, sweep, sweep_seconds

_SWEEPS_FOR_A_PATH = 15
_EXACT_COUNT_SECONDS = 20.0


class Pelt(PenalisedSolver):
    def __init__(self, problem: Problem) -> None:
        require_sweeps(problem, _SWEEPS_FOR_A_PATH)
        super().__init__(problem, sweep_seconds(problem))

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
        self.warnings.append(
            f"No penalty gives exactly {count} changes, so these are the strongest of the best "
            f"{richer.count}; the method segneigh finds the exact optimum."
        )
        changes = richer.changes
        while len(changes) > count:
            bounds = np.concatenate([[0], changes, [self.problem.cost.size]])
            gains = self.problem.cost.gains(bounds[:-2], changes, bounds[2:], progress)
            changes = np.delete(changes, np.argmin(gains))
        return self.problem.segmentation(changes)


PELT = SearchEntry(
    name="pelt",
    label="Exact (PELT)",
    help="The best segmentation for a penalty, in time about proportional to the length.",
    group="Exact",
    solver=lambda problem, options: Pelt(problem),
)
