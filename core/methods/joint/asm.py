"""The all subset selection method (Sigmundsdóttir 2012, section 4.5), whole or in blocks."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from core.arrays import Ints
from core.errors import CpdError
from core.methods.joint.features import Features, Joint, pooled
from core.methods.joint.merge_point import Joining
from core.methods.joint.solver import JointSolver, by_count, merged_bends
from core.methods.joint.stretches import StretchModels
from core.progress import Progress
from core.searches.base import Segmentation, Solver, falling
from core.searches.solvers.listed import lower_hull
from core.searches.solvers.nested import path_counts
from core.searches.solvers.runs import Runs
from core.searches.support.budget import OverBudget
from core.selection.base import Bends, PenaltyInputs, RuleEntry
from core.selection.elbow import ELBOW, second_differences

_COMBINATIONS, _COMBINATIONS_IN_A_BLOCK = 30_000, 1_000
"""What the margins are widened to. The likely changes alone may need more."""
_HALVINGS = 5
_ENOUGH_BEYOND = 5
_RANGE_RUNS = 6

Models = dict[Joint, int]
"""With their numbers of parameters, rising."""


def _hull(models: Models) -> list[tuple[Joint, int]]:
    sizes: dict[Segmentation, int] = dict(models.items())
    corners = set(lower_hull(list(sizes), sizes.__getitem__))
    lowest = min(model.cost for model in models)
    last = min(size for model, size in models.items() if model.cost == lowest)
    return [(model, size) for model, size in models.items() if model in corners and size <= last]


def _bends(models: Models) -> list[tuple[Joint, float]]:
    """D at each corner of the hull of cost against parameters; infinite at the first."""
    corners, sizes = zip(*_hull(models), strict=True)
    costs = np.array([model.cost for model in corners])
    return list(zip(corners, second_differences(np.array(sizes), costs).tolist(), strict=True))


def _at_elbow(threshold: float, models: Models) -> Joint:
    return [model for model, bend in _bends(models) if bend > threshold][-1]


class Asm(JointSolver):
    """The search of all subsets. A penalty, for one feature's change, is shared by its parameters.

    `block` counts places. `first` is a search of the first feature.
    """

    def __init__(
        self,
        features: Features,
        first: Solver,
        joining: Joining,
        limit: int | None,
        block: int | None,
    ) -> None:
        places = len(features.whole.places)
        self._block = min(block or places, places)
        super().__init__(features.typical, features, in_blocks=self._block < places - 1)
        self._first, self._radius = first, joining.radius
        combinations = _COMBINATIONS_IN_A_BLOCK if self.in_blocks else _COMBINATIONS
        repeats = math.ceil(4 / 3 * places / self._block) if self.in_blocks else 1
        self._stretches = StretchModels(features, joining, limit, combinations, repeats)
        self._usual = self.problem.cost.usual_penalty
        self._tables: dict[float, Models] = {}
        self._solved: dict[float, Joint] = {}
        self._answers: dict[int, tuple[Joint, float]] = {}

    def by_rule(self, rule: RuleEntry, inputs: PenaltyInputs, progress: Progress) -> Segmentation:
        if rule is not ELBOW:
            return rule.choose(inputs, progress)
        pick = partial(_at_elbow, inputs.options["threshold"])
        return self._remembered(self._solve(pick, self._usual, progress), self._usual)

    def bends(self, inputs: PenaltyInputs, progress: Progress) -> Bends:
        """Blocks have an elbow each, and none together."""
        if self.in_blocks:
            return []
        return merged_bends(_bends(self._table(self._usual, progress))[1:-1])

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        return self._remembered(self._cheapest(penalty, progress), min(penalty, self._usual))

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        usual = self._cheapest(self._usual, progress.part(0, 0.4))
        pool = []
        with suppress(CpdError):
            for models in self._pools(self._usual, count, progress.part(0.4, 0.9)):
                pool += models
        if found := self._at_counts([count], usual, pool, progress):
            return found[0]
        return self.crowded(count, self._first, progress.part(0.9, 1))

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        if self.in_blocks:
            runs, penalties = Runs(progress, _RANGE_RUNS), np.linspace(low, high, _RANGE_RUNS)
            return by_count(self._cheapest(penalty, runs.next()) for penalty in penalties.tolist())
        models = self._table(min(low, self._usual), progress)
        fewest, most = (models[self._pick(penalty, models)] for penalty in (high, low))
        within = [model for model, size in _hull(models) if fewest <= size <= most]
        return by_count(sorted(within, key=lambda model: self._criterion(model, models[model])))

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        known = self._answers.get(around)
        answer, penalty = known or (self._cheapest(self._usual, progress.part(0, 0.2)), self._usual)
        # A lower penalty means a whole new search, so a short path will do.
        enough, pool = min(reach, around + max(_ENOUGH_BEYOND, around // 20)), []
        with (
            suppress(OverBudget, CpdError),
            self.problem.budget.held_to(self.problem.time_limit / 4),
        ):
            for models in self._pools(penalty, enough, progress.part(0.2, 1)):
                pool += models
        return falling(list(self._at_counts(path_counts(around, reach), answer, pool, progress)))

    def _remembered(self, answer: Joint, penalty: float) -> Joint:
        """So that the path around this count leads through it."""
        self._answers.setdefault(answer.count, (answer, penalty))
        return answer

    def _criterion(self, model: Joint, parameters: float, penalty: float | None = None) -> float:
        share = parameters / (self.problem.cost.parameters + 1)
        return model.cost + share * (self._usual if penalty is None else penalty)

    def _pick(self, penalty: float, models: Models) -> Joint:
        return min(models, key=lambda model: self._criterion(model, models[model], penalty))

    def _cheapest(self, penalty: float, progress: Progress) -> Joint:
        if penalty not in self._solved:
            pick = partial(self._pick, penalty)
            self._solved[penalty] = self._solve(pick, min(penalty, self._usual), progress)
        return self._solved[penalty]

    def _table(self, penalty: float, progress: Progress) -> Models:
        if penalty not in self._tables:
            origins, places = [0] * self.features.width, self.problem.places
            found = self._stretches.models(origins, places, penalty, progress)
            empty = self.features.no_change
            self._tables[penalty] = {m if m.count else empty: size for m, size in found.items()}
        return self._tables[penalty]

    def _solve(self, pick: Callable[[Models], Joint], penalty: float, progress: Progress) -> Joint:
        """In blocks it is the on-line method of sections 3.6 and 4.1.

        Changes near a block's end are looked for again. The next block starts before the earliest
        of them in any feature, and each feature's first segment starts at its last settled change.
        """
        if not self.in_blocks:
            return pick(self._table(penalty, progress))
        places, features = self.problem.places, self.features
        settled: list[list[int]] = [[0] for _ in range(features.width)]
        first, guard = 0, max(self.problem.min_size, self._radius)
        while first < len(places):
            block = places[first : first + self._block + 1]
            meter = progress.part(first / len(places), (first + 0.7 * len(block)) / len(places))
            model = pick(
                self._stretches.models([own[-1] for own in settled], block, penalty, meter)
            )
            cut = places[-1] + 1 if block[-1] == places[-1] else _restart(block, model, guard)
            for feature, own in enumerate(settled):
                own += [change for change in model.own(feature).tolist() if change < cut]
            first = int(places.searchsorted(cut))
        each = [np.array(own[1:], np.int64) for own in settled]
        return features.joint(*pooled(each), progress)

    def _pools(self, penalty: float, reach: int, progress: Progress) -> Iterator[list[Joint]]:
        """Models for ever lower penalties, until one has `reach` changes."""
        runs = Runs(progress, expected=3)
        for _ in range(_HALVINGS + 1):
            meter = runs.next()
            if self.in_blocks:
                models = [self._cheapest(penalty, meter)]
            else:
                models = list(self._table(penalty, meter))
            yield models
            if max(model.count for model in models) >= self.problem.room_for(reach):
                return
            penalty /= 2

    def _at_counts(
        self, counts: Sequence[int], answer: Joint, pool: Sequence[Joint], progress: Progress
    ) -> list[Joint]:
        """The best model for each count within reach, by the usual penalty, of those that have so
        many places, and of what removal tests leave of the answer or of the next richer model."""

        def criterion(model: Joint) -> float:
            return self._criterion(model, self.features.parameters(model))

        found = []
        for count in counts:
            if not (richer := [model for model in (answer, *pool) if model.count >= count]):
                break
            rivals = [model for model in richer if model.count == count]
            if answer.count > count or not rivals:
                source = answer if answer.count > count else min(richer, key=lambda m: m.count)
                rivals += self.thinned(source, [count], progress)
            found.append(min(rivals, key=criterion))
        return found


def _restart(block: Ints, model: Joint, guard: int) -> int:
    """Blocks overlap by a quarter or more, since a weak change shows only well after it."""
    cut = min(int(block[3 * len(block) // 4]), int(block[-1]) - 2 * guard)
    if len(late := model.changes[model.changes >= cut]):
        cut = min(cut, int(late[0]) - guard)
    return max(cut, int(block[1]))
