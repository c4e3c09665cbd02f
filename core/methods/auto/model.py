"""The automatic method's cost, in which each feature has a model of its own, and its penalty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost
from core.costs.line import COUNT, GROUPS, line_sums, line_table
from core.costs.logarithm import log
from core.jit.compiled import inlined, typed_kernel
from core.jit.operations import stretch
from core.progress import Progress
from core.searches.base import Problem, Segmentation
from core.searches.pelt import Pelt
from core.series import Series

MIN_POINTS = 4
FLOOR, SLOPED, SKIPPED, WEIGHT = range(4)
_MOST_FOR_ALL_EIGENVALUES = 300


@dataclass(frozen=True)
class FeatureModel:
    """One feature's model: in each segment a level or a line, and noise of its own variance."""

    floor: float
    """Added to that variance."""
    sloped: bool = False
    memory: float = 0.0
    """The share of each point's noise that carries over to the next."""
    weight: float = 1.0
    share: float = 1.0
    """The share of a full feature that it counts as, both in the cost and in the penalty."""
    bounded: bool = False
    """The variance of a texture follows from its mean, so it is not counted as a parameter."""
    crowd: int = 1
    """Where changes are many, one more is no surprise: the penalty is for one of so many parts."""

    @property
    def parameters(self) -> int:
        return 2 + self.sloped + (self.memory > 0) - self.bounded


def innovations(series: Series, models: Sequence[FeatureModel]) -> Series:
    """y(t) = x(t) - memory x(t - 1), which has uncorrelated noise."""
    if not any(model.memory for model in models):
        return series
    values = series.values.copy()
    for row, model in zip(values, models, strict=True):
        present = np.flatnonzero(~np.isnan(row))
        row[present] -= model.memory * row[np.append(present[:1], present[:-1])]
    return replace(series, values=values)


def build_cost(
    series: Series, models: Sequence[FeatureModel], progress: Progress, tries: int = 1
) -> Cost:
    """The cost of features under their models. They looked the most changed of `tries`."""
    whitened = innovations(series, models)
    return _cost(whitened, line_table(whitened, progress), models, tries)


def _cost(whitened: Series, table: Floats, models: Sequence[FeatureModel], tries: int) -> Cost:
    constants = [[m.floor, m.sloped, m.memory > 0, m.weight * m.share] for m in models]
    least = [weight * math.log(floor) for floor, _, _, weight in constants]
    return Cost(
        kernel=_weighted_fits,
        table=table,
        constants=np.array(constants, np.float64).ravel(),
        size=whitened.size,
        parameters=sum(model.parameters * model.share for model in models),
        work=3 + 15 * whitened.width,
        shortest=2 + max(model.sloped + (model.memory > 0) for model in models),
        least=0.0,
        least_rate=sum(each if whitened.complete else min(each, 0) for each in least),
        two_way=True,
        own_penalty=_penalty(whitened, models, tries),
    )


def fit(
    series: Series, models: Sequence[FeatureModel], progress: Progress, tries: int = 1
) -> tuple[Segmentation, float]:
    """The segmentation at the usual penalty, and a score that compares models: lower is better."""
    return _fit(build_cost(series, models, progress, tries), progress)


def _fit(cost: Cost, progress: Progress) -> tuple[Segmentation, float]:
    found = Pelt(Problem.anywhere(cost, MIN_POINTS)).for_penalty(cost.usual_penalty, progress)
    first_segment = cost.parameters * math.log(cost.size)
    return found, found.cost + found.count * cost.usual_penalty + first_segment


class ModelTrials:
    """The models that are tried on one feature. Each table and each search is made only once."""

    def __init__(self, series: Series, progress: Progress) -> None:
        self.series, self.progress = series, progress
        self._tables: dict[float, Floats] = {}
        self._fits: dict[FeatureModel, tuple[Segmentation, float]] = {}

    def cost(self, model: FeatureModel) -> Cost:
        if model.memory not in self._tables:
            whitened = innovations(self.series, [model])
            self._tables[model.memory] = line_table(whitened, self.progress)
        return _cost(self.series, self._tables[model.memory], [model], 1)

    def fit(self, model: FeatureModel) -> tuple[Segmentation, float]:
        if model not in self._fits:
            self._fits[model] = _fit(self.cost(model), self.progress)
        return self._fits[model]

    def description_length(self, model: FeatureModel, found: Segmentation) -> float:
        """Like the score, but a change costs what it takes to state it within a usual segment.

        The penalty's safety margin would count against a model with many true changes.
        """
        segments = found.count + 1
        stated = segments * (model.parameters * model.share + 1) - 1
        return found.cost + stated * math.log(self.series.size / segments)

    def best_length(self, model: FeatureModel) -> float:
        return self.description_length(model, self.fit(model)[0])

    def strengths(self, model: FeatureModel, changes: Ints) -> Floats:
        """What each change saves, in penalties."""
        if not len(changes):
            return np.empty(0)
        cost, bounds = self.cost(model), np.r_[0, changes, self.series.size]
        return np.asarray(cost.gains(bounds[:-2], changes, bounds[2:]) / cost.usual_penalty)


@inlined
def _misfit(
    table: Floats, d: int, j: int, start: int, end: int, sloped: bool, skipped: int
) -> float:
    """Feature j's RSS, in the segment between `start` and `end` in either order."""
    first, last = np.uint64(min(start, end) + skipped), np.uint64(max(start, end))
    m, _, _, _, about_level, about_line = line_sums(table[first], table[last], d, j)
    return 0.0 if m == 0 else about_line if sloped else about_level


@inlined
def _term(table: Floats, d: int, j: int, start: int, end: int, own: Floats, rss: float) -> float:
    m = abs(table[np.uint64(end), COUNT * d + j] - table[np.uint64(start), COUNT * d + j])
    return own[WEIGHT] * m * log(rss / m + own[FLOOR]) if m > 0 else 0.0


@typed_kernel(COST_SIGNATURE)
def _weighted_fits(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = sum over features of weight m log(RSS / m + floor), on the innovations.

    With memory, a segment's first innovation depends on the segment before, so it is left out of
    the RSS. A jump in a wandering signal thus saves its whole square.
    """
    d = table.shape[1] // GROUPS
    if d > 1:
        for i in range(len(starts)):
            cost = 0.0
            for j in range(d):
                own = stretch(constants, 4 * j, 4 * j + 4)
                rss = _misfit(table, d, j, starts[i], end, own[SLOPED] > 0, int(own[SKIPPED]))
                cost += _term(table, d, j, starts[i], end, own, rss)
            out[i] = cost
        return
    # Most searches try a model on one feature. Constant traits and short loops halve the time.
    skipped = int(constants[SKIPPED])
    if constants[SLOPED]:
        for i in range(len(starts)):
            out[i] = _misfit(table, 1, 0, starts[i], end, True, skipped)
    else:
        for i in range(len(starts)):
            out[i] = _misfit(table, 1, 0, starts[i], end, False, skipped)
    for i in range(len(starts)):
        out[i] = _term(table, 1, 0, starts[i], end, constants, out[i])


def _penalty(series: Series, models: Sequence[FeatureModel], tries: int) -> float:
    """A bound on what a split saves in noise, which is a weighted sum of chi-squares.

    With weights w, it exceeds sum w + 2 sqrt(x sum w^2) + 2 x max w with a chance of at most
    exp(-x) (Laurent and Massart 2000), here one in the number of places. The weights are the
    eigenvalues of the noise's correlation matrix. Unlike Schwarz's penalty this grows slowly
    with the number of channels, and does not count twice what two channels share.
    """
    x = math.log(max(series.size / max(model.crowd for model in models), 2) * tries)
    if len(models) == 1:
        count = models[0].parameters
        return models[0].share * (count + 2 * math.sqrt(x * count) + 2 * x)
    shares = np.array([model.share for model in models])
    counts = np.array([model.parameters for model in models], np.float64)
    moves = np.diff(series.values[:, :4096], axis=1)
    # Sums of so few signs are exact in float32, and twice as quick.
    steps = (moves > 0).astype(np.float32) - (moves < 0)
    sizes = np.sqrt(np.maximum(np.count_nonzero(steps, axis=1), 1))
    # The agreement of signs gives a normal correlation, and no jump can sway it.
    kind: Any = np.float64 if len(models) <= _MOST_FOR_ALL_EIGENVALUES else np.float32
    weights = np.asarray(steps @ steps.T, kind)  # It may be huge, so the rest is done in place.
    weights *= (np.pi / 2 / sizes).astype(kind)
    weights /= sizes.astype(kind)[:, None]
    np.fill_diagonal(np.sin(weights, out=weights), 1)
    weights *= np.sqrt(shares, dtype=kind)
    weights *= np.sqrt(shares, dtype=kind)[:, None]
    squares = np.einsum("ij,ij,j->i", weights, weights, np.sqrt(counts, dtype=kind))
    spread = 2 * math.sqrt(x * (squares @ np.sqrt(counts)))
    return float(counts @ shares + spread + 2 * x * _largest_eigenvalue(weights))


def _largest_eigenvalue(matrix: NDArray[np.floating]) -> float:
    """Of a symmetric matrix. Finding them all takes time as the cube of its size."""
    if len(matrix) <= _MOST_FOR_ALL_EIGENVALUES:
        return float(np.linalg.eigvalsh(matrix).max())
    from scipy.sparse.linalg import eigsh

    start = np.random.default_rng(0).normal(size=len(matrix)).astype(matrix.dtype)
    return float(eigsh(matrix, 1, which="LA", v0=start, tol=1e-6, return_eigenvectors=False)[0])
