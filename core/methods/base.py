"""What a method declares to the registry, and what it hands to the pipeline."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.arrays import Ints
from core.costs.base import Cost
from core.parameters import Entry, Options
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.searches.base import Problem, Solver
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
    model: str
    """The cost whose `fit` describes a segment."""
    solver_for: Callable[[Series, Progress], Solver] | None = None
    """The same search on every second point of the series, which cross-validation needs."""
    solver_on: Callable[[Problem], Solver] | None = None
    """The same search with another cost or other places, which weights and fixed marks need.
    The pipeline supplies it where the solver is a plain `Pelt`."""
    looked_for: str
    """Completes "Looked for changes in ..."."""
    summary: str = ""
    """A sentence on what the method chose, in the place of the one made from `looked_for`."""
    customised: Mapping[str, Any] = field(default_factory=dict)
    """What the method chose, as settings."""
    tolerance: float
    settled: dict[str, Any] = field(default_factory=dict)
    """The values that it worked out for parameters that were left open."""
    warnings: Sequence[str] = ()
    recorded_time: TimeBase | None = None
    """Set by the pipeline after steps or a span: `locate` then counts samples of this."""
    sources: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Set by the pipeline after steps: the recording's channels behind each name in the series."""

    def recorded_channels(self, names: Iterable[str]) -> tuple[str, ...]:
        """The recording's own channels behind some of `series.channels`, each once."""
        return tuple(dict.fromkeys(c for name in names for c in self.sources.get(name, [name])))


@dataclass(frozen=True, kw_only=True)
class MethodEntry(Entry):
    analyse: Callable[[Sequence[Channel], Options, Progress], Analysis]
    costs: tuple[str, ...]
    """The costs that it takes, if any."""
    default_cost: str | None
    needs: str = ""
    """Why it takes no other cost. Completes "it ..."."""
    fixed: tuple[str, ...] = ()
    """The parameters, of its costs or shared, that it sets itself."""
    default_rule: str = "bic"
    own_rules: tuple[str, ...] = ()
    """Those that it offers of the rules that are `only_on_request`."""
    refused_rules: Mapping[str, str] = field(default_factory=dict)
    """Why it cannot take a rule, by the rule's name. Completes "it ..."."""
