"""Bounds optional work by counting it, so that a result never depends on the clock."""

import math
from collections.abc import Iterator
from contextlib import contextmanager


class OverBudget(Exception):
    pass


class WorkBudget:
    """In nominal seconds. It has no limit outside `held_to`."""

    def __init__(self) -> None:
        self._spent = 0.0
        self._limit = math.inf

    @property
    def spent(self) -> float:
        return self._spent

    @property
    def left(self) -> float:
        return self._limit - self._spent

    def require(self, seconds: float) -> None:
        if seconds > self.left:
            raise OverBudget

    def spend(self, seconds: float) -> None:
        """For work that is about to begin."""
        self.require(seconds)
        self.record(seconds)

    def record(self, seconds: float) -> None:
        """For work that is already done."""
        self._spent += seconds

    def fork(self) -> "WorkBudget":
        """With what is left, for work on another thread. The caller records what it has spent."""
        forked = WorkBudget()
        forked._limit = self.left
        return forked

    @contextmanager
    def held_to(self, seconds: float) -> Iterator[None]:
        outer = self._limit
        self._limit = min(outer, self._spent + seconds)
        try:
            yield
        finally:
            self._limit = outer
