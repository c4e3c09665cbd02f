"""A series beside its own past, for the autoregressive costs."""

from collections.abc import Callable

import numpy as np

from core.arrays import Floats
from core.costs.prefix import centred
from core.parameters import Kind, Parameter
from core.progress import Progress
from core.series import Series

ORDER = Parameter(
    "order",
    "Earlier samples used",
    Kind.INTEGER,
    "Each sample is predicted from this many before it. A rhythm takes two.",
    default=3,
    minimum=1,
    maximum=30,
)


def lagged(series: Series, order: int, progress: Progress) -> Callable[[slice], Floats]:
    """Gives for each feature the rows 1, x(t - order) ... x(t - 1), x(t).

    They are all 0 at the first `order` points, which have no past to be predicted from.
    """
    values = centred(series, progress)(slice(None))

    def piece(points: slice) -> Floats:
        now = np.arange(*points.indices(series.size))
        rows = np.ones((series.width, order + 2, len(now)))
        rows[:, 1:] = values[:, np.maximum(now - np.arange(order, -1, -1)[:, None], 0)]
        return np.asarray(rows * (now >= order))

    return piece


def predicted(values: Floats, order: int, fit: Callable[[Floats, Floats], Floats]) -> Floats:
    """Each point as `fit(inputs, targets)` predicts it from the past of all rows.

    The first points, which have no past, get the mean.
    """
    size = values.shape[1]
    fitted = np.repeat(values.mean(axis=1, keepdims=True), size, axis=1)
    if size > order + 1:
        past = np.vstack([values[:, first : size - order + first] for first in range(order)])
        fitted[:, order:] = fit(past, values[:, order:])
    return fitted
