"""The problem that a search is given, and the four questions that it answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Ints
from core.costs.base import Cost, CostEntry
from core.errors import CpdError
from core.parameters import Entry, Kind, Options, Parameter
from core.progress import Progress

MOST_SECONDS = 300.0
MOST_BYTES = 2e9

MAX_CHANGES = Parameter(
    "max_changes",
    "Most changes",
    Kind.INTEGER,
    "The largest number of changes that is considered. The default is well past the likely number.",
    minimum=1,
    rare=True,
)


class TooLarge(CpdError):
    """A job that would take too long or too much memory. `resolution`, in samples, would do."""

    def __init__(self, need: str, resolution: int) -> None:
        super().__init__(need, resolution)
        self.resolution = resolution

    def __str__(self) -> str:
        return (
            f"This detection would need {self.args[0]}; set the resolution to {self.resolution} "
            "samples or more, or use the automatic method."
        )


@dataclass(frozen=True, eq=False)
class Segmentation:
    changes: Ints
    """The first point of each new segment."""
    cost: float

    @property
    def count(self) -> int:
        return len(self.changes)


@dataclass(frozen=True, eq=False)
class Problem:
    cost: Cost
    min_size: int
    places: Ints
    """The points at which a segment may start or end, rising from 0 to the cost's size."""
    samples_per_place: float = 1.0

    @classmethod
    def anywhere(cls, cost: Cost, min_size: int) -> "Problem":
        return cls(cost, min_size, np.arange(cost.size + 1))

    def segmentation(self, changes: Ints) -> Segmentation:
        return Segmentation(changes, self.cost.total(changes))

    @cached_property
    def no_change(self) -> Segmentation:
        return self.segmentation(np.empty(0, np.int64))

    def room_for(self, count: int) -> int:
        """`count`, or the most changes that fit if that is fewer."""
        size = self.cost.size
        if len(self.places) == size + 1:
            return max(0, min(count, size // self.min_size - 1))
        point = 0
        for fitted in range(count):
            point = self.places[np.searchsorted(self.places, min(point + self.min_size, size))]
            if point > size - self.min_size:
                return fitted
        return count

    def require_affordable(self, seconds: float, size: float = 0, growth: float = 1) -> None:
        """Refuse a job whose time, which grows as places^growth, or size in bytes is too much."""
        coarser = max((seconds / MOST_SECONDS) ** (1 / growth), size / MOST_BYTES)
        if coarser > 1:
            slow = seconds > MOST_SECONDS
            need = f"about {seconds / 60:.0f} minutes" if slow else f"{size / 1e9:.1f} GB of memory"
            raise TooLarge(need, math.ceil(1.25 * coarser * self.samples_per_place))


class Solver(ABC):
    """One search on one problem. It keeps what it has found, so later questions cost less.

    Lists of segmentations go by rising number of changes.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.warnings: list[str] = []

    @abstractmethod
    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        """The segmentation with the least cost plus `penalty` for each change."""

    @abstractmethod
    def for_count(self, count: int, progress: Progress) -> Segmentation:
        """The best with exactly `count` changes, for which the problem has room."""

    @abstractmethod
    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        """Every segmentation that is the best for some penalty from `low` to `high`."""

    @abstractmethod
    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        """From no change to about `reach` changes, most densely near `around` changes."""


@dataclass(frozen=True, kw_only=True)
class SearchEntry(Entry):
    solver: Callable[[Problem, Options], Solver]
    takes: Callable[[CostEntry], bool] = lambda cost: True
    """Whether the search works with a cost."""


def well_past(count: int) -> int:
    """How far a path goes beyond a choice of `count` changes."""
    return count + max(20, count // 2)
