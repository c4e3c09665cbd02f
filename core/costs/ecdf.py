"""Changes of any kind in the distribution of the values."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.ecdf_all import ROWS, ecdf_at_all_points, levels_and_weights
from core.costs.ordering import count_log_counts
from core.costs.prefix import prefix_table
from core.jit.compiled import typed_kernel
from core.parameters import Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

_PARAMETERS = 4
"""The parameters of one feature. The cost is no likelihood of a model with a count, so this is
set by simulation, to make Schwarz's penalty leave most series of pure noise alone."""


@typed_kernel(COST_SIGNATURE, fastmath={"reassoc"})
def _ecdf(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = (2 log(2n - 1) / K) sum over k of m H(F_k), added over features.

    H is the binary entropy, and F_k the segment's share of values below threshold k, ties counting
    one half (Haynes, Fearnhead and Eckley, section 3.1). The table counts in halves, so that
    2 m H = g(2m) - g(below) - g(2m - below), with g(c) = c log c looked up.
    """
    quantiles, weight, g = int(constants[0]), constants[1], constants[2:]
    at_end = table[end]
    for i in range(len(starts)):
        at_start = table[starts[i]]
        entropy = 0.0
        for first in range(0, len(at_end), quantiles + 1):
            halves = int(at_end[first] - at_start[first])
            entropy += quantiles * g[halves]
            for k in range(first + 1, first + 1 + quantiles):
                column = np.uint64(k)  # Unsigned indices skip the test for a negative one.
                below = int(at_end[column] - at_start[column])
                entropy -= g[np.uint64(below)] + g[np.uint64(halves - below)]
        out[i] = weight * entropy


def _quantile_count(size: int, options: Options) -> int:
    return min(size, int(options["quantiles"] or math.ceil(4 * math.log(max(size, 2)))))


def _thresholds(values: Floats, count: int) -> Floats:
    """The values at p_k = 1 / (1 + (2n - 1)^(1 - (2k - 1) / K)), which crowd into the tails."""
    n = len(values)
    if n == 0:
        return np.zeros(count)
    shares = 1 / (1 + (2.0 * n - 1) ** (1 - (2 * np.arange(1, count + 1) - 1) / count))
    return np.sort(values)[np.floor((n - 1) * shares).astype(np.int64)]


def _at_all_points(series: Series, progress: Progress) -> Cost:
    return Cost(
        kernel=ecdf_at_all_points,
        table=levels_and_weights(series, progress),
        constants=count_log_counts(2 * series.size),
        size=series.size,
        parameters=_PARAMETERS * series.width,
        work=30 + 2 * series.width * series.size,
        work_grows=True,
        least=0.0,
    )


def _table_width(size: int, width: int, options: Options) -> int:
    return width * (ROWS if options["all_points"] else _quantile_count(size, options) + 1) + 4


def build(series: Series, options: Options, progress: Progress) -> Cost:
    if options["all_points"]:
        return _at_all_points(series, progress)
    n, count = series.size, _quantile_count(series.size, options)
    # Every value is below the first threshold, so its column is the number of values.
    thresholds = np.full((series.width, count + 1, 1), np.inf)
    for feature in range(series.width):
        progress.check()
        thresholds[feature, 1:, 0] = _thresholds(series.present(feature), count)

    def terms(points: slice) -> Floats:
        x = series.values[:, None, points]
        halves = np.add(x < thresholds, x <= thresholds, dtype=np.float64)
        return np.asarray(halves.reshape(-1, x.shape[2]))

    weight = math.log(2 * n - 1) / count
    return Cost(
        kernel=_ecdf,
        table=prefix_table(n, terms, progress),
        constants=np.concatenate([[count, weight], count_log_counts(2 * n)]),
        size=n,
        parameters=_PARAMETERS * series.width,
        work=3 + series.width * count,
        least=0.0,
    )


ECDF = CostEntry(
    name="ecdf",
    label="Distribution",
    help="Any change in how the values are distributed, robust to outliers: the likelihood of the "
    "empirical distribution function.",
    group=CostGroup.ANY,
    parameters=(
        Parameter(
            "quantiles",
            "Quantiles compared",
            Kind.INTEGER,
            "More is slower and sees finer detail. The default is 4 log n.",
            minimum=1,
            rare=True,
        ),
        Parameter(
            "all_points",
            "Compare at every value",
            Kind.SWITCH,
            "Uses every value as a threshold in place of the quantiles, as NMCD does. Much slower.",
            default=False,
            rare=True,
        ),
    ),
    build=build,
    table_width=_table_width,
    min_size=5,
    takes_missing=True,
    scale="none",
)
