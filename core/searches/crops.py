"""Answers every question from an exact search for one penalty, by CROPS.

Two segmentations cost the same at one penalty. A search there finds one between them, or shows
that there is none (Haynes, Eckley and Fearnhead 2017).
"""

from abc import abstractmethod
from itertools import pairwise

from core.progress import Progress
from core.searches.base import Problem, Segmentation, ended_at, gap_width
from core.searches.runs import Runs, RunSolver

_SLOWER = 4
"""Far from the usual penalty, fewer candidates are pruned or stay asleep."""


class PenalisedSolver(RunSolver):
    """A subclass gives `solve`, and `solve_count` for the counts that no penalty yields."""

    def __init__(self, problem: Problem, run_seconds: float) -> None:
        super().__init__(problem, _SLOWER * run_seconds)

    @abstractmethod
    def solve_count(self, count: int, richer: Segmentation, progress: Progress) -> Segmentation:
        """`richer` is the next segmentation with more changes, or else the one with the most."""

    @abstractmethod
    def require_runs(self, runs: int) -> None:
        """Refuse if so many more runs would take too long."""

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        hull = _Hull(self, progress, expected=8)
        hull.reach(count, 4)
        while count not in hull.by_count:
            around = [gap for gap in hull.gaps() if gap[0] < count < gap[1]]
            if not around:
                above = [known for known in hull.by_count if known > count]
                richer = hull.by_count[min(above, default=max(hull.by_count))]
                return self.solve_count(count, richer, hull.runs.next())
            hull.split(*around[0])
        return hull.by_count[count]

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        hull = _Hull(self, progress, expected=20)
        most, fewest = hull.add(low).count, hull.add(high).count
        self.require_runs(most - fewest)
        hull.runs.expected = max(most - fewest, 2)
        while gaps := [gap for gap in hull.gaps() if fewest <= gap[0] < most]:
            for gap in gaps:
                hull.split(*gap)
        return [found for found in hull.steps() if fewest <= found.count <= most]

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        hull = _Hull(self, progress, expected=min(self.path_runs, reach))
        hull.reach(self.problem.room_for(reach), 1.5)
        for _ in range(self.path_runs):
            if not (gaps := [gap for gap in hull.gaps() if gap[0] < reach]):
                break
            hull.split(*max(gaps, key=lambda gap: gap_width(gap[0], gap[1], around)))
        return ended_at(hull.steps(), reach)


class _Hull:
    """The part of the lower hull of cost against count that one question has uncovered."""

    def __init__(self, solver: RunSolver, progress: Progress, expected: int) -> None:
        self.runs = Runs(progress, expected)
        self.by_count = {0: solver.problem.no_change}
        self._solver = solver
        self._neighbours: set[tuple[int, int]] = set()

    def add(self, penalty: float) -> Segmentation:
        found = self._solver.for_penalty(penalty, self.runs.next())
        return self.by_count.setdefault(found.count, found)

    def steps(self) -> list[Segmentation]:
        return [self.by_count[count] for count in sorted(self.by_count)]

    def gaps(self) -> list[tuple[int, int]]:
        """Pairs of known counts that may have another between them."""
        pairs = pairwise(sorted(self.by_count))
        return [pair for pair in pairs if pair[1] - pair[0] > 1 and pair not in self._neighbours]

    def split(self, fewer: int, more: int) -> None:
        saved = self.by_count[fewer].cost - self.by_count[more].cost
        if not fewer < self.add(max(saved, 0) / (more - fewer)).count < more:
            self._neighbours.add((fewer, more))

    def reach(self, count: int, factor: float) -> None:
        if count:
            found = self._solver.lower_until(count, factor, self.runs).values()
            self.by_count = {step.count: step for step in reversed(found)} | self.by_count
