"""Changes in the rate of counted events."""

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.logarithm import log
from core.costs.prefix import count_and_mean, counted_table
from core.errors import CpdError, set_option
from core.jit.compiled import typed_kernel
from core.parameters import Options
from core.progress import Progress
from core.series import Series


@typed_kernel(COST_SIGNATURE)
def _poisson(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = 2 S (log m - log S), with S the sum, added over features (Serre 2019, equation 2.11)."""
    for i in range(len(starts)):
        half = 0.0
        for j in range(table.shape[1] // 2):
            m, rate = count_and_mean(table, table.shape[1] // 2, j, starts[i], end)
            half -= m * rate * log(rate) if rate > 0 else 0.0
        out[i] = 2 * half


def build(series: Series, options: Options, progress: Progress) -> Cost:
    for name, values in zip(series.channels, series.values, strict=True):
        if (values < 0).any():
            scaled = options.get("scale", "none") != "none"
            remedy = set_option("scale", "to none") if scaled else ("leave it out",)
            raise CpdError(
                f"The cost poisson takes counts, but the channel {name} has negative values",
                (*remedy, ", or choose another cost"),
            )
    return Cost(
        kernel=_poisson,
        table=counted_table(series.size, lambda points: series.values[:, points], progress),
        constants=np.empty(0),
        size=series.size,
        parameters=series.width,
        work=2 + 6 * series.width,
        # Averaging shrinks the counts, and with them every cost, by the number of samples.
        unit=1 / series.stride,
        two_way=True,
    )


POISSON = CostEntry(
    name="poisson",
    label="Rate of counts",
    help="Each sample counts events, and their rate changes: the Poisson likelihood.",
    group=CostGroup.LEVEL,
    build=build,
    table_width=lambda size, width, options: 2 * width,
    takes_missing=True,
    scale="none",
)
