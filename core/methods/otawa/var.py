"""The score of a vector autoregression (Serre 2019, equation 3.13)."""

from itertools import pairwise

import numpy as np

from core.arrays import Floats, Ints
from core.costs.gram import eliminate, gram_work, load_gram, products
from core.costs.lags import lagged
from core.costs.lasso import lasso
from core.costs.linear_model import NO_SHRINKAGE, Shrinkage, rounding_floors
from core.jit.compiled import kernel, typed_kernel
from core.methods.otawa.model import DESCRIBE_SIGNATURE, Predictor
from core.progress import Progress
from core.series import Series

_TARGETS, _LASSO, _DIAGONAL = range(3)
"""In the constants."""
_CELLS_AT_ONCE = 1 << 17


class VarModel(Predictor):
    """The variables are 1, the lags and the features, and the moments are their Gram matrix."""

    def __init__(self, series: Series, order: int, shrinkage: Shrinkage) -> None:
        targets, lags = series.width, order * series.width
        self._series, self._variables = series, 1 + lags + targets
        # As in the cost var, the rounding error settles the fit where lags are stuck or alike.
        ridge = np.tile(rounding_floors(series), order) + shrinkage.ridge
        self.constants = np.concatenate([[targets, shrinkage.lasso], np.pad(ridge, (1, targets))])
        self.describe = _describe
        self.width = products(1 + lags) + (1 + lags) * targets
        self.skipped = order
        self.shortest = order + 2 + (lags if shrinkage == NO_SHRINKAGE else 0)
        self.advised = order + 5 * (lags + 1)
        active_sets = targets * (15 * lags**2 + lags**3) if shrinkage.lasso else 0
        self.fit_seconds = 1e-9 * (300 + gram_work(self._variables) + active_sets + 10 * self.width)

    def sums(self, points: Ints, progress: Progress) -> Floats:
        by_feature = lagged(self._series, self.skipped, progress)
        step = max(1, _CELLS_AT_ONCE // self._variables)
        edges = np.union1d(points, np.arange(0, self._series.size, step))
        wanted, upper = np.unique(points), np.triu_indices(self._variables)
        table = np.zeros((len(wanted), 1 + products(self._variables)))
        table[:, 0] = wanted
        for start, end in pairwise(edges[edges <= wanted[-1]].tolist()):
            progress.report(start / self._series.size)
            rows = by_feature(slice(start, end))
            z = np.vstack([rows[0, 0], *rows[:, 1:].transpose(1, 0, 2)])
            table[wanted.searchsorted(end), 1:] += (z @ z.T)[upper]
        table[:, 1:] = table[:, 1:].cumsum(axis=0)
        return np.asarray(table[wanted.searchsorted(points)])

    def own_fit(self, sums: Floats) -> tuple[Floats, int]:
        """The lasso is charged for its intercepts and the coefficients that are not zero."""
        targets, gram = self._series.width, np.zeros((self._variables,) * 2)
        if sums[1] == 0:
            return np.zeros(targets), targets
        weights = _regress(np.zeros(len(sums)), sums, self.constants)
        upper = np.triu_indices(self._variables)
        gram[upper] = gram.T[upper] = sums[1:]
        residual = np.vstack([-weights, np.eye(targets)])
        slopes = np.count_nonzero(weights[1:]) if self.constants[_LASSO] else weights[1:].size
        return ((gram @ residual) * residual).sum(axis=0), targets + int(slopes)


@kernel()
def _regress(first: Floats, last: Floats, constants: Floats) -> Floats:
    """A column for each target: its intercept, then the coefficients of the lags."""
    targets, diagonal = int(constants[_TARGETS]), constants[_DIAGONAL:]
    inputs = len(diagonal) - targets
    gram, weights = np.empty((len(diagonal), len(diagonal))), np.empty((inputs, targets))
    bound = constants[_LASSO] * load_gram(first[1:], last[1:], 0, diagonal, gram)
    triangular = 1 if bound else inputs
    eliminate(gram, triangular)
    if bound:
        lags = inputs - 1
        centred, swept = np.empty((lags, lags)), np.empty((lags, lags))
        cross, scratch = np.empty(lags), np.empty((4, lags))
        for a in range(lags):
            for b in range(a, lags):
                centred[a, b] = centred[b, a] = gram[1 + a, 1 + b]
        for target in range(targets):
            for a in range(lags):
                cross[a] = gram[1 + a, inputs + target]
            lasso(centred, cross, bound, swept, scratch)
            for a in range(lags):
                weights[1 + a, target] = scratch[0, a]
    for target in range(targets):
        for a in range(triangular - 1, -1, -1):
            left = gram[a, inputs + target]
            for b in range(a + 1, inputs):
                left -= gram[a, b] * weights[b, target]
            weights[a, target] = left / gram[a, a] if gram[a, a] > 0 else 0.0
    return weights


@typed_kernel(DESCRIBE_SIGNATURE, allocates=True)
def _describe(
    start: Floats, inner: Floats, end: Floats, constants: Floats, model: Floats, data: Floats
) -> None:
    """sum |y - B'z|^2 = sum |y|^2 + <B B', sum z z'> - 2 <B, sum z y'>, for inputs z and targets y.

    The sums leave out the points whose lags lie before the segment, but the divisor is its length.
    """
    weights = _regress(inner, end, constants)
    inputs, targets = weights.shape
    per_point = 1 / (end[0] - start[0])
    # The rows of the inputs come first in the Gram matrix, so its columns are those of the vectors.
    column = 1
    for a in range(inputs):
        for b in range(a, inputs):
            product = 0.0
            for target in range(targets):
                product += weights[a, target] * weights[b, target]
            model[column] = product if a == b else 2 * product
            column += 1
        for target in range(targets):
            model[column] = -2 * weights[a, target]
            column += 1
    for j in range(1, column):
        data[j] = (end[j] - inner[j]) * per_point
    model[0] = data[0] = 0.0
    for target in range(targets):
        data[0] += (end[column] - inner[column]) * per_point
        column += targets - target
