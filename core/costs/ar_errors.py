"""A level or a line, with noise that is an autoregression."""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup, fit_mean
from core.costs.huber import (
    CLIPPED_VARIANCE,
    ROBUST,
    fit_huber,
    huber_line,
    huber_work,
    noise_scales,
    point_table,
)
from core.costs.lags import ORDER
from core.costs.line import GROUPS, least_squares_line, line_sums, line_table, whole_times
from core.costs.prefix import centred, prefix_table, variance_floors
from core.jit.compiled import kernel, typed_kernel
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series


@kernel(_nrt=False)
def _innovation_variance(covariances: Floats, weights: Floats) -> float:
    """Solves the Yule-Walker equations by Levinson's recursion; weights[l] is for lag l."""
    variance = float(covariances[0])
    for p in range(1, len(covariances)):
        unexplained = covariances[p]
        for lag in range(1, p):
            unexplained -= weights[lag] * covariances[p - lag]
        weights[p] = reflection = unexplained / variance
        for lag in range(1, p // 2 + 1):
            near, far = weights[lag], weights[p - lag]
            weights[lag], weights[p - lag] = near - reflection * far, far - reflection * near
        variance *= 1 - reflection * reflection
    return variance


@typed_kernel(COST_SIGNATURE, allocates=True)
def _plain(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = m log(innovation variance), by Yule-Walker on the residuals r (Sigmundsdóttir 2012, 3.3).

    2 r(i) r(i-l) = r(i)^2 + r(i-l)^2 - (dx - slope dt)^2, with dx and dt the differences over lag
    l. Prefix sums of differences stay accurate where those of products of times would not.
    """
    order, sloped, floors = int(constants[0]), constants[1], constants[2:]
    d = len(floors)
    time, covariances, weights = (GROUPS + 3 * order) * d, np.empty(order + 1), np.empty(order + 1)
    for i in range(len(starts)):
        out[i], start = 0, starts[i]
        for j in range(d):
            m, t, x, slope, sxx, rss = line_sums(table[start], table[end], d, j)
            slope, rss = (slope, rss) if sloped else (0.0, sxx)
            covariances[0], unpaired = rss / m + floors[j], 0.0
            for lag in range(1, order + 1):
                for point in (start + lag - 1, end - lag):
                    r = table[point, time + 1 + j] - x - slope * (table[point, time] - t)
                    unpaired += r * r
                column = GROUPS * d + 3 * (order * j + lag - 1)
                dxdx = table[end, column] - table[start + lag, column]
                dxdt = table[end, column + 1] - table[start + lag, column + 1]
                dtdt = table[end, column + 2] - table[start + lag, column + 2]
                apart = dxdx - slope * (2 * dxdt - slope * dtdt)
                covariances[lag] = (rss - (unpaired + apart) / 2) / m
            out[i] += m * math.log(max(_innovation_variance(covariances, weights), floors[j]))


@typed_kernel(COST_SIGNATURE, allocates=True, fastmath={"reassoc", "contract", "nsz"})
def _robust(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """The same, on the clipped residuals about Huber's line."""
    d = len(table) // 2
    order, sloped = int(constants[0]), constants[1] > 0
    floors, noises = constants[2:], constants[2 + d :]
    covariances, weights, r = np.empty(order + 1), np.empty(order + 1), np.empty(end)
    for i in range(len(starts)):
        out[i], t = 0, table[0, starts[i] : end]
        for j in range(d):
            x, present = table[1 + 2 * j, starts[i] : end], table[2 + 2 * j, starts[i] : end]
            m, level, slope, limit, _ = huber_line(t, x, present, noises[j], sloped)
            for k in range(len(x)):
                r[k] = min(max(x[k] - level - slope * (t[k] - t[0]), -limit), limit)
            for lag in range(order + 1):
                later, products = r[lag : len(x)], 0.0
                for k in range(len(later)):
                    products += later[k] * r[k]
                covariances[lag] = products / (m * CLIPPED_VARIANCE)
            covariances[0] += floors[j]
            out[i] += m * math.log(max(_innovation_variance(covariances, weights), floors[j]))


def _sums_and_points(series: Series, order: int, progress: Progress) -> Floats:
    """The line's table; sums of dx dx, dx dt and dt dt by feature and lag; each point's t and x."""
    times, values = whole_times(series), centred(series, progress)(slice(None))

    def terms(points: slice) -> Floats:
        now = np.arange(*points.indices(series.size))
        before = np.maximum(now - np.arange(1, order + 1)[:, None], 0)
        dx = values[:, None, now] - values[:, before]
        dt = np.broadcast_to(times[now] - times[before], dx.shape)
        return np.stack([dx * dx, dx * dt, dt * dt], axis=2).reshape(-1, len(now))

    lines = line_table(series, progress.part(0, 0.5))
    differences = prefix_table(series.size, terms, progress.part(0.5, 1))
    points = np.pad(np.vstack([times, values]), ((0, 0), (0, 1))).T
    return np.ascontiguousarray(np.hstack([lines, differences, points]))


def build(series: Series, options: Options, progress: Progress) -> Cost:
    order, sloped, robust = options["order"], options["trend"] == "line", options["robust"]
    constants = [*variance_floors(series, progress), *(noise_scales(series) if robust else ())]
    each = order + 2 + sloped
    summed = huber_work(series) * (1 + order / 30) if robust else 0
    return Cost(
        kernel=_robust if robust else _plain,
        table=point_table(series, progress)
        if robust
        else _sums_and_points(series, order, progress),
        constants=np.array([order, sloped, *constants], np.float64),
        size=series.size,
        parameters=each * series.width,
        work=summed + series.width * (30 + 15 * order + order**2),
        work_grows=robust,
        shortest=each,
        advised=3 * each,
        prunable=False,
    )


def fit(series: Series, options: Options) -> Floats:
    """The trend, plus what the errors before each point predict."""
    order, sloped = min(options["order"], series.size - 1), options["trend"] == "line"
    if options["robust"]:
        fitted, _ = fit_huber(series, sloped)
    else:
        fitted = least_squares_line(series) if sloped else fit_mean(series, options)
    for row, r in enumerate(series.values - fitted):
        covariances = np.array([r[lag:] @ r[: len(r) - lag] for lag in range(order + 1)])
        weights = np.zeros(order + 1)
        if covariances[0] > 0 and _innovation_variance(covariances, weights) > 0:
            fitted[row] += np.convolve(r, weights)[: len(r)]
    return fitted


AR_ERRORS = CostEntry(
    name="ar-errors",
    label="Trend in correlated noise",
    help="The level, the slope or the noise changes, and neighbouring samples are alike: a line "
    "with autoregressive errors.",
    group=CostGroup.TREND,
    parameters=(
        Parameter(
            "trend",
            "Each segment follows",
            Kind.CHOICE,
            "What the correlated noise varies about.",
            default="line",
            choices=(Choice("mean", "A level"), Choice("line", "A straight line")),
        ),
        ROBUST,
        replace(ORDER, rare=True),
    ),
    build=build,
    fit=fit,
    table_width=lambda size, width, options: 2 * width * (GROUPS + 3 * options["order"] + 2),
    min_size=10,
)
