"""Changes in the spread about one level."""

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.logarithm import log
from core.costs.prefix import centred, count_and_mean, counted_table, variance_floors
from core.jit.compiled import typed_kernel
from core.parameters import Options
from core.progress import Progress
from core.series import Series


@typed_kernel(COST_SIGNATURE)
def log_power(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = weight m log(mean square + floor), added over features (Serre 2019, equation 2.9).

    The table holds counts and sums of squares; the constants are the floors and the weights.
    """
    d = len(constants) // 2
    floors, weights = constants[:d], constants[d:]
    for i in range(len(starts)):
        total = 0.0
        for j in range(d):
            m, power = count_and_mean(table, d, j, starts[i], end)
            total += weights[j] * m * log(power + floors[j])
        out[i] = total


def build(series: Series, options: Options, progress: Progress) -> Cost:
    piece = centred(series, progress)
    return Cost(
        kernel=log_power,
        table=counted_table(series.size, lambda points: piece(points) ** 2, progress),
        constants=np.concatenate([variance_floors(series, progress), np.ones(series.width)]),
        size=series.size,
        parameters=series.width,
        work=2 + 6 * series.width,
        two_way=True,
    )


VARIANCE = CostEntry(
    name="variance",
    label="Spread",
    help="The signal gets louder or quieter about a steady level: m log variance about the mean "
    "of the whole series.",
    group=CostGroup.SPREAD,
    build=build,
    table_width=lambda size, width, options: 2 * width,
    # By chance a few neighbours lie on the mean, which looks like a segment without noise.
    min_size=10,
    takes_missing=True,
)
