"""E-Divisive (James and Matteson, section 3): split where the energy statistic is greatest."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import CpdError
from core.methods.energy.limits import require_quadratic
from core.methods.energy.permutation import PermutationTest
from core.methods.energy.splits import Splits
from core.progress import Progress
from core.searches.base import Problem, Segmentation, well_past
from core.searches.solvers.listed import ListedSolver
from core.searches.solvers.runs import Runs

_QUICK_SECONDS = 0.5
_LOOK_AHEAD_SECONDS = 5.0
_SHARED_BY = 2
"""Threads, nominally, so that a refusal is the same on any machine."""
_SCANS_FOR_A_PATH = 12
_SCANS_PER_PERMUTATION = 1.5
"""Scans of the whole series. Its parts' tests add about two more, and two threads share."""


@dataclass(frozen=True)
class _Split:
    statistic: float
    start: int
    cell: int
    end: int


class Divisive(ListedSolver):
    """E-Divisive's splits. Unless it is `tested`, changes get p-values only where that is quick."""

    def __init__(
        self, problem: Problem, splits: Splits, test: PermutationTest, tested: bool
    ) -> None:
        super().__init__(problem, None)
        self._splits, self._test = splits, test
        self._test_seconds = _seconds(splits, test.permutations)
        self._gives_p_values = tested or self._test_seconds <= _QUICK_SECONDS
        self._made: list[_Split] = []
        self._proposed: dict[tuple[int, int], _Split] = {}
        self._p_values: list[float] = []
        self._solutions = [problem.no_change]

    def significant(self, progress: Progress) -> Segmentation:
        """Algorithm 1: keep splitting until a split fails the test."""
        self.problem.budget.require(self._test_seconds)
        require_time(self.problem, self._splits, self._test.permutations)
        foreseen = self._foreseen_seconds(progress.aside())
        self.problem.budget.require(foreseen)
        require_quadratic(self.problem, foreseen)
        runs, count = Runs(progress, expected=3), 0
        while self._split_to(count + 1, progress.aside()) > count:
            if self._p_value(count, runs.next()) > self._test.significance:
                break
            count += 1
        return self.up_to(count, runs.next())[count]

    def _foreseen_seconds(self, progress: Progress) -> float:
        """The time to test the splits that are plainly significant, and the one after them.

        Similar changes are peeled off one by one, and the long remainder is shuffled each time,
        unless they are strong enough for a bound to settle the test.
        """
        splits, count = self._splits, 0
        scans = shuffled = splits.scan_seconds(splits.cells)
        while scans < _LOOK_AHEAD_SECONDS and self._split_to(count + 1, progress) > count:
            split = self._made[count]
            if split.statistic < self.problem.cost.usual_penalty:
                break
            parts = sum(
                map(splits.scan_seconds, (split.cell - split.start, split.end - split.cell))
            )
            scans, shuffled, count = scans + parts, shuffled + parts, count + 1
            if self._test.is_out_of_reach(split.statistic, split.start, split.end, 0, progress):
                shuffled -= splits.scan_seconds(split.end - split.start)
        return 2 * scans + shuffled * self._test.permutations / _SHARED_BY

    def up_to(self, count: int, progress: Progress) -> list[Segmentation]:
        """Fewer, if no segment is left that is long enough to split."""
        made = self._made[: self._split_to(count, progress.part(0, 0.8))]
        if new := made[len(self._solutions) - 1 :]:
            bounds = self.problem.places[[[each.start, each.cell, each.end] for each in new]].T
            gains = self.problem.cost.gains(bounds[0], bounds[1], bounds[2], progress.part(0.8, 1))
            for change, gain in zip(bounds[1], gains.tolist(), strict=True):
                last = self._solutions[-1]
                changes = np.sort(np.append(last.changes, change))
                self._solutions.append(Segmentation(changes, last.cost - gain))
        return self._solutions[: count + 1]

    def enough_for(self, penalty: float, progress: Progress) -> int:
        reach, runs = well_past(0), Runs(progress, expected=2)
        while True:
            solutions = self.up_to(reach, runs.next())
            best = min(solutions, key=lambda each: each.cost + penalty * each.count).count
            if len(solutions) <= reach or well_past(best) <= reach:
                return best
            reach = well_past(best)

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        found = self.for_nearest_count(count, progress)
        if found.count < count:
            raise CpdError(
                f"After {found.count} changes no segment is long enough to split, so {count} "
                "cannot be found; ask for fewer, or allow shorter segments and a finer resolution."
            )
        return found

    def for_nearest_count(self, count: int, progress: Progress) -> Segmentation:
        return self.up_to(count, progress)[-1]

    def p_values(self, found: Segmentation, progress: Progress) -> Floats | None:
        """Each change is tested given those found before it, however it came to be chosen."""
        if not self._gives_p_values:
            return None
        tested = np.array([self._p_value(number, progress) for number in range(found.count)])
        return tested[np.argsort([split.cell for split in self._made[: found.count]])]

    def details(self, found: Segmentation, samples: list[int], meter: Progress) -> dict[str, Any]:
        made, p_values = self._made[: found.count], self.p_values(found, meter)
        ranks = np.argsort(np.argsort([split.cell for split in made]))
        return {
            "statistics": [split.statistic for split in made],
            "order_found": [samples[rank] for rank in ranks],
            "p_values": [None if p_values is None else float(p_values[rank]) for rank in ranks],
        }

    def _segments(self, count: int) -> list[tuple[int, int]]:
        """Those that can still be split after `count` changes."""
        bounds = [0, *sorted(split.cell for split in self._made[:count]), self._splits.cells]
        return [segment for segment in pairwise(bounds) if self._splits.has_room(*segment)]

    def _split_to(self, count: int, progress: Progress) -> int:
        """Returns `count`, or the most changes that can be made."""
        runs = Runs(progress, expected=4)
        while len(self._made) < count and (segments := self._segments(len(self._made))):
            for start, end in segments:
                if (start, end) not in self._proposed:
                    (q,), (cell,) = self._splits.best(
                        start, np.arange(end - start)[None], runs.next()
                    )
                    self._proposed[start, end] = _Split(float(q), start, int(cell), end)
            proposals = (self._proposed[segment] for segment in segments)
            self._made.append(max(proposals, key=lambda split: split.statistic))
        return min(count, len(self._made))

    def _p_value(self, number: int, progress: Progress) -> float:
        for untested in range(len(self._p_values), number + 1):
            statistic, segments = self._made[untested].statistic, self._segments(untested)
            self._p_values.append(self._test.p_value(statistic, segments, progress))
        return self._p_values[number]


def require_time(problem: Problem, splits: Splits, permutations: int) -> None:
    """Refuse a path and its permutation tests if they would pass the time limit."""
    require_quadratic(problem, _seconds(splits, permutations))


def _seconds(splits: Splits, permutations: int) -> float:
    scans = _SCANS_FOR_A_PATH + _SCANS_PER_PERMUTATION * permutations
    return scans * splits.scan_seconds(splits.cells)
