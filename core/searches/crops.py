"""Answers every question from a search for one penalty, by CROPS.

Two segmentations cost the same at one penalty. A search there finds one between them, or shows
that there is none (Haynes, Eckley and Fearnhead 2017).
"""

import math
from abc import abstractmethod
from itertools import pairwise

from core.progress import Progress
from core.searches.base import Problem, Segmentation, Solver

_PATH_SECONDS = 3.0
_SLOWER = 4
"""Far from the usual penalty, fewer candidates are pruned or stay asleep."""
_FEWEST_RUNS, _MOST_RUNS = 12, 100
_NEGLIGIBLE = 1e-9
"""Of the usual penalty. A smaller one would only fit rounding errors."""


class PenalisedSolver(Solver):
    """A subclass gives `solve`, and `solve_count` for the counts that no penalty yields."""

    def __init__(self, problem: Problem, run_seconds: float) -> None:
        super().__init__(problem)
        affordable = int(_PATH_SECONDS / (_SLOWER * run_seconds))
        self._path_runs = min(max(affordable, _FEWEST_RUNS), _MOST_RUNS)
        self._by_penalty: dict[float, Segmentation] = {}
        self._by_count = {0: problem.no_change}
        self._neighbours: set[tuple[int, int]] = set()

    @abstractmethod
    def solve(self, penalty: float, progress: Progress) -> Segmentation: ...

    @abstractmethod
    def solve_count(self, count: int, richer: Segmentation, progress: Progress) -> Segmentation:
        """`richer` is the next segmentation with more changes, or else the one with the most."""

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        if penalty not in self._by_penalty:
            found = self._by_penalty[penalty] = self.solve(penalty, progress)
            self._by_count.setdefault(found.count, found)
        return self._by_penalty[penalty]

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        runs = _Runs(progress, expected=8)
        self._reach(count, 4, runs)
        while count not in self._by_count:
            around = [gap for gap in self._gaps() if gap[0] < count < gap[1]]
            if not around:
                above = [known for known in self._by_count if known > count]
                richer = self._by_count[min(above, default=max(self._by_count))]
                return self.solve_count(count, richer, runs.next())
            self._split(*around[0], runs)
        return self._by_count[count]

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        runs = _Runs(progress, expected=20)
        most = self.for_penalty(low, runs.next()).count
        fewest = self.for_penalty(high, runs.next()).count
        runs.expected = max(most - fewest, 2)
        while gaps := [gap for gap in self._gaps() if fewest <= gap[0] < most]:
            for gap in gaps:
                self._split(*gap, runs)
        return [found for found in self.known() if fewest <= found.count <= most]

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        runs = _Runs(progress, expected=min(self._path_runs, reach))
        self._reach(self.problem.room_for(reach), 1.5, runs)

        def width(gap: tuple[int, int]) -> float:
            """On a scale that is logarithmic in the distance from `around`."""
            return math.asinh(gap[1] - around) - math.asinh(gap[0] - around)

        for _ in range(self._path_runs):
            if not (gaps := [gap for gap in self._gaps() if gap[0] < reach]):
                break
            self._split(*max(gaps, key=width), runs)
        known = self.known()
        # The first step past `reach` ends the path; any after it overshot.
        return known[: sum(found.count < reach for found in known) + 1]

    def known(self) -> list[Segmentation]:
        return [self._by_count[count] for count in sorted(self._by_count)]

    def _gaps(self) -> list[tuple[int, int]]:
        """Pairs of known counts that may have another between them."""
        pairs = pairwise(sorted(self._by_count))
        return [pair for pair in pairs if pair[1] - pair[0] > 1 and pair not in self._neighbours]

    def _split(self, fewer: int, more: int, runs: "_Runs") -> None:
        saved = self._by_count[fewer].cost - self._by_count[more].cost
        found = self.for_penalty(max(saved, 0) / (more - fewer), runs.next())
        if not fewer < found.count < more:
            self._neighbours.add((fewer, more))

    def _reach(self, count: int, factor: float, runs: "_Runs") -> None:
        """Lower the penalty, ever faster, until it gives `count` changes or is negligible."""
        usual = self.problem.cost.usual_penalty
        penalty = min(min(self._by_penalty, default=math.inf), usual * factor)
        while max(self._by_count) < count and penalty > _NEGLIGIBLE * usual:
            penalty = max(penalty / factor, _NEGLIGIBLE * usual)
            self.for_penalty(penalty, runs.next())
            factor *= 1.25


class _Runs:
    """Shares a meter among runs whose number is only guessed, without ever going back."""

    def __init__(self, progress: Progress, expected: int) -> None:
        self.expected = expected
        self._progress = progress
        self._share = 0.0

    def next(self) -> Progress:
        start = self._share
        self._share += min(1 / max(self.expected, 1), (1 - start) / 4)
        return self._progress.part(start, self._share)
