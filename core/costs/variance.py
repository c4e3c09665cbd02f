"""Changes in the spread about one level."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import typed_kernel
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, Group
from core.costs.prefix import centred, counted_table, variance_floors
from core.parameters import Options
from core.progress import Progress
from core.series import Series


@typed_kernel(COST_SIGNATURE)
def log_power(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = weight m log(mean square + floor), added over features (Serre 2019, equation 2.9).

    The table holds counts and sums of squares; the constants are the floors and the weights.
    """
    features = len(constants) // 2
    at_end = table[end]
    for i in range(len(starts)):
        at_start = table[starts[i]]
        cost = 0.0
        for j in range(features):
            m = at_end[j] - at_start[j]
            if m > 0:
                power = (at_end[features + j] - at_start[features + j]) / m
                cost += constants[features + j] * m * math.log(power + constants[j])
        out[i] = cost


def build(series: Series, options: Options, progress: Progress) -> Cost:
    piece = centred(series, progress)
    return Cost(
        kernel=log_power,
        table=counted_table(series.size, lambda points: piece(points) ** 2, progress),
        constants=np.concatenate([variance_floors(series, progress), np.ones(series.width)]),
        size=series.size,
        parameters=series.width,
        work=2 + 6 * series.width,
    )


VARIANCE = CostEntry(
    name="variance",
    label="Spread",
    help="The signal gets louder or quieter about a steady level: m log variance about the mean "
    "of the whole series.",
    group=Group.SPREAD,
    build=build,
    table_width=lambda size, width, options: 2 * width,
    # By chance a few neighbours lie on the mean, which looks like a segment without noise.
    min_size=10,
    takes_missing=True,
)
