"""What the three joint methods share."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from core.methods.joint.features import Features, Joint, pooled
from core.methods.joint.removal import removal_order
from core.progress import Progress
from core.searches.base import Problem, Segmentation, Solver
from core.selection.base import Bends, PenaltyInputs, RuleEntry


class JointSolver(Solver):
    """A search whose segmentations with any change are `Joint`. A count is one of places."""

    def __init__(self, problem: Problem, features: Features, in_blocks: bool) -> None:
        super().__init__(problem)
        self.features, self.in_blocks = features, in_blocks

    @abstractmethod
    def by_rule(self, rule: RuleEntry, inputs: PenaltyInputs, progress: Progress) -> Segmentation:
        """The model that results when a rule is applied to the searches inside this one."""

    @abstractmethod
    def bends(self, inputs: PenaltyInputs, progress: Progress) -> Bends:
        """What `elbow.bends` gives for any other search."""

    def thinned(self, model: Joint, counts: Iterable[int], progress: Progress) -> list[Joint]:
        """What backward selection leaves of a model at each of these counts."""
        order = removal_order(self.features.bank, model.changes, model.members, progress.aside())
        kept = (np.sort(order[model.count - count :]) for count in counts)
        return [self.features.joint(model.changes[k], model.members[k], progress) for k in kept]

    def crowded(self, count: int, search: Solver, progress: Progress) -> Joint:
        """A model with a count that no penalty reaches: the first feature's `search` gets all."""
        changes = search.for_count(count, progress).changes
        others = [changes[:0]] * (self.features.width - 1)
        return self.features.joint(*pooled([changes, *others]), progress)

    def pass_on_warnings(self, searches: Iterable[Solver]) -> None:
        for search in searches:
            for text in search.warnings:
                self.warn(text)


def by_count(models: Iterable[Segmentation]) -> list[Segmentation]:
    """One for each number of changes, rising. The first of equals stays."""
    first: dict[int, Segmentation] = {}
    for model in models:
        first.setdefault(model.count, model)
    return [first[count] for count in sorted(first)]


def merged_bends(bends: Sequence[tuple[Segmentation, float]]) -> Bends:
    """The sharpest bend for each number of places, which is the one that the elbow plot shows."""
    sharpest = dict(sorted(bends, key=lambda bend: -bend[1]))
    return [(model, sharpest[model]) for model in by_count(sharpest) if model.count]
