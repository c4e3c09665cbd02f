"""Bounds optional work by counting it, so that a result never depends on the clock."""

import math
from collections.abc import Iterator
from contextlib import contextmanager


class OverBudget(Exception):
    """Optional work would go beyond the budget."""


class WorkBudget:
    """A count of work in nominal seconds, which has no limit outside `held_to`."""

    def __init__(self) -> None:
        self.spent = 0.0
        self._limit = math.inf

    @property
    def left(self) -> float:
        return self._limit - self.spent

    def require(self, seconds: float) -> None:
        if seconds > self.left:
            raise OverBudget

    def spend(self, seconds: float) -> None:
        """Count work that is about to begin, or refuse it."""
        self.require(seconds)
        self.record(seconds)

    def record(self, seconds: float) -> None:
        """Count work that is already done."""
        self.spent += seconds

    def fork(self) -> "WorkBudget":
        """A budget of what is left, for another thread. The caller records what that has spent."""
        forked = WorkBudget()
        forked._limit = self.left
        return forked

    @contextmanager
    def held_to(self, seconds: float) -> Iterator[None]:
        outer = self._limit
        self._limit = min(outer, self.spent + seconds)
        try:
            yield
        finally:
            self._limit = outer
