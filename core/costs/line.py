"""Changes in a straight line through time."""

import math

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup, fit_mean
from core.costs.huber import ROBUST, fit_huber, huber_line, huber_work, noise_scales, point_table
from core.costs.logarithm import log
from core.costs.prefix import compensated, feature_means, mean_noise_variance, variance_floors
from core.jit.compiled import (
    FLOAT,
    FLOATS,
    INTS,
    TABLE,
    kernel,
    multiply_add,
    should_stop,
    typed_kernel,
)
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

# The table's groups of columns, each with one column for each feature.
X, TX, TT, COUNT, T, XX, X_LOST, TX_LOST, TT_LOST = range(9)
GROUPS = 9
_TIME_BITS = 26
"""Times are whole numbers of this many bits, so that their squares and sums are exact."""
_VALUES = types.Array(FLOAT, 2, "A", readonly=True)


VARIANCE_ABOUT_A_CURVE = Parameter(
    "variance",
    "Noise",
    Kind.CHOICE,
    "Whether a change in the size of the noise counts as a change.",
    default="common",
    choices=(
        Choice("common", "The same throughout", "The sum of squared residuals."),
        Choice("segment", "Differs by segment", "m log residual variance."),
    ),
)


@kernel(inline="always")
def line_sums(
    first: Floats, last: Floats, d: int, j: int
) -> tuple[float, float, float, float, float, float]:
    """The fit of feature j of d between two rows of the table: m, the mean time and value, the
    slope, Sxx and RSS = Sxx - Stx^2 / Stt. All but m mean nothing where m is 0."""
    m = last[COUNT * d + j] - first[COUNT * d + j]
    t = last[T * d + j] - first[T * d + j]
    x = last[X * d + j] - first[X * d + j]
    x += last[X_LOST * d + j] - first[X_LOST * d + j]
    tx = last[TX * d + j] - first[TX * d + j]
    tx += last[TX_LOST * d + j] - first[TX_LOST * d + j]
    tt = last[TT * d + j] - first[TT * d + j]
    tt_lost = last[TT_LOST * d + j] - first[TT_LOST * d + j]
    # For a short segment late in a long series, m tt and t^2 agree in 14 digits.
    m_stt = multiply_add(m, tt, -t * t) - multiply_add(t, t, -t * t) + m * tt_lost
    m_stx = m * tx - t * x
    slope = m_stx / m_stt if m_stt > 0.5 else 0.0
    xx = last[XX * d + j] - first[XX * d + j]
    sxx, rss = xx - x * x / m, xx - (x * x + slope * m_stx) / m
    return m, t / m, x / m, slope, sxx if sxx > 0 else 0.0, rss if rss > 0 else 0.0


@typed_kernel(COST_SIGNATURE)
def _line(table: Floats, floors: Floats, starts: Ints, end: int, out: Floats) -> None:
    """The cost of the residuals about the least-squares line in time, added over features.

    Without floors C = RSS (Haynes, Fearnhead and Eckley, section 5.3); with them
    C = m log(RSS / m + floor) (Sigmundsdóttir 2012, section 3.3).
    """
    d = table.shape[1] // GROUPS
    for i in range(len(starts)):
        first, last = table[np.uint64(min(starts[i], end))], table[np.uint64(max(starts[i], end))]
        cost = 0.0
        for j in range(d):
            m, _, _, _, _, rss = line_sums(first, last, d, j)
            if m > 0:
                cost += m * log(rss / m + floors[j]) if len(floors) else rss
        out[i] = cost


@typed_kernel(COST_SIGNATURE)
def _robust(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """The same, with the variance of the clipped residuals about Huber's line for RSS / m."""
    d = len(table) // 2
    noises, floors = constants[:d], constants[d:]
    for i in range(len(starts)):
        out[i], t = 0, table[0, starts[i] : end]
        for j in range(d):
            x, present = table[1 + 2 * j, starts[i] : end], table[2 + 2 * j, starts[i] : end]
            m, _, _, _, variance = huber_line(t, x, present, noises[j], True)
            out[i] += m * (math.log(variance + floors[j]) if len(floors) else variance)


def whole_times(series: Series) -> Floats:
    """Times on a grid that divides the usual step, which keeps an even spacing exactly even."""
    times = series.times
    steps = (times - times[0]) / series.time.period
    return np.asarray(np.rint(steps * 2.0 ** (_TIME_BITS - math.frexp(steps[-1])[1])))


def line_table(series: Series, progress: Progress) -> Floats:
    """The prefix sums from which any segment's least-squares line follows."""
    table = np.empty((series.size + 1, GROUPS * series.width))
    means, times = feature_means(series, progress), whole_times(series)
    sums = np.zeros((series.width, 2, 6))
    _accumulate(series.values, means, times, sums, table, progress.cancel_flag, progress.done)
    progress.check()
    return table


@typed_kernel(types.void(_VALUES, FLOATS, FLOATS, FLOAT[:, :, ::1], TABLE, INTS, FLOATS))
def _accumulate(
    values: Floats,
    means: Floats,
    times: Floats,
    sums: Floats,
    table: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """As `prefix_table`, with the terms made on the way. `sums` has the totals and their errors."""
    d = len(means)
    table[0] = 0
    for i in range(len(times)):
        if should_stop(cancel_flag, done, i / len(times)):
            return
        row = table[i + 1]
        for j in range(d):
            present = not math.isnan(values[j, i])
            x, t = values[j, i] - means[j] if present else 0.0, times[i] * present
            for group, term in enumerate((x, t * x, t * t, 1.0 * present, t, x * x)):
                total, error = compensated(sums[j, 0, group], sums[j, 1, group], term)
                sums[j, 0, group], sums[j, 1, group] = total, error
                row[group * d + j] = total + error
                if group <= TT:
                    row[(X_LOST + group) * d + j] = error - (total + error - total)


def line_cost(
    series: Series, floors: Floats | None, progress: Progress, robust: bool = False
) -> Cost:
    """With `floors` each segment has its own variance."""
    noises = noise_scales(series) if robust else ()
    return Cost(
        kernel=_robust if robust else _line,
        table=(point_table if robust else line_table)(series, progress),
        constants=np.array([*noises, *(() if floors is None else floors)], np.float64),
        size=series.size,
        parameters=(2 if floors is None else 3) * series.width,
        work=huber_work(series) if robust else 3 + (6 if floors is None else 13) * series.width,
        work_grows=robust,
        unit=mean_noise_variance(series, progress) if floors is None else 1.0,
        shortest=2 if floors is None else 3,
        prunable=not robust,
        least=0.0 if floors is None else -math.inf,
        two_way=not robust,
    )


def build(series: Series, options: Options, progress: Progress) -> Cost:
    floors = None if options["variance"] == "common" else variance_floors(series, progress)
    return line_cost(series, floors, progress, options["robust"])


def least_squares_line(series: Series) -> Floats:
    level, times = fit_mean(series, {}), series.times - series.times.mean()
    slopes = (series.values - level) @ times / (times @ times or 1)
    return np.asarray(level + np.outer(slopes, times))


def fit(series: Series, options: Options) -> Floats:
    return fit_huber(series, True)[0] if options["robust"] else least_squares_line(series)


LINE = CostEntry(
    name="line",
    label="Trend",
    help="The signal drifts, and its slope or level changes: residuals about a straight line.",
    group=CostGroup.TREND,
    parameters=(VARIANCE_ABOUT_A_CURVE, ROBUST),
    build=build,
    fit=fit,
    table_width=lambda size, width, options: GROUPS * width + 1,
    min_size=10,
    takes_missing=True,
)
