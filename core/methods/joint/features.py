"""A segmentation in which each change has its own features, and the features' costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.costs.bank import bank_of
from core.costs.base import Cost
from core.progress import Progress
from core.searches.base import Problem, Segmentation


@dataclass(frozen=True, eq=False)
class Joint(Segmentation):
    """A segmentation whose changes each have their own features, and whose cost adds up theirs."""

    members: Bools
    """A row for each change, a column for each feature."""

    def own(self, feature: int) -> Ints:
        return self.changes[self.members[:, feature]]


def bounds_of(changes: Ints, size: int) -> Ints:
    """The edges of the segments: 0, the changes and `size`."""
    return np.concatenate([[0], changes, [size]])


def pooled(each: Sequence[Ints]) -> tuple[Ints, Bools]:
    """The distinct places of the features' changes, and who changes at each."""
    changes = np.unique(np.concatenate(each))
    members = np.zeros((len(changes), len(each)), np.bool_)
    for feature, own in enumerate(each):
        members[changes.searchsorted(own), feature] = True
    return changes, members


def penalty_among(cost: Cost, features: int) -> float:
    """The usual penalty of one feature's change, raised so that all features together show no
    more changes in noise than one alone: the chance of a saving G falls as exp(-G / 2)."""
    return cost.usual_penalty + 2 * cost.unit * math.log(features)


class Features:
    """The features' costs: `whole` is the problem of their sum, and `problems` has each one's."""

    def __init__(self, whole: Problem, costs: Sequence[Cost], names: Sequence[str]) -> None:
        self.whole, self.names, self.width = whole, tuple(names), len(costs)
        self.costs = [replace(each, own_penalty=penalty_among(each, len(costs))) for each in costs]
        self.problems = [replace(whole, cost=cost) for cost in self.costs]
        self.bank = bank_of(self.costs, whole.min_size)
        self._schwarz = np.array([cost.usual_penalty for cost in costs])
        self.no_change = Joint(
            whole.no_change.changes, whole.no_change.cost, np.zeros((0, self.width), np.bool_)
        )

    @property
    def typical(self) -> Problem:
        """The summed cost, with the penalty and parameters of a change in one feature."""
        cost = replace(
            self.whole.cost,
            parameters=float(self.bank.parameters.mean()),
            own_penalty=float(np.mean([cost.usual_penalty for cost in self.costs])),
        )
        return replace(self.whole, cost=cost)

    def joint(self, changes: Ints, members: Bools, progress: Progress) -> Joint:
        if not len(changes):
            return self.no_change
        total = 0.0
        for cost, own in zip(self.costs, members.T, strict=True):
            bounds = bounds_of(changes[own], cost.size)
            total += cost.segments(bounds[:-1], bounds[1:], progress.aside()).sum()
        return Joint(changes, float(total), members)

    def parameters(self, model: Joint) -> float:
        """Those of every feature's segments, and one for each place."""
        total = float(model.count)
        for feature, cost in enumerate(self.costs):
            bounds = bounds_of(model.own(feature), cost.size)
            total += cost.parameter_counts(bounds[:-1], bounds[1:]).sum()
        return total

    def savings(self, changes: Ints, members: Bools, progress: Progress) -> Floats:
        """What a change at each place saves in each feature, between that feature's own changes,
        in Schwarz's penalties. It need not be a member there, if it has room."""
        saved = np.zeros(members.shape)
        for feature, cost in enumerate(self.costs):
            bounds = bounds_of(changes[members[:, feature]], cost.size)
            starts = bounds[bounds.searchsorted(changes) - 1]
            ends = bounds[bounds.searchsorted(changes, "right")]
            fits = np.minimum(changes - starts, ends - changes) >= self.whole.min_size
            gains = cost.gains(starts[fits], changes[fits], ends[fits], progress.aside())
            saved[fits, feature] = np.maximum(gains, 0) / self._schwarz[feature]
        return saved

    def weigh(self, model: Segmentation, progress: Progress) -> tuple[Floats, list[Sequence[str]]]:
        """Each change's saving over the penalty for its parameters, and its features by saving."""
        if not isinstance(model, Joint):
            return np.empty(0), []
        saved = self.savings(model.changes, model.members, progress) * model.members
        parameters, counts = self.bank.parameters, model.members.sum(axis=1)
        strengths = saved @ (parameters + 1) / (model.members @ parameters + 1)
        orders = np.argsort(np.where(model.members, -saved, 1), axis=1, kind="stable")
        own = (order[:count] for order, count in zip(orders, counts, strict=True))
        return strengths, [[self.names[feature] for feature in each] for each in own]
