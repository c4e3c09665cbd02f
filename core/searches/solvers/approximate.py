"""Answers every question from an approximate search for one penalty.

CROPS relies on optimal answers. Here penalties are bisected instead, and a count that none gives
comes from a richer answer, by dropping its weakest changes.
"""

import math
from itertools import pairwise

import numpy as np

from core.progress import Progress
from core.searches.base import Segmentation, falling
from core.searches.heuristics.merging import by_merging
from core.searches.heuristics.splitting import Splitter
from core.searches.solvers.nested import path_counts, with_count
from core.searches.solvers.runs import NEGLIGIBLE, Runs, RunSolver

_FINEST_RATIO = 1.02
"""Between two penalties that are worth a run between them."""
_FIRST_DROP = 2
_BISECTIONS_FOR_A_COUNT = 5


class ApproximateSolver(RunSolver):
    """The base of a search that is approximate for one penalty. A subclass gives `solve`."""

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        return with_count(self.for_nearest_count(count, progress), count)

    def for_nearest_count(self, count: int, progress: Progress) -> Segmentation:
        problem, runs = self.problem, Runs(progress, expected=6)
        if not count:
            return problem.no_change
        tried = self.lower_until(count, _FIRST_DROP, runs)
        for _ in range(_BISECTIONS_FOR_A_COUNT):
            gaps = [
                gap for gap in _gaps(tried) if tried[gap[1]].count < count < tried[gap[0]].count
            ]
            if not gaps:
                break
            self._bisect(*gaps[0], tried, runs)
        richest = max(tried.values(), key=lambda each: each.count)
        if richest.count >= count:
            return self._thinned(list(tried.values()), [count], runs.next())[0]
        splitter = Splitter(problem, richest.changes)
        splitter.split(count - richest.count, runs.next())
        return problem.segmentation(np.union1d(richest.changes, splitter.ranking(count).changes))

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        runs = Runs(progress, expected=self.path_runs)
        tried = {penalty: self.for_penalty(penalty, runs.next()) for penalty in (low, high)}
        while gaps := _gaps(tried):
            if len(tried) >= self.path_runs:
                self.warn(f"To save time, only {len(tried)} penalties of the range were tried.")
                break
            skipped = [tried[lower].count - tried[higher].count for lower, higher in gaps]
            self._bisect(*gaps[int(np.argmax(skipped))], tried, runs)
        return falling(list(tried.values()))

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        runs = Runs(progress.part(0, 0.9), expected=5)
        tried = self.lower_until(self.problem.room_for(reach), _FIRST_DROP, runs)
        counts = path_counts(around, min(reach, max(solution.count for solution in tried.values())))
        return self._thinned(list(tried.values()), counts, progress.part(0.9, 1))

    def _bisect(
        self, low: float, high: float, tried: dict[float, Segmentation], runs: Runs
    ) -> None:
        middle = math.sqrt(max(low, high / 100) * high)
        tried[middle] = self.for_penalty(middle, runs.next())

    def _thinned(
        self, found: list[Segmentation], counts: list[int], progress: Progress
    ) -> list[Segmentation]:
        """The cheapest for each count that dropping changes from one of `found` leaves."""
        rankings = [by_merging(self.problem, each.changes, progress.aside()) for each in found]
        solutions = []
        for count, _ in progress.over(counts):
            enough = [each for each in rankings if len(each.changes) >= count]
            best = max(enough, key=lambda each: each.cumulative_gains[count])
            solutions.append(best.first(count, self.problem))
        return solutions


def _gaps(tried: dict[float, Segmentation]) -> list[tuple[float, float]]:
    """Pairs of neighbouring penalties that may have another count between them."""
    return [
        (low, high)
        for low, high in pairwise(sorted(tried))
        if tried[low].count - tried[high].count > 1
        and high > _FINEST_RATIO * max(low, NEGLIGIBLE * max(tried))
    ]
