"""Regressions by least squares, ridge or lasso, on which `ar`, `var` and `regression` rest."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost
from core.costs.gram import Variables, eliminate, gram_table, gram_work, load_gram
from core.costs.lasso import lasso
from core.jit.compiled import typed_kernel
from core.noise import rounding_variance
from core.progress import Progress
from core.series import Series

_INPUTS, _TARGETS, _LASSO, _DIAGONAL = range(4)
"""In the constants."""
_MOST_BLOCKS, _SHORTEST_BLOCK = 64, 40
_OUTLYING = 4.0
_STUCK = 1e-6


@dataclass(frozen=True)
class Shrinkage:
    """The weights in C = RSS + m ridge |b|^2 + 2 m lasso |b|. The intercept is free."""

    ridge: float = 0.0
    lasso: float = 0.0


NO_SHRINKAGE = Shrinkage()


@typed_kernel(COST_SIGNATURE, allocates=True)
def _squares(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = the targets' squared residuals, added over models (Serre 2019, 2.13 and 2.15)."""
    inputs, diagonal = int(constants[_INPUTS]), constants[_DIAGONAL:]
    k = 1 + inputs + int(constants[_TARGETS])
    gram = np.empty((k, k))
    for i in range(len(starts)):
        out[i] = 0
        for model in range(len(diagonal) // k):
            load_gram(table[starts[i]], table[end], model, diagonal, gram)
            eliminate(gram, 1 + inputs)
            for target in range(1 + inputs, k):
                out[i] += max(gram[target, target], 0.0)


@typed_kernel(COST_SIGNATURE, allocates=True)
def _lasso(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = min of RSS + 2 m lasso |b|, added over the targets of one model."""
    q, diagonal = int(constants[_INPUTS]), constants[_DIAGONAL:]
    gram = np.empty((len(diagonal), len(diagonal)))
    inputs, swept, cross, scratch = (
        np.empty((q, q)),
        np.empty((q, q)),
        np.empty(q),
        np.empty((4, q)),
    )
    for i in range(len(starts)):
        bound = constants[_LASSO] * load_gram(table[starts[i]], table[end], 0, diagonal, gram)
        eliminate(gram, 1)
        for a in range(q):
            for b in range(a, q):
                inputs[a, b] = inputs[b, a] = gram[1 + a, 1 + b]
        out[i] = 0
        for target in range(1 + q, len(gram)):
            for a in range(q):
                cross[a] = gram[1 + a, target]
            out[i] += max(gram[target, target] + lasso(inputs, cross, bound, swept, scratch), 0.0)


def rounding_floors(series: Series) -> Floats:
    """Each feature's variance below which a fit would follow rounding errors."""
    return np.array([rounding_variance(values) or 1.0 for values in series.values])


def linear_cost(
    size: int,
    variables: Variables,
    floors: Floats,
    inputs: int,
    progress: Progress,
    shrinkage: Shrinkage = NO_SHRINKAGE,
) -> Cost:
    """Each model's variables are 1, its inputs and its targets.

    `floors` has a row for each model, with the rounding variance of each input and target. As a
    ridge on the inputs, it settles the fit where they are stuck or repeat each other.
    """
    models, targets = len(floors), floors.shape[1] - inputs
    diagonal = np.pad(floors[:, :inputs] + shrinkage.ridge, ((0, 0), (1, targets)))
    active_sets = targets * (30 + 15 * inputs**2 + 0.3 * inputs**3) if shrinkage.lasso else 0
    free = shrinkage == NO_SHRINKAGE
    cost = Cost(
        kernel=_lasso if shrinkage.lasso else _squares,
        table=gram_table(size, variables, progress),
        constants=np.concatenate([[inputs, targets, shrinkage.lasso], diagonal.ravel()]),
        size=size,
        parameters=models * targets * (inputs + 1),
        work=20 + models * gram_work(1 + inputs + targets) + active_sets,
        shortest=inputs + 2 if free else 2,
        advised=3 * (inputs + 1) if free else 1,
        least=0.0,
        two_way=True,
    )
    noise = usual_misfit(cost, inputs + 1, progress) / (models * targets)
    return replace(cost, unit=max(noise, float(floors[:, inputs:].mean())))


def usual_misfit(cost: Cost, fitted: int, progress: Progress) -> float:
    """The cost of one point where nothing changes, for a model of `fitted` numbers to a target.

    It comes from short blocks, without those that are stuck and those that hold a large change.
    """
    length = min(max(_SHORTEST_BLOCK, 5 * fitted), cost.size)
    count = min(cost.size // length, _MOST_BLOCKS)
    starts = np.linspace(0, cost.size - length, count).astype(np.int64)
    misfits = cost.segments(starts, starts + length, progress.aside())
    misfits = misfits[misfits >= _STUCK * np.quantile(misfits, 0.9, method="lower")]
    usual = misfits[misfits <= _OUTLYING * np.median(misfits)]
    return float(usual.mean()) / max(length - fitted, length / 4)


def fit_linear(inputs: Floats, targets: Floats, shrinkage: Shrinkage = NO_SHRINKAGE) -> Floats:
    """The targets' fitted values. Each variable is a row."""
    level = targets.mean(axis=1, keepdims=True)
    x, y = inputs - inputs.mean(axis=1, keepdims=True), targets - level
    m, k = x.shape[1], len(x)
    gram, cross = x @ x.T + m * shrinkage.ridge * np.eye(k), y @ x.T
    if shrinkage.lasso:
        weights, swept, scratch = np.empty_like(cross), np.empty((k, k)), np.empty((4, k))
        gram += 1e-10 * np.diag(gram.diagonal())
        for target, row in enumerate(cross):
            lasso(gram, row, m * shrinkage.lasso, swept, scratch)
            weights[target] = scratch[0]
    else:
        # Channels may differ in size by more than the pseudo-inverse can tell from zero.
        sizes = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1))
        inverse = np.linalg.pinv(gram / np.outer(sizes, sizes), 1e-12, hermitian=True)
        weights = cross / sizes @ inverse / sizes
    return np.asarray(level + weights @ x)
