"""The N best segmentations with a given number of changes (Serre 2019, section 2.6.4)."""

import heapq

import numpy as np

from core.arrays import Floats, Ints
from core.progress import Progress
from core.searches.base import Problem, Segmentation
from core.searches.solvers.nested import CALL_WORK


class RunnersUp:
    """The N best segmentations. Each leaves a better one at one change, and is best before it.

    So the layers F_k of the exact search rank them without a list of N at every point: the choices
    for the change before t are ordered by F_(k-1)(s) + C(s,t), and only where they are needed.
    """

    def __init__(self, problem: Problem, layers: list[Floats], wanted: int) -> None:
        self._problem, self._layers, self._wanted = problem, layers, wanted
        self._choices: dict[tuple[int, int], tuple[Ints, Floats]] = {}

    def best(self, count: int, progress: Progress) -> list[Segmentation]:
        # An entry: its cost; the bounds that are fixed, from the end; the rank of the next choice.
        queue: list[tuple[float, tuple[int, ...], int]] = [(0.0, (self._problem.cost.size,), 0)]
        found: list[Segmentation] = []
        while queue and len(found) < self._wanted:
            progress.report(len(found) / self._wanted)
            excess, bounds, rank = heapq.heappop(queue)
            for left in range(count + 1 - len(bounds), 0, -1):
                starts, totals = self._before(left, bounds[-1], progress)
                if rank + 1 < len(starts):
                    solution = float(totals[rank + 1] - totals[rank])
                    heapq.heappush(queue, (excess + solution, bounds, rank + 1))
                bounds, rank = (*bounds, int(starts[rank])), 0
            queue = heapq.nsmallest(self._wanted - len(found), queue)
            found.append(self._problem.segmentation(np.array(bounds[:0:-1], np.int64)))
        return found

    def _before(self, changes: int, end: int, progress: Progress) -> tuple[Ints, Floats]:
        """The best places for the last of so many changes before `end`, and the cost with each."""
        if (changes, end) not in self._choices:
            problem, before = self._problem, self._layers[changes - 1]
            starts = problem.places[: problem.places.searchsorted(end - problem.min_size, "right")]
            starts = starts[before[starts] < np.inf]
            own = problem.cost.segments(starts, np.full_like(starts, end), progress.aside())
            totals = before[starts] + own
            last = min(self._wanted, len(totals)) - 1
            rows = np.flatnonzero(totals <= np.partition(totals, last)[last])
            rows = rows[np.argsort(totals[rows], kind="stable")][: self._wanted]
            self._choices[changes, end] = starts[rows], totals[rows]
        return self._choices[changes, end]


def runners_up_seconds(problem: Problem, count: int, wanted: int) -> float:
    """The time to rank every count up to `count`, which share many of their choices."""
    each = len(problem.places) / 2 * (problem.cost.work + 2 * CALL_WORK) * 1e-9
    return count * (count / 4 + wanted) * each + count * count * wanted * 1e-6
