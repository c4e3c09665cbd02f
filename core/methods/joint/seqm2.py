"""Sequential method 2: segment the summed cost, then remove (Sigmundsdóttir 2012, section 4.4)."""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Bools, Ints
from core.methods.joint.features import Features, Joint
from core.methods.joint.removal import needed_by, needed_together
from core.methods.joint.solver import JointSolver, merged_bends
from core.progress import Progress
from core.searches.base import Problem, Segmentation, Solver, falling
from core.searches.blockwise import Blockwise
from core.selection import elbow
from core.selection.base import Bends, PenaltyInputs, RuleEntry


def summed_problem(features: Features) -> Problem:
    """The summed cost, with a usual penalty that lets a change in one of many features through.

    Schwarz's would charge it for the parameters of them all, though the tests then remove it from
    the others. Here it pays for one feature, and for what the q parameters of the others save by
    chance: q + 2 sqrt(q log n), a bound on a chi-square.
    """
    cost, one = features.whole.cost, features.typical.cost
    others = cost.parameters - one.parameters
    chance = cost.unit * (others + 2 * math.sqrt(max(others, 0) * math.log(cost.size)))
    penalty = min(one.usual_penalty + chance, cost.usual_penalty)
    return replace(features.whole, cost=replace(cost, own_penalty=penalty))


class SeqM2(JointSolver):
    """Segments the summed cost, then tests each feature. After a rule, a whole change may go."""

    def __init__(self, features: Features, search: Solver, level: float) -> None:
        super().__init__(search.problem, features, isinstance(search, Blockwise))
        self._search, self._level = search, level

    def by_rule(self, rule: RuleEntry, inputs: PenaltyInputs, progress: Progress) -> Segmentation:
        found = rule.choose(replace(inputs, solver=self._search), progress)
        return self._assigned(found, progress, keep_all=False)

    def bends(self, inputs: PenaltyInputs, progress: Progress) -> Bends:
        bends = elbow.bends(replace(inputs, solver=self._search), progress)
        return merged_bends([(self._assigned(each, progress, False), bend) for each, bend in bends])

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        return self._assigned(self._search.for_penalty(penalty, progress), progress)

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        return self._assigned(self._search.for_count(count, progress), progress)

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        solutions = self._search.for_range(low, high, progress)
        return [self._assigned(each, progress) for each in solutions]

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        solutions = self._search.path(around, reach, progress.part(0, 0.8))
        return falling([self._assigned(*each) for each in progress.part(0.8, 1).over(solutions)])

    def _assigned(self, shared: Segmentation, progress: Progress, keep_all: bool = True) -> Joint:
        """A test in one feature involves no other, so each has a backward selection of its own."""
        self.pass_on_warnings([self._search])
        features, changes, meter = self.features, shared.changes, progress.aside()
        members = np.ones((shared.count, features.width), np.bool_)
        if keep_all and features.width == 1:
            return features.joint(changes, members, progress)
        for feature in range(features.width):
            members[:, feature] = needed_by(features.bank, feature, changes, self._level, meter)
        unclaimed = ~members.any(axis=1)
        if unclaimed.any() and not keep_all:
            unclaimed &= needed_together(features.bank, changes, self._level, meter)
        if unclaimed.any():
            members[unclaimed] = self._strongest(changes, members, progress)[unclaimed]
        kept = members.any(axis=1)
        return features.joint(changes[kept], members[kept], progress)

    def _strongest(self, changes: Ints, members: Bools, progress: Progress) -> Bools:
        """The features in which each change saves nearly the most, for one that none needs."""
        saved = self.features.savings(changes, members, progress)
        return np.asarray(saved >= saved.max(axis=1, keepdims=True) / 2)
