"""Changes in the mean, with one variance throughout."""

from collections.abc import Callable

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import typed_kernel
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, Group
from core.costs.prefix import centred, mean_noise_variance, moment_table, prefix_table
from core.parameters import Options
from core.progress import Progress
from core.series import Series


@typed_kernel(COST_SIGNATURE, fastmath={"contract"})
def _complete(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = sum of x^2 - (sum of x)^2 / m, added over features (Lavielle 1998, section III-A)."""
    features = table.shape[1] - 1
    at_end = table[end]
    for i in range(len(starts)):
        at_start = table[np.uint64(starts[i])]
        explained = 0.0
        for j in range(features):
            total = at_end[j] - at_start[j]
            explained += total * total
        out[i] = (at_end[features] - at_start[features]) - explained / (end - starts[i])


@typed_kernel(COST_SIGNATURE)
def _with_missing(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """The same, where each feature has its own count m."""
    features = table.shape[1] // 3
    at_end = table[end]
    for i in range(len(starts)):
        at_start = table[starts[i]]
        cost = 0.0
        for j in range(features):
            m = at_end[j] - at_start[j]
            if m > 0:
                total = at_end[features + j] - at_start[features + j]
                squares = at_end[2 * features + j] - at_start[2 * features + j]
                cost += squares - total * total / m
        out[i] = cost


def _sums_and_squares(series: Series, progress: Progress) -> Floats:
    """A column of sums for each feature, and one for the squares of them all."""
    piece = centred(series, progress)

    def terms(points: slice) -> Floats:
        x = piece(points)
        return np.vstack([x, np.einsum("ij,ij->j", x, x)])

    return prefix_table(series.size, terms, progress)


def explained_cost(
    size: int, features: Callable[[slice], Floats], progress: Progress, each: float = 0
) -> Cost:
    """C = m (each - |mean|^2) of any features: their squared deviations, but for a constant."""

    def terms(points: slice) -> Floats:
        x = features(points)
        return np.vstack([x, np.full(x.shape[1], each)])

    table = prefix_table(size, terms, progress)
    width = table.shape[1] - 1
    return Cost(
        kernel=_complete,
        table=table,
        constants=np.empty(0),
        size=size,
        parameters=width,
        work=3 + 0.5 * width,
    )


def build(series: Series, options: Options, progress: Progress) -> Cost:
    complete = series.complete
    return Cost(
        kernel=_complete if complete else _with_missing,
        table=(_sums_and_squares if complete else moment_table)(series, progress),
        constants=np.empty(0),
        size=series.size,
        parameters=series.width,
        work=3 + series.width * (0.5 if complete else 2),
        unit=mean_noise_variance(series, progress),
        single_mean=complete and series.width == 1,
    )


MEAN = CostEntry(
    name="mean",
    label="Level",
    help="The signal steps from one level to another: squared deviations from the segment's mean.",
    group=Group.LEVEL,
    build=build,
    table_width=lambda size, width, options: 2 if width == 1 else 3 * width,
    takes_missing=True,
)
