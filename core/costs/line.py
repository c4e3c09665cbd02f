"""Changes in a straight line through time."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import multiply_add, typed_kernel
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, Group, fit_mean
from core.costs.prefix import centred, mean_noise_variance, prefix_table, variance_floors
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

# The table's groups of columns, each with one column for each feature.
X, TX, TT, COUNT, T, XX, X_LOST, TX_LOST, TT_LOST = range(9)
_GROUPS = 9
_TIME_BITS = 26
"""Times are whole numbers of this many bits, so that their squares and sums are exact."""


@typed_kernel(COST_SIGNATURE)
def _line(table: Floats, floors: Floats, starts: Ints, end: int, out: Floats) -> None:
    """RSS = Sxx - Stx^2 / Stt, the residuals about the least-squares line in time.

    Without floors C = RSS (Haynes, Fearnhead and Eckley, section 5.3); with them
    C = m log(RSS / m + floor) (Sigmundsdóttir 2012, section 3.3). Both add over features.
    """
    d = table.shape[1] // _GROUPS
    last = table[end]
    for i in range(len(starts)):
        first = table[starts[i]]
        cost = 0.0
        for j in range(d):
            m = last[COUNT * d + j] - first[COUNT * d + j]
            if m == 0:
                continue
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
            explained = x * x + (m_stx * m_stx / m_stt if m_stt > 0.5 else 0.0)
            rss = (last[XX * d + j] - first[XX * d + j]) - explained / m
            rss = rss if rss > 0 else 0.0
            cost += m * math.log(rss / m + floors[j]) if len(floors) else rss
        out[i] = cost


def _whole_times(series: Series) -> Floats:
    """Times on a grid that divides the usual step, which keeps an even spacing exactly even."""
    times = series.times
    steps = (times - times[0]) / series.time.period
    return np.asarray(np.rint(steps * 2.0 ** (_TIME_BITS - math.frexp(steps[-1])[1])))


def line_cost(series: Series, floors: Floats | None, progress: Progress) -> Cost:
    """With `floors` each segment has its own variance."""
    piece, times = centred(series, progress), _whole_times(series)

    def terms(points: slice) -> Floats:
        x = piece(points)
        present = ~np.isnan(x)
        x[~present] = 0
        t = times[points] * present
        return np.concatenate([x, t * x, t * t, present, t, x * x])

    return Cost(
        kernel=_line,
        table=prefix_table(series.size, terms, progress, exact=3 * series.width),
        constants=np.empty(0) if floors is None else floors,
        size=series.size,
        parameters=(2 if floors is None else 3) * series.width,
        work=3 + (6 if floors is None else 13) * series.width,
        unit=mean_noise_variance(series, progress) if floors is None else 1.0,
        shortest=2 if floors is None else 3,
    )


def build(series: Series, options: Options, progress: Progress) -> Cost:
    common = options["variance"] == "common"
    return line_cost(series, None if common else variance_floors(series, progress), progress)


def fit_line(series: Series, options: Options) -> Floats:
    level, times = fit_mean(series, options), series.times - series.times.mean()
    slopes = (series.values - level) @ times / (times @ times or 1)
    return np.asarray(level + np.outer(slopes, times))


LINE = CostEntry(
    name="line",
    label="Trend",
    help="The signal drifts, and its slope or level changes: residuals about a straight line.",
    group=Group.TREND,
    parameters=(
        Parameter(
            "variance",
            "Noise",
            Kind.CHOICE,
            "Whether a change in the size of the noise about the line counts as a change.",
            default="common",
            choices=(
                Choice("common", "The same throughout", "The sum of squared residuals."),
                Choice("segment", "Differs by segment", "m log residual variance."),
            ),
        ),
    ),
    build=build,
    fit=fit_line,
    table_width=lambda size, width, options: _GROUPS * width + 1,
    min_size=10,
    takes_missing=True,
)
