"""What a rule sees, and what it declares to the registry."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from core.costs.base import CostEntry
from core.parameters import Entry, Options
from core.progress import Progress
from core.searches.base import Segmentation, Solver, well_past
from core.series import Series


@dataclass(frozen=True, kw_only=True)
class Subject:
    """One search on one series, whose number of changes is to be chosen."""

    solver: Solver
    series: Series
    model: CostEntry
    """The cost whose `fit` describes a segment."""
    solver_for: Callable[[Series, Progress], Solver] | None
    """The same search on every second point of the series."""
    options: Options
    warnings: list[str] = field(default_factory=list)

    def candidates(self, progress: Progress) -> tuple[list[Segmentation], int]:
        """The path, whose last step may overshoot, and the most changes that are considered."""
        solver = self.solver
        likely = solver.usual(progress.part(0, 0.1)).count
        most = self.options["max_changes"] or well_past(likely)
        path = solver.path(min(likely, most), most, progress.part(0.1, 1))
        return path, solver.problem.room_for(most)

    def chosen_by(self, rule: "RuleEntry", progress: Progress) -> Segmentation:
        if isinstance(self.solver, CompoundSolver):
            return self.solver.by_rule(rule, self, progress)
        return rule.choose(self, progress)

    def considered(self, progress: Progress) -> list[Segmentation]:
        path, most = self.candidates(progress)
        return [step for step in path if step.count <= most]


@dataclass(frozen=True, kw_only=True)
class RuleEntry(Entry):
    choose: Callable[[Subject, Progress], Segmentation]
    phrase: str
    """Completes "the number of changes was chosen ..." in a result's summary."""
    costs: tuple[str, ...] | None = None
    """The costs that it works with; None for all. Every rule suits the automatic method's own."""
    needs: str = ""
    """Why not with the others. Completes "it ..."."""
    only_on_request: bool = False
    """Offered only by the methods that name it, as a test of their own would be."""


class CompoundSolver(Solver):
    """A search made of others. It applies a rule to them, and not to its own path."""

    @abstractmethod
    def by_rule(self, rule: RuleEntry, subject: Subject, progress: Progress) -> Segmentation: ...

    @abstractmethod
    def bends(self, subject: Subject, progress: Progress) -> list[tuple[Segmentation, float]]:
        """What `elbow.bends` gives for any other search."""
