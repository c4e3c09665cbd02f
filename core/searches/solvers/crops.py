"""Answers every question from an exact search for one penalty, by CROPS.

Two segmentations cost the same at one penalty. A search there finds one between them, or shows
that there is none (Haynes, Eckley and Fearnhead 2017).
"""

import math
from abc import abstractmethod
from itertools import pairwise

from core.progress import Progress
from core.searches.base import Problem, Segmentation, ended_at, gap_width
from core.searches.solvers.runs import Runs, RunSolver

_SLOWER = 4
"""Far from the usual penalty, fewer candidates are pruned or stay asleep."""


class PenalisedSolver(RunSolver):
    """The base of a search that is exact for one penalty.

    A subclass gives `solve`, and `solve_count` for the counts that no penalty yields.
    """

    at_once = 1
    """How many penalties `for_penalties` is given. It must not depend on the machine."""

    def __init__(self, problem: Problem, run_seconds: float) -> None:
        super().__init__(problem, _SLOWER * run_seconds)

    @abstractmethod
    def solve_count(self, count: int, richer: Segmentation, progress: Progress) -> Segmentation:
        """`richer` is the next segmentation with more changes, or else the one with the most."""

    @abstractmethod
    def require_runs(self, runs: int) -> None:
        """Refuse if so many more runs would take too long."""

    def for_penalties(self, penalties: list[float], runs: Runs) -> list[Segmentation]:
        return [self.for_penalty(penalty, runs.next()) for penalty in penalties]

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        hull = _Hull(self, progress, expected=8)
        hull.reach(count, 4)
        while count not in hull.by_count:
            around = [gap for gap in hull.gaps() if gap[0] < count < gap[1]]
            if not around:
                above = [known for known in hull.by_count if known > count]
                richer = hull.by_count[min(above, default=max(hull.by_count))]
                return self.solve_count(count, richer, hull.runs.next())
            hull.split(around)
        return hull.by_count[count]

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        hull = _Hull(self, progress, expected=20)
        most, fewest = (found.count for found in hull.add([low, high]))
        self.require_runs(most - fewest)
        hull.runs.expected = max(most - fewest, 2)
        while gaps := [gap for gap in hull.gaps() if fewest <= gap[0] < most]:
            hull.split(gaps[: self.at_once])
        return [found for found in hull.solutions() if fewest <= found.count <= most]

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        hull = _Hull(self, progress, expected=min(self.path_runs, reach))
        hull.reach(self.problem.room_for(reach), 1.5)
        for _ in range(0, self.path_runs, self.at_once):
            if not (gaps := [gap for gap in hull.gaps() if gap[0] < reach]):
                break
            gaps.sort(key=lambda gap: -gap_width(gap[0], gap[1], around))
            hull.split(gaps[: self.at_once], (around, reach))
        return ended_at(hull.solutions(), reach)


class _Hull:
    """The part of the lower hull of cost against count that one question has uncovered."""

    def __init__(self, solver: PenalisedSolver, progress: Progress, expected: int) -> None:
        self.runs = Runs(progress, expected)
        self.by_count = {0: solver.problem.no_change}
        self._solver = solver
        self._neighbours: set[tuple[int, int]] = set()
        self._guessed: set[tuple[int, int]] = set()
        self._counts: dict[float, int] = {}

    def add(self, penalties: list[float]) -> list[Segmentation]:
        found = self._solver.for_penalties(penalties, self.runs)
        self._counts.update(zip(penalties, (each.count for each in found), strict=True))
        return [self.by_count.setdefault(each.count, each) for each in found]

    def solutions(self) -> list[Segmentation]:
        return [self.by_count[count] for count in sorted(self.by_count)]

    def gaps(self) -> list[tuple[int, int]]:
        """Pairs of known counts that may have another between them."""
        pairs = pairwise(sorted(self.by_count))
        return [pair for pair in pairs if pair[1] - pair[0] > 1 and pair not in self._neighbours]

    def split(self, gaps: list[tuple[int, int]], wanted: tuple[int, int] | None = None) -> None:
        """`wanted` is the number of changes that was chosen, and the most that are of interest."""
        guesses = [wanted and self._guess(*gap, *wanted) for gap in gaps]
        penalties = [guess or self._tie(*gap) for gap, guess in zip(gaps, guesses, strict=True)]
        for gap, guess, found in zip(gaps, guesses, self.add(penalties), strict=True):
            if not gap[0] < found.count < gap[1]:
                (self._guessed if guess else self._neighbours).add(gap)

    def _tie(self, fewer: int, more: int) -> float:
        return max(self.by_count[fewer].cost - self.by_count[more].cost, 0) / (more - fewer)

    def _guess(self, fewer: int, more: int, around: int, reach: int) -> float | None:
        """A penalty for a little over `reach` changes, where a run has gone far into the noise.

        There the count grows exponentially as the penalty falls, and each tie would only halve it.
        """
        high = min((each for each, k in self._counts.items() if k == fewer), default=math.inf)
        low = max((each for each, k in self._counts.items() if k == more), default=0)
        least, aim, most = max(fewer - around, 1), 1.5 * (reach - around), more - around
        if (fewer, more) in self._guessed or not (low < high < 4 * low and least < aim < most / 4):
            return None
        return high - (high - low) * math.log(aim / least) / math.log(most / least)

    def reach(self, count: int, factor: float) -> None:
        if count:
            found = self._solver.lower_until(count, factor, self.runs)
            self._counts |= {penalty: solution.count for penalty, solution in found.items()}
            self.by_count = {each.count: each for each in reversed(found.values())} | self.by_count
