"""What a rule sees, and what it declares to the registry."""

from collections.abc import Callable
from dataclasses import dataclass, field

from core.costs.base import CostEntry
from core.parameters import Entry, Options
from core.progress import Progress
from core.searches.base import Segmentation, Solver, well_past
from core.series import Series

Bends = list[tuple[Segmentation, float]]
"""The corners of the elbow, each with its second difference."""


@dataclass(frozen=True, kw_only=True)
class PenaltyInputs:
    """What a rule needs to choose the number of changes: the search, its series and settings."""

    solver: Solver
    series: Series
    model: CostEntry
    """The cost whose `fit` describes a segment."""
    solver_for: Callable[[Series, Progress], Solver] | None
    """The same search on every second point of the series."""
    options: Options
    warnings: list[str] = field(default_factory=list)

    def candidates(self, progress: Progress) -> tuple[list[Segmentation], int]:
        """The path, whose last solution may overshoot, and the most changes that are considered."""
        solver = self.solver
        likely = solver.usual(progress.part(0, 0.1)).count
        most = self.options["max_changes"] or well_past(likely)
        path = solver.path(min(likely, most), most, progress.part(0.1, 1))
        return path, solver.problem.room_for(most)

    def considered(self, progress: Progress) -> list[Segmentation]:
        path, most = self.candidates(progress)
        return [each for each in path if each.count <= most]


@dataclass(frozen=True, kw_only=True)
class RuleEntry(Entry):
    """What a rule for the number of changes declares to the registry."""

    choose: Callable[[PenaltyInputs, Progress], Segmentation]
    phrase: str
    """Completes "the number of changes was chosen ..." in a result's summary."""
    costs: tuple[str, ...] | None = None
    """The costs that it works with; None for all. Every rule suits the automatic method's own."""
    needs: str = ""
    """Why not with the others. Completes "it ..."."""

    def apply(self, inputs: PenaltyInputs, progress: Progress) -> Segmentation:
        """The rule's choice among the segmentations of one plain search."""
        return self.choose(inputs, progress)
