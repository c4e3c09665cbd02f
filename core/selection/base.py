"""What a rule declares to the registry."""

from collections.abc import Callable
from dataclasses import dataclass

from core.parameters import Entry, Options
from core.progress import Progress
from core.searches.base import Segmentation, Solver


@dataclass(frozen=True, kw_only=True)
class RuleEntry(Entry):
    choose: Callable[[Solver, Options, Progress], Segmentation]
    phrase: str
    """Completes "the number of changes was chosen ..." in a result's summary."""
