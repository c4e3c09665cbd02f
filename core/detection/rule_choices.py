"""Where each rule would choose, for the elbow plot."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from core.detection.applicable import rules_for
from core.errors import CpdError
from core.progress import Progress
from core.searches.base import Segmentation
from core.searches.support.budget import OverBudget
from core.selection import elbow
from core.selection.base import CompoundSolver, Subject
from core.selection.registry import RULES

_RULE_SECONDS = 0.25
"""Nominal. A rule that needs more is left out."""
_BEND_SECONDS = 10.0
"""For the path around the usual answer, if the result's own is around another."""


@dataclass(frozen=True)
class Comparison:
    choices: dict[str, Segmentation]
    bends: list[tuple[Segmentation, float]]

    def within(self, path: Sequence[Segmentation]) -> "Comparison":
        """As the rules choose when a range of penalties fixes the path."""
        sharpest: dict[Segmentation, float] = {}
        for step, bend in self.bends:
            step = nearest_step(path, step.count)
            sharpest[step] = max(bend, sharpest.get(step, bend))
        choices = {name: nearest_step(path, step.count) for name, step in self.choices.items()}
        return Comparison(choices, list(sharpest.items()))


def nearest_step(path: Sequence[Segmentation], count: int) -> Segmentation:
    return min(path, key=lambda step: abs(step.count - count))


def compare(subject: Subject, answer: Segmentation, progress: Progress) -> Comparison:
    options, solver = subject.options, subject.solver
    names = rules_for(options["method"], options.get("cost"))
    defaults = {each.name: each.default for name in names for each in RULES[name].parameters}
    subject = replace(subject, options={**defaults, **options}, warnings=[])
    choices, bends = {}, []
    if "elbow" in names:
        budget = solver.problem.budget
        with suppress(OverBudget, CpdError), budget.held_to(max(_BEND_SECONDS, 2 * budget.spent)):
            bends_of = solver.bends if isinstance(solver, CompoundSolver) else elbow.bends
            bends = bends_of(subject, progress.part(0, 0.5))
    warnings = list(solver.warnings)
    for number, name in enumerate(names):
        meter = progress.part(0.5 + number / len(names) / 2, 0.5 + (number + 1) / len(names) / 2)
        if name == options["select"]:
            choices[name] = answer
            continue
        with suppress(OverBudget, CpdError), solver.problem.budget.held_to(_RULE_SECONDS):
            choices[name] = subject.chosen_by(RULES[name], meter)
    # What the search has to say about a question that nobody asked would only confuse.
    solver.warnings[:] = warnings
    return Comparison(choices, bends)
