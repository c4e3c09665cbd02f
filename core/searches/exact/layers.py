"""The best segmentation for each number of changes, by dynamic programming."""

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.progress import Progress
from core.searches.base import Problem, Segmentation
from core.searches.exact.sweep import (
    place_of,
    require_sweeps,
    start_values,
    sweep,
    sweep_seconds,
    unreached,
)

_SWEEPS_FOR_A_LAYER = 2
"""Without a penalty, fewer candidates are pruned or stay asleep."""


class Layers:
    """The table F_k(t) = min over s of F_(k-1)(s) + C(s,t) (Sigmundsdóttir 2012, section 3.4).

    Layers are computed when they are first needed.
    """

    def __init__(self, problem: Problem, keeps: bool = False) -> None:
        self.kept: list[Floats] = []
        """F_1, F_2 and so on, if it `keeps` them."""
        self._problem, self._keeps = problem, keeps
        self._values = start_values(problem)
        self._last: list[NDArray[np.int32]] = []

    @property
    def most(self) -> int:
        """The most changes that need no further layer."""
        return max(len(self._last) - 1, 0)

    def require(self, count: int) -> None:
        size = (count + 1) * (4 * len(self._problem.places) + self._keeps * self._values.nbytes)
        require_sweeps(self._problem, _SWEEPS_FOR_A_LAYER * count, size)

    def best(self, count: int, progress: Progress) -> Segmentation:
        missing = count + 1 - len(self._last)
        if missing > 0:
            self.require(count)
            self._problem.budget.require(
                _SWEEPS_FOR_A_LAYER * missing * sweep_seconds(self._problem)
            )
        spare, last = None, None
        for _, meter in progress.over(range(missing)):
            # A sweep sets every place but the first, so an old layer's array serves again.
            after = unreached(self._problem) if spare is None else spare
            after[0] = np.inf
            last = sweep(self._problem, self._values, after, 0.0, meter, missing, last)
            if self._keeps:
                self.kept.append(after)
            spare = None if self._keeps else self._values
            self._values, self._last = after, [*self._last, last.astype(np.int32)]
        progress.check()
        changes = [self._problem.cost.size]
        for starts in self._last[count:0:-1]:
            changes.append(int(starts[place_of(self._problem, changes[-1])]))
        return self._problem.segmentation(np.array(changes[:0:-1], np.int64))
