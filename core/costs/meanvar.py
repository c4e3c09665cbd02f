"""Changes in the mean, the variance or both."""

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.logarithm import log
from core.costs.prefix import count_and_variance, moment_table, variance_floors
from core.jit.compiled import typed_kernel
from core.progress import Progress
from core.series import Series


@typed_kernel(COST_SIGNATURE)
def _meanvar(table: Floats, floors: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = m log(variance + floor), added over features (Lavielle 1998, section III-B).

    Adding the floor keeps C(s,t) >= C(s,a) + C(a,t); max(variance, floor) would not.
    """
    for i in range(len(starts)):
        cost = 0.0
        for j in range(len(floors)):
            m, variance = count_and_variance(table, len(floors), j, starts[i], end)
            cost += m * log(variance + floors[j])
        out[i] = cost


def meanvar_cost(series: Series, floors: Floats, progress: Progress) -> Cost:
    return Cost(
        kernel=_meanvar,
        table=moment_table(series, progress),
        constants=floors,
        size=series.size,
        parameters=2 * series.width,
        work=2 + 7 * series.width,
        shortest=2,
        two_way=True,
    )


MEANVAR = CostEntry(
    name="meanvar",
    label="Level and spread",
    help="The level, the size of the noise or both change: m log variance of each segment.",
    group=CostGroup.SPREAD,
    build=lambda series, options, progress: meanvar_cost(
        series, variance_floors(series, progress), progress
    ),
    table_width=lambda size, width, options: 3 * width,
    # By chance a few neighbours are nearly equal, which looks like a segment without noise.
    min_size=10,
    takes_missing=True,
)
