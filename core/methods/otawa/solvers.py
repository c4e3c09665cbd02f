"""OTAWA's two forms. Both answer every question; they differ in the solutions that a path has."""

from dataclasses import replace

from core.methods.otawa import recursion
from core.methods.otawa.criterion import Criterion
from core.methods.otawa.model import Predictor
from core.methods.otawa.scores import Objective, all_scores
from core.progress import Progress
from core.searches.base import Problem, Segmentation, Solver, well_past
from core.searches.solvers.crops import PenalisedSolver
from core.searches.solvers.listed import ListedSolver
from core.searches.solvers.runs import Runs


def require_room(problem: Problem, model: Predictor, objective: Objective, sweeps: int) -> None:
    """Refuse unless the scores and so many sweeps fit in the time and the memory."""
    places, width = len(problem.places), objective.width(model)
    size = places**2 * (8 * (width + 3) + 2 * sweeps)
    searching = sweeps * recursion.sweep_seconds(places, width)
    fitting = places**2 / 2 * model.fit_seconds
    problem.require_affordable(
        searching + fitting, size, growth=3 if searching > 4 * fitting else 2
    )


class Otawa:
    """The scores of one problem, and the two algorithms on them."""

    def __init__(
        self,
        problem: Problem,
        model: Predictor,
        objective: Objective,
        criterion: Criterion,
        progress: Progress,
    ) -> None:
        self._model, self._objective, self._criterion = model, objective, criterion
        self._scores = all_scores(model, objective, problem.places, problem.min_size, progress)
        self._constrained = recursion.Constrained(self._scores)
        self.problem = replace(problem, no_change_cost=self._constrained.found[0].cost)
        self.sweep_seconds = recursion.sweep_seconds(len(problem.places), objective.width(model))

    def require_sweeps(self, sweeps: int) -> None:
        require_room(self.problem, self._model, self._objective, sweeps)

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        self.problem.budget.spend(self.sweep_seconds)
        return recursion.penalised(self._scores, penalty, progress)

    def up_to(self, count: int, progress: Progress) -> list[Segmentation]:
        found = self._constrained.found
        self.require_sweeps(count)
        for _, meter in progress.over(range(len(found), count + 1)):
            self.problem.budget.spend(self.sweep_seconds)
            self._constrained.add_change(meter)
        return found[: count + 1]

    def least_bic(self, solver: Solver, progress: Progress) -> Segmentation:
        """The segmentation of least BIC on the solver's path, which is taken well past it."""
        best, reach, runs = self.problem.no_change, 0, Runs(progress, expected=1)
        while reach < (wanted := self.problem.room_for(well_past(best.count) - 10)):
            reach = max(wanted + 10, 2 * reach)
            solutions = solver.path(best.count, reach, runs.next())
            best = min(solutions, key=lambda each: self._criterion(each, progress.aside()))
        return best


class PenalisedOtawa(PenalisedSolver):
    """OTAWA with a path of the segmentations that are the best for some penalty."""

    def __init__(self, otawa: Otawa) -> None:
        super().__init__(otawa.problem, otawa.sweep_seconds)
        self._otawa = otawa

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        return self._otawa.for_penalty(penalty, progress)

    def solve_count(self, count: int, richer: Segmentation, progress: Progress) -> Segmentation:
        return self.for_count(count, progress)

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        return self._otawa.up_to(count, progress)[count]

    def require_runs(self, runs: int) -> None:
        self.problem.require_affordable(runs * self._otawa.sweep_seconds, growth=3)

    def usual(self, progress: Progress) -> Segmentation:
        return self._otawa.least_bic(self, progress)


class ConstrainedOtawa(ListedSolver):
    """OTAWA with a path of the best segmentation for each number of changes."""

    def __init__(self, otawa: Otawa) -> None:
        super().__init__(otawa.problem, None)
        self._otawa = otawa

    def up_to(self, count: int, progress: Progress) -> list[Segmentation]:
        return self._otawa.up_to(count, progress)

    def enough_for(self, penalty: float, progress: Progress) -> int:
        return self._otawa.for_penalty(penalty, progress).count

    def usual(self, progress: Progress) -> Segmentation:
        return self._otawa.least_bic(self, progress)
