"""A level or a straight line, whichever suits each segment."""

from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup, fit_mean
from core.costs.huber import ROBUST, fit_huber, huber_line, huber_work, noise_scales, point_table
from core.costs.line import GROUPS, least_squares_line, line_sums, line_table
from core.costs.logarithm import log
from core.costs.prefix import variance_floors
from core.jit.compiled import inlined, typed_kernel
from core.parameters import Options
from core.progress import Progress
from core.series import Series

_FOR_A_LEVEL, _FOR_A_LINE = 2, 3
"""Parameters, with the variance."""


@inlined
def _lower_bic(m: float, about_level: float, about_line: float, counting: float) -> float:
    """C = m log variance, of the model with the lower C + p log m (Sigmundsdóttir 2012, 3.3).

    When `counting`, that model's p instead.
    """
    if m == 0:
        return 0.0
    level, line = m * log(about_level), m * log(about_line)
    if level - line > log(m):
        return _FOR_A_LINE if counting else line
    return _FOR_A_LEVEL if counting else level


@typed_kernel(COST_SIGNATURE)
def _plain(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    counting, floors = constants[0], constants[1:]
    for i in range(len(starts)):
        out[i] = 0
        for j in range(len(floors)):
            m, _, _, _, sxx, rss = line_sums(table[starts[i]], table[end], len(floors), j)
            out[i] += _lower_bic(m, sxx / m + floors[j], rss / m + floors[j], counting)


@typed_kernel(COST_SIGNATURE)
def _robust(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    d = len(table) // 2
    counting, floors, noises = constants[0], constants[1:], constants[1 + d :]
    for i in range(len(starts)):
        out[i], t = 0, table[0, starts[i] : end]
        for j in range(d):
            x, present = table[1 + 2 * j, starts[i] : end], table[2 + 2 * j, starts[i] : end]
            m, _, _, _, about_level = huber_line(t, x, present, noises[j], False)
            _, _, _, _, about_line = huber_line(t, x, present, noises[j], True)
            out[i] += _lower_bic(m, about_level + floors[j], about_line + floors[j], counting)


def build(series: Series, options: Options, progress: Progress) -> Cost:
    robust = options["robust"]
    constants = [*variance_floors(series, progress), *(noise_scales(series) if robust else ())]
    cost = Cost(
        kernel=_robust if robust else _plain,
        table=(point_table if robust else line_table)(series, progress),
        constants=np.array([0, *constants]),
        size=series.size,
        parameters=_FOR_A_LINE * series.width,
        work=2 * huber_work(series) if robust else 3 + 40 * series.width,
        work_grows=robust,
        shortest=3,
        prunable=False,
    )
    return replace(cost, counter=replace(cost, constants=np.array([1, *constants])))


def fit(series: Series, options: Options) -> Floats:
    if options["robust"]:
        (level, about_level), (line, about_line) = fit_huber(series, False), fit_huber(series, True)
    else:
        level, line = fit_mean(series, options), least_squares_line(series)
        about_level, about_line = np.var([series.values - level, series.values - line], axis=2)
    sloped = about_level > about_line * series.size ** (1 / series.size)
    return np.where(sloped[:, None], line, level)


MEAN_OR_LINE = CostEntry(
    name="mean-or-line",
    label="Level or trend",
    help="Flat stretches alternate with ramps: each segment is a level or a line, whichever has "
    "the lower BIC.",
    group=CostGroup.TREND,
    parameters=(ROBUST,),
    build=build,
    fit=fit,
    table_width=lambda size, width, options: GROUPS * width + 1,
    min_size=10,
    takes_missing=True,
)
