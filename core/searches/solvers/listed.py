"""Answers every question from a search that gives a segmentation for each number of changes."""

from abc import abstractmethod
from collections.abc import Callable

from core.progress import Progress
from core.searches.base import Problem, Segmentation, Solver


class ListedSolver(Solver):
    """The base of a search that answers for each count.

    A subclass gives `up_to` and `enough_for`. `limit` is the user's most changes, if any.
    """

    def __init__(self, problem: Problem, limit: int | None) -> None:
        super().__init__(problem)
        self._limit = limit

    @abstractmethod
    def up_to(self, count: int, progress: Progress) -> list[Segmentation]:
        """The segmentations with 0, 1, ... `count` changes."""

    @abstractmethod
    def enough_for(self, penalty: float, progress: Progress) -> int:
        """A number of changes that the answer for `penalty` does not exceed."""

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        return _cheapest(self._candidates(penalty, progress), penalty)

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        return self.up_to(count, progress)[count]

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        listed = self._candidates(low, progress)
        fewest, most = _cheapest(listed, high).count, _cheapest(listed, low).count
        return lower_hull(listed[fewest : most + 1])

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        return self.up_to(self.problem.room_for(max(self._limit or reach, around)), progress)

    def _candidates(self, penalty: float, progress: Progress) -> list[Segmentation]:
        count = self._limit or self.enough_for(penalty, progress.part(0, 0.1))
        return self.up_to(self.problem.room_for(count), progress.part(0.1, 1))


def lower_hull(
    path: list[Segmentation], size: Callable[[Segmentation], float] = lambda each: each.count
) -> list[Segmentation]:
    """The corners of the lower convex hull of cost against size, by default the changes."""

    def slope(smaller: Segmentation, larger: Segmentation) -> float:
        return (larger.cost - smaller.cost) / (size(larger) - size(smaller))

    hull: list[Segmentation] = []
    for solution in path:
        # More changes can mean fewer parameters, where lines give way to levels.
        while len(hull) > 1 and size(solution) <= size(hull[-1]) and solution.cost < hull[-1].cost:
            hull.pop()
        if hull and size(solution) <= size(hull[-1]):
            continue
        while len(hull) > 1 and slope(hull[-2], hull[-1]) >= slope(hull[-1], solution):
            hull.pop()
        hull.append(solution)
    return hull


def _cheapest(listed: list[Segmentation], penalty: float) -> Segmentation:
    return min(listed, key=lambda found: found.cost + penalty * found.count)
