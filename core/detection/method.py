"""What a method declares to the registry, and what it hands to the pipeline."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.arrays import Ints
from core.costs.base import Cost
from core.parameters import Entry, Options
from core.progress import Progress
from core.recording.model import Channel
from core.searches.base import Solver
from core.series import Series


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """A method made ready for one recording. The pipeline asks its solver for the answers."""

    solver: Solver
    series: Series
    locate: Callable[[Ints, Progress], Ints]
    """Turns the changes of one segmentation from points of the series into samples."""
    cost_of: Callable[[list[int], Progress], Cost] | None
    """The cost of some features alone. Without it, every change names every channel."""
    looked_for: str
    """Completes "Looked for changes in ..."."""
    tolerance: float
    settled: dict[str, Any] = field(default_factory=dict)
    """The values that it worked out for parameters that were left open."""
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class MethodEntry(Entry):
    analyse: Callable[[Sequence[Channel], Options, Progress], Analysis]
    costs: tuple[str, ...]
    """The costs that it takes, if any."""
    default_cost: str | None
    steps: tuple[str, ...] | None = None
    """The steps that it takes when it has no cost; None for all."""
