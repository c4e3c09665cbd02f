"""Sequential method 1: segment each feature, then join (Sigmundsdóttir 2012, section 4.3)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from core.errors import CpdError
from core.methods.joint.features import Features, Joint, pooled
from core.methods.joint.joining import joined
from core.methods.joint.merge_point import Joining
from core.methods.joint.solver import JointSolver, by_count
from core.progress import Progress
from core.searches.base import Segmentation, Solver, falling, well_past
from core.searches.blockwise import Blockwise
from core.searches.solvers.listed import lower_hull
from core.searches.solvers.nested import path_counts
from core.selection import elbow
from core.selection.base import Bends, PenaltyInputs, RuleEntry

Question = Callable[[int, Progress], Segmentation]
"""Gives the segmentation of one feature."""


class _Answer(NamedTuple):
    own: list[Segmentation]
    """Each feature's, before the joins."""
    model: Joint


class SeqM1(JointSolver):
    """Segments each feature by the penalty or rule, or by its entry in `counts`, and then joins.

    The path leads down from the answer by removal tests, and up by adding whichever move along a
    feature's own path saves the most for each change.
    """

    def __init__(
        self,
        features: Features,
        searches: Sequence[Solver],
        joining: Joining,
        level: float,
        counts: Mapping[int, int],
    ) -> None:
        super().__init__(features.typical, features, isinstance(searches[0], Blockwise))
        self._searches = searches
        self._joining, self._level, self._counts = joining, level, counts
        self._answers: dict[int, _Answer] = {}
        self._paths: dict[tuple[int, int, int], list[Segmentation]] = {}
        for feature, count in counts.items():
            if (room := self.problem.room_for(count)) < count:
                raise CpdError(
                    f"{features.names[feature]} has room for only {room} of {count} changes; ask "
                    "for fewer, or allow shorter segments and a finer resolution."
                )

    def by_rule(self, rule: RuleEntry, inputs: PenaltyInputs, progress: Progress) -> Segmentation:
        def ask(feature: int, meter: Progress) -> Segmentation:
            return rule.choose(self._alone(inputs, feature), meter)

        return self._remembered(self._answer(ask, progress))

    def bends(self, inputs: PenaltyInputs, progress: Progress) -> Bends:
        """Several features have an elbow each, and none together."""
        if self.features.width > 1 or self._counts:
            return []
        bends = elbow.bends(self._alone(inputs, 0), progress)
        return [(self._joined([each], progress), bend) for each, bend in bends]

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        def ask(feature: int, meter: Progress) -> Segmentation:
            return self._searches[feature].for_penalty(penalty, meter)

        return self._remembered(self._answer(ask, progress))

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        if self.features.width == 1:
            return self._answer(lambda _, m: self._searches[0].for_count(count, m), progress).model
        usual = self._usual(progress.part(0, 0.3))
        model = usual.model
        for reach, meter in ((0, (0.3, 0.6)), (count, (0.6, 0.9))):
            if model.count < count:
                model = next(self._richer(usual, [count], reach, progress.part(*meter)))
        if model.count < count:
            return self.crowded(count, self._searches[0], progress.part(0.9, 1))
        return self.thinned(model, [count], progress)[0]

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        """One model between each two penalties at which some feature's answer changes."""
        hulls = [
            [search.for_count(self._counts[feature], meter)]
            if feature in self._counts
            else search.for_range(low, high, meter)
            for feature, search, meter in self._each(progress.part(0, 0.8))
        ]
        own = [hull[0] for hull in hulls]
        models = [self._joined(own, progress)]
        for feature, solution in _by_saving(hulls, [1.0] * len(hulls)):
            own[feature] = solution
            models.append(self._joined(own, progress))
        return by_count(reversed(models))

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        if self.features.width == 1:
            solutions = self._own_path(0, around, reach, progress)
            return [self._joined([each], progress) for each in solutions]
        answer = self._answers.get(around) or self._usual(progress.part(0, 0.1))
        counts = path_counts(around, reach)
        fewer = [count for count in counts if count <= answer.model.count]
        more = counts[len(fewer) :]
        models = self.thinned(answer.model, fewer, progress)
        richer = self._richer(answer, more, 0, progress.part(0.1, 1))
        for count, model in zip(more, richer, strict=False):
            models += self.thinned(model, [count], progress) if model.count > count else [model]
        return falling(list(models))

    def channel_paths(self, answer: Segmentation, progress: Progress) -> dict[str, dict[str, Any]]:
        model = answer if isinstance(answer, Joint) else self.features.no_change
        paths = {}
        for feature, search, meter in self._each(progress):
            chosen = len(own := model.own(feature))
            solutions = self._own_path(feature, chosen, well_past(chosen), meter)
            solutions = by_count([*solutions, search.problem.segmentation(own)])
            paths[self.features.names[feature]] = {
                "counts": [each.count for each in solutions],
                "costs": [float(each.cost) for each in solutions],
                "chosen": chosen,
            }
        return paths

    def _each(self, progress: Progress) -> Iterator[tuple[int, Solver, Progress]]:
        for feature, meter in progress.over(range(self.features.width)):
            yield feature, self._searches[feature], meter
        self.pass_on_warnings(self._searches)

    def _alone(self, inputs: PenaltyInputs, feature: int) -> PenaltyInputs:
        series = inputs.series.features([feature])
        return replace(inputs, solver=self._searches[feature], series=series)

    def _own_path(
        self, feature: int, around: int, reach: int, progress: Progress
    ) -> list[Segmentation]:
        if (key := (feature, around, reach)) not in self._paths:
            self._paths[key] = self._searches[feature].path(around, reach, progress)
            self.pass_on_warnings([self._searches[feature]])
        return self._paths[key]

    def _answer(self, ask: Question, progress: Progress) -> _Answer:
        own = [
            search.for_count(self._counts[feature], meter)
            if feature in self._counts
            else ask(feature, meter)
            for feature, search, meter in self._each(progress)
        ]
        return _Answer(own, self._joined(own, progress))

    def _usual(self, progress: Progress) -> _Answer:
        return self._answer(lambda feature, meter: self._searches[feature].usual(meter), progress)

    def _remembered(self, answer: _Answer) -> Joint:
        """So that the path around this count leads through it."""
        self._answers.setdefault(answer.model.count, answer)
        return answer.model

    def _joined(self, own: Sequence[Segmentation], progress: Progress) -> Joint:
        changes, members = pooled([each.changes for each in own])
        if len(own) > 1:
            bank, meter = self.features.bank, progress.aside()
            changes, members = joined(bank, self._joining, changes, members, self._level, meter)
        return self.features.joint(changes, members, progress)

    def _richer(
        self, answer: _Answer, counts: Sequence[int], reach: int, progress: Progress
    ) -> Iterator[Joint]:
        """The first model with each of the rising counts or more; else the richest, and no more."""
        own, model, hulls = list(answer.own), answer.model, []
        for feature, _, meter in self._each(progress):
            count = own[feature].count
            solutions = self._own_path(feature, count, max(well_past(count), reach), meter)
            hulls.append(lower_hull([own[feature], *(s for s in solutions if s.count > count)]))
        additions = _by_saving(hulls, [cost.usual_penalty for cost in self.features.costs])[::-1]
        for count in counts:
            while (missing := count - model.count) > 0 and additions:
                while missing > 0 and additions:
                    feature, solution = additions.pop()
                    missing -= solution.count - own[feature].count
                    own[feature] = solution
                model = self._joined(own, progress)
            yield model
            if model.count < count:
                return


def _by_saving(
    hulls: Sequence[Sequence[Segmentation]], units: Sequence[float]
) -> list[tuple[int, Segmentation]]:
    """Each feature's solutions after its first, in the order that a falling penalty takes them."""
    solutions = [
        ((more.cost - fewer.cost) / (more.count - fewer.count) / units[feature], feature, more)
        for feature, hull in enumerate(hulls)
        for fewer, more in pairwise(hull)
    ]
    return [(feature, more) for _, feature, more in sorted(solutions, key=lambda each: each[0])]
