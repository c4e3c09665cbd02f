"""The mean score, with or without a margin (Serre 2019, equations 3.7 and 3.10)."""

import numpy as np

from core.arrays import Floats, Ints
from core.jit.compiled import typed_kernel
from core.methods.otawa.model import DESCRIBE_SIGNATURE, Predictor
from core.progress import Progress


class MeanModel(Predictor):
    """Predicts a segment's neighbour by the segment's mean."""

    def __init__(self, values: Floats, margin: int) -> None:
        self._values = values
        self.describe = _describe
        self.constants = np.empty(0)
        self.width = len(values)
        self.skipped = margin
        self.shortest = margin + 1
        self.advised = 2 * margin + 2
        self.fit_seconds = 1e-9 * (15 + 4 * self.width)

    def sums(self, points: Ints, progress: Progress) -> Floats:
        edges = np.unique(np.concatenate([[0], points, [self._values.shape[1]]]))
        table = np.zeros((len(edges), 1 + 2 * self.width))
        table[:, 0] = edges
        for j, feature in enumerate(self._values):
            progress.report(j / self.width)
            x = feature - feature.mean()
            table[1:, 1 + j] = np.add.reduceat(x, edges[:-1]).cumsum()
            table[1:, 1 + self.width + j] = np.add.reduceat(x * x, edges[:-1]).cumsum()
        return np.asarray(table[edges.searchsorted(points)])

    def own_fit(self, sums: Floats) -> tuple[Floats, int]:
        totals, squares = sums[1:].reshape(2, self.width)
        return squares - totals**2 / sums[0], self.width


@typed_kernel(DESCRIBE_SIGNATURE)
def _describe(
    start: Floats, inner: Floats, end: Floats, constants: Floats, model: Floats, data: Floats
) -> None:
    """mean |x - mu|^2 = |mu|^2 + mean |x|^2 - 2 mu . mean x, with mu taken after the margin."""
    features = len(model) - 1
    per_point, per_fitted = 1 / (end[0] - start[0]), 1 / (end[0] - inner[0])
    model[0] = data[0] = 0.0
    for j in range(1, features + 1):
        model[j] = (end[j] - inner[j]) * per_fitted
        model[0] += model[j] * model[j]
        data[j] = -2 * (end[j] - start[j]) * per_point
        data[0] += (end[features + j] - start[features + j]) * per_point
