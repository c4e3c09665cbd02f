"""Where each rule would choose, for the elbow plot."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from core.detection.applicable import rules_for
from core.errors import CpdError
from core.methods.base import Analysis
from core.methods.registry import ALL_RULES
from core.progress import Progress
from core.searches.base import Segmentation
from core.searches.support.budget import OverBudget
from core.selection.base import Bends, PenaltyInputs

_RULE_SECONDS = 0.25
"""Nominal. A rule that needs more is left out."""
_BEND_SECONDS = 10.0
"""The time allowed for the path around the usual answer, if the result's is around another."""


@dataclass(frozen=True)
class RuleChoices:
    """The segmentation that each rule would choose, and the bends of the elbow."""

    choices: dict[str, Segmentation]
    bends: Bends

    def within(self, path: Sequence[Segmentation]) -> "RuleChoices":
        """As the rules choose when a range of penalties fixes the path."""
        sharpest: dict[Segmentation, float] = {}
        for solution, bend in self.bends:
            solution = nearest_solution(path, solution.count)
            sharpest[solution] = max(bend, sharpest.get(solution, bend))
        choices = {name: nearest_solution(path, each.count) for name, each in self.choices.items()}
        return RuleChoices(choices, list(sharpest.items()))


def nearest_solution(path: Sequence[Segmentation], count: int) -> Segmentation:
    """The segmentation on a path whose number of changes is nearest to `count`."""
    return min(path, key=lambda each: abs(each.count - count))


def compare_rules(
    analysis: Analysis, inputs: PenaltyInputs, answer: Segmentation, progress: Progress
) -> RuleChoices:
    """Apply every rule that suits the method, leaving out those that would be slow."""
    options, solver = inputs.options, inputs.solver
    names = rules_for(options["method"], options.get("cost"))
    defaults = {each.name: each.default for name in names for each in ALL_RULES[name].parameters}
    inputs = replace(inputs, options={**defaults, **options}, warnings=[])
    choices, bends = {}, []
    if "elbow" in names:
        budget = solver.problem.budget
        with suppress(OverBudget, CpdError), budget.held_to(max(_BEND_SECONDS, 2 * budget.spent)):
            bends = analysis.bends(inputs, progress.part(0, 0.5))
    warnings = list(solver.warnings)
    for name, meter in progress.part(0.5, 1).over(names):
        if name == options["select"]:
            choices[name] = answer
            continue
        with suppress(OverBudget, CpdError), solver.problem.budget.held_to(_RULE_SECONDS):
            choices[name] = analysis.by_rule(ALL_RULES[name], inputs, meter)
    # What the search has to say about a question that nobody asked would only confuse.
    solver.warnings[:] = warnings
    return RuleChoices(choices, bends)
