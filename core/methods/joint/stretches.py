"""All the models of one stretch of the series, for the all subset selection method."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.errors import CpdError, Mention
from core.methods.joint.features import Features, Joint, pooled
from core.methods.joint.matrix import search_seconds, with_matrix
from core.methods.joint.merge_point import Joining
from core.methods.joint.subsets import Candidates, SubsetSearch
from core.progress import Progress
from core.searches.base import MOST_BYTES, Problem, duration
from core.searches.exact.sweep import sweep, traced

LEAST_MARGIN, _MOST_MARGIN = 2, 20
"""How many changes a feature is allowed beyond its likely number."""
_STEP_SECONDS = 1.5e-9
_SAMPLE = 2000
REMEDY = (
    "choose fewer channels, a shorter block or a lower ",
    Mention("max_changes"),
    ", or use seqm1 or seqm2",
)


def combinations_of(most: Ints) -> int:
    """The number of combinations of counts, from 0 to each feature's most."""
    return math.prod(count + 1 for count in most.tolist())


def least_seconds(most: Ints) -> float:
    """To look once at the changes of every combination."""
    return 3 * _STEP_SECONDS * combinations_of(most) * len(most) * (float(most.sum()) / 2 + 2)


def require_time(seconds: float, combinations: int, features: Features) -> None:
    """Refuse a search of all subsets that would pass the time limit."""
    if seconds > features.whole.time_limit:
        raise CpdError(
            f"ASM would need about {duration(seconds)} to try {combinations:.3g} combinations of "
            f"the numbers of changes in {features.width} channels",
            REMEDY,
        )


class _CountSearch:
    """One feature's best segmentations between the first and the last place of a problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # Only the entries at the places are ever touched, and the others cost no memory.
        self._before, self._after = np.empty((2, problem.cost.size + 1))

    def likely(self, penalty: float, progress: Progress) -> int:
        problem, best = self._problem, self._start()
        return len(traced(problem, sweep(problem, best, best, penalty, progress), progress))

    def up_to(self, most: int, progress: Progress) -> list[tuple[Ints, float]]:
        """The bounds and cost for each count that has room (Sigmundsdóttir 2012, section 3.4)."""
        before, after, places = self._start(), self._after, self._problem.places
        layers: list[Ints] = []
        found = []
        for count in range(most + 1):
            after[places] = np.inf
            meter = progress.part(count / (most + 1), (count + 1) / (most + 1))
            layers.append(sweep(self._problem, before, after, 0.0, meter))
            if after[places[-1]] == np.inf:
                break
            bounds = [places[-1]]
            for last in reversed(layers):
                bounds.append(last[places.searchsorted(bounds[-1])])
            found.append((np.array(bounds[::-1]), float(after[places[-1]])))
            before, after = after, before
        return found

    def _start(self) -> Floats:
        places = self._problem.places
        self._before[places] = np.inf
        self._before[places[0]] = 0
        return self._before


class StretchModels:
    """Finds the best joint model of a stretch for each number of parameters.

    `limit` is the most changes of a feature in a stretch. Without it, each gets a margin beyond
    its likely number, as wide as `combinations` allows. There are `repeats` such stretches.
    """

    def __init__(
        self,
        features: Features,
        joining: Joining,
        limit: int | None,
        combinations: int,
        repeats: int,
    ) -> None:
        self._features, self._joining, self._limit = features, joining, limit
        self._combinations, self._repeats = combinations, repeats

    def models(
        self, origins: Sequence[int], places: Ints, penalty: float, progress: Progress
    ) -> dict[Joint, int]:
        """The best for each number of parameters, with that number, rising.

        Each feature's first segment starts at its origin, and the last of the places is the end.
        """
        features, width = self._features, self._features.width
        searches, likely = [], np.zeros(width, np.int64)
        for f, meter in progress.part(0, 0.3).over(range(width)):
            origin = origins[f]
            own = replace(features.problems[f], places=np.append(origin, places[places > origin]))
            searches.append(_CountSearch(with_matrix(own, width)))
            likely[f] = self._limit or searches[f].likely(penalty, meter)
        most = np.minimum(likely + self._margin(likely), len(places))
        self._require(most, replace(features.problems[0], places=places))
        meters = progress.part(0.3, 0.6).over(range(width))
        each = [searches[f].up_to(most[f], meter) for f, meter in meters]
        return self._best(self._candidates(each), progress.part(0.6, 1))

    def _margin(self, likely: Ints) -> int:
        if self._limit:
            return 0
        margins = range(_MOST_MARGIN, LEAST_MARGIN, -1)
        fitting = (m for m in margins if combinations_of(likely + m) <= self._combinations)
        return next(fitting, LEAST_MARGIN)

    def _require(self, most: Ints, problem: Problem) -> None:
        most = np.minimum(most, (problem.places[-1] - problem.places[0]) // problem.min_size + 1)
        seconds = least_seconds(most) + search_seconds(problem, float(most.mean()), len(most))
        require_time(self._repeats * seconds, self._repeats * combinations_of(most), self._features)
        size = SubsetSearch.bytes_needed(most, self._features.bank.parameters.max())
        if (size := size + 8.0 * most.max() * len(problem.places)) > MOST_BYTES:
            raise CpdError(f"ASM would need {size / 1e9:.1f} GB of memory", REMEDY)

    def _candidates(self, each: Sequence[Sequence[tuple[Ints, float]]]) -> Candidates:
        most = np.array([len(found) - 1 for found in each])
        shape = len(each), most.max() + 1
        bounds = np.zeros((*shape, most.max() + 2), np.int64)
        costs, parameters = np.zeros(shape), np.zeros(shape, np.int64)
        for f, found in enumerate(each):
            for count, (own, cost) in enumerate(found):
                bounds[f, count, : count + 2], costs[f, count] = own, cost
                fitted = self._features.costs[f].parameter_counts(own[:-1], own[1:])
                parameters[f, count] = round(fitted.sum())
        return Candidates(bounds, costs, parameters, most)

    def _best(self, candidates: Candidates, progress: Progress) -> dict[Joint, int]:
        features, total = self._features, combinations_of(candidates.most)
        search = SubsetSearch(features.bank, self._joining, candidates)
        seconds = least_seconds(candidates.most)
        if total > 4 * _SAMPLE:
            # How many joins there are to weigh shows only in a trial. A stride that shares no
            # factor with the total visits every count of every feature.
            every = next(k for k in range(total // _SAMPLE, total) if math.gcd(k, total) == 1)
            seconds = _STEP_SECONDS * every * search.run(total, every, progress.aside())
            require_time(self._repeats * seconds, self._repeats * total, features)
        features.whole.budget.spend(seconds)
        search.run(total, 1, progress)
        models = {}
        for parameters in np.flatnonzero(search.models.costs < np.inf).tolist():
            changes, members = pooled([own[own > 0] for own in search.models.changes[parameters]])
            models[Joint(changes, float(search.models.costs[parameters]), members)] = parameters
        return models
