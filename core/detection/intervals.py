"""A search whose changes come in pairs: the start and the end of an event."""

from abc import abstractmethod
from dataclasses import dataclass

from core.display.text import count_text
from core.progress import Progress
from core.searches.base import Segmentation, Solver


@dataclass(frozen=True)
class Interval:
    strength: float
    channels: tuple[str, ...]
    """Those that lead, the first first."""
    reason: str
    start_range: tuple[float, float]
    end_range: tuple[float, float]
    """The earliest and latest plausible times, in seconds."""


class IntervalSolver(Solver):
    @abstractmethod
    def intervals(self, found: Segmentation, progress: Progress) -> list[Interval]:
        """One for each two changes, in the order of time."""

    def counted(self, found: Segmentation) -> str:
        return count_text(found.count // 2, "interval")
