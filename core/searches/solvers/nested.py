"""Answers every question from a ranking of changes, whose first K are the answer for K."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats, Ints
from core.errors import CpdError
from core.progress import Progress
from core.searches.base import FEW_CHANGES, Problem, Segmentation, Solver
from core.searches.solvers.listed import lower_hull

CALL_WORK = 8
"""Nanoseconds beside `Cost.work` for a segment that is evaluated on its own."""
_MOST_SOLUTIONS = 120
_GEOMETRIC_COUNTS = 20
_BYTES_FOR_A_CHANGE = 60
"""In a result's path, with its evidence."""


@dataclass(frozen=True, eq=False)
class Ranking:
    """Changes in the order of their importance, whose first K are the answer for K changes."""

    changes: Ints
    """The most important first."""
    gains: Floats
    """The cost that each saves, given those before it."""
    heights: Floats | None = None
    """Falling. If given, a change is kept only at a penalty below its height."""

    @cached_property
    def cumulative_gains(self) -> Floats:
        """The cost that the first 0, 1, 2 ... changes save together."""
        return np.concatenate([[0], np.cumsum(self.gains)])

    def count_for(self, penalty: float) -> int:
        most = len(self.changes) if self.heights is None else np.sum(self.heights > penalty)
        return int(np.argmax(self.cumulative_gains[: most + 1] - penalty * np.arange(most + 1)))

    def counts_for(self, low: float, high: float) -> list[int]:
        """The answers for the penalties in a range; with heights, all counts between its ends."""
        counts = range(self.count_for(high), self.count_for(low) + 1)
        if self.heights is not None:
            return list(counts)
        sketches = [Segmentation(self.changes[:k], -self.cumulative_gains[k]) for k in counts]
        return [each.count for each in lower_hull(sketches)]

    def first(self, count: int, problem: Problem) -> Segmentation:
        return problem.segmentation(np.sort(self.changes[:count]))


class NestedSolver(Solver):
    """The base of a search that ranks changes.

    A subclass gives `rank`, and `ranking` too if it works only as far as it is asked to.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._whole: Ranking | None = None

    @abstractmethod
    def rank(self, progress: Progress) -> Ranking: ...

    def ranking(self, count: int, progress: Progress) -> Ranking:
        """With at least `count` changes, if the search can place so many."""
        self._whole = self._whole or self.rank(progress)
        return self._whole

    def ranking_for(self, penalty: float, progress: Progress) -> Ranking:
        """Long enough to hold the answer for `penalty`."""
        return self.ranking(self.problem.cost.size, progress)

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        ranking = self.ranking_for(penalty, progress)
        return ranking.first(ranking.count_for(penalty), self.problem)

    def for_nearest_count(self, count: int, progress: Progress) -> Segmentation:
        return self.ranking(count, progress).first(count, self.problem)

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        return with_count(self.for_nearest_count(count, progress), count)

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        ranking = self.ranking_for(low, progress.part(0, 0.8))
        corners = ranking.counts_for(low, high)
        self.problem.require_affordable(0, _BYTES_FOR_A_CHANGE * sum(corners))
        return [ranking.first(k, self.problem) for k, _ in progress.part(0.8, 1).over(corners)]

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        ranking = self.ranking(reach, progress.part(0, 0.8))
        counts = path_counts(around, min(reach, len(ranking.changes)))
        return [ranking.first(k, self.problem) for k, _ in progress.part(0.8, 1).over(counts)]


def path_counts(around: int, reach: int) -> list[int]:
    """Every count up to `reach`, or if those are too many, ever fewer away from 0 and `around`."""
    if reach <= _MOST_SOLUTIONS:
        return list(range(reach + 1))
    low = [*range(FEW_CHANGES), *np.geomspace(FEW_CHANGES, reach, _GEOMETRIC_COUNTS).tolist()]
    ends = np.arcsinh([-around, reach - around])
    near = around + np.sinh(np.linspace(ends[0], ends[1], _MOST_SOLUTIONS - len(low)))
    return sorted({round(count) for count in [*low, *near.tolist()] if round(count) <= reach})


def with_count(found: Segmentation, count: int) -> Segmentation:
    """The segmentation as it is, or a refusal if it has fewer than `count` changes."""
    if found.count < count:
        raise CpdError(
            f"This method's first changes leave room for only {found.count}, not {count}; ask for "
            "fewer, allow shorter segments or windows, or use segneigh."
        )
    return found
