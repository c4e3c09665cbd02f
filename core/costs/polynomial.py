"""Changes in a polynomial curve through time."""

import math
from dataclasses import replace

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.line import VARIANCE_ABOUT_A_CURVE
from core.costs.prefix import centred, mean_noise_variance, variance_floors
from core.jit.compiled import FLOATS, INT, INTS, TABLE, kernel, should_stop, typed_kernel
from core.parameters import Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

_BLOCK = 8
_DEGREE, _WIDTH, _OWN_VARIANCE, _FLOORS = range(4)
"""In the constants. After the floors come the points, each its time and its values."""
_LEAST_PIVOT = 1e-8
"""Evenly spaced times leave at least 1e-5 of a diagonal. Far less means clusters between gaps."""


@kernel()
def _residuals(times: Floats, values: Floats, degree: int) -> Floats:
    """Projects out the polynomials that are orthogonal on these times (Forsythe 1957), in O(m)."""
    m = len(times)
    r, u, older, newer = np.empty(m), np.empty(m), np.zeros(m), np.ones(m)
    for i in range(m):
        r[i], u[i] = values[i], (times[i] - times[0]) / max(times[-1] - times[0], 1e-300)
    older_norm = 1.0
    for _ in range(min(degree + 1, m)):
        norm = along = middle = 0.0
        for i in range(m):
            norm += newer[i] * newer[i]
            along += newer[i] * r[i]
            middle += newer[i] * newer[i] * u[i]
        if norm < 1e-24 * older_norm:
            break
        along, middle, shrunk, older_norm = along / norm, middle / norm, norm / older_norm, norm
        for i in range(m):
            r[i] -= along * newer[i]
            older[i], newer[i] = newer[i], (u[i] - middle) * newer[i] - shrunk * older[i]
    return r


@kernel(_nrt=False, no_cpython_wrapper=True)
def _add_moments(
    sums: Floats, points: Floats, start: int, stop: int, origin: float, degree: int
) -> None:
    """With u = t - origin: u^0 ... u^(2 degree); then by feature x u^0 ... x u^degree and x^2."""
    for i in range(start, stop):
        u, power = points[i, 0] - origin, 1.0
        for k in range(2 * degree + 1):
            sums[np.uint64(k)] += power
            power *= u
        for j in range(1, points.shape[1]):
            term = points[i, j]
            column = 2 * degree + 1 + (j - 1) * (degree + 2)
            sums[np.uint64(column + degree + 1)] += term * term
            for k in range(column, column + degree + 1):
                sums[np.uint64(k)] += term
                term *= u


@typed_kernel(types.void(TABLE, TABLE, INT, INTS, FLOATS))
def _fill(table: Floats, points: Floats, degree: int, cancel_flag: Ints, done: Floats) -> None:
    """A disjoint sparse table over the edges of blocks.

    At level L, the pivots are the odd multiples of 2^L. An edge's row holds the moments of the
    points between it and its pivot, about the time just before that pivot.
    """
    edges = len(points) // _BLOCK + 1
    for level in range(len(table) // edges):
        rows, span = table[level * edges : (level + 1) * edges], 1 << level
        for pivot in range(span, edges, 2 * span):
            origin = points[pivot * _BLOCK - 1, 0]
            for step, last in ((-1, pivot - span), (1, min(pivot + span, edges) - 1)):
                for edge in range(pivot + step, last + step, step):
                    if should_stop(cancel_flag, done, level * edges / len(table)):
                        return
                    for column in range(rows.shape[1]):
                        rows[edge, column] = rows[edge - step, column]
                    first = min(edge, edge - step) * _BLOCK
                    _add_moments(rows[edge], points, first, first + _BLOCK, origin, degree)


@kernel(_nrt=False, no_cpython_wrapper=True)
def _solve(sums: Floats, lower: Floats, rss: Floats) -> bool:
    """Cholesky's method on the normal equations. False if they are too ill-conditioned."""
    size = len(lower)
    for a in range(size):
        for b in range(a + 1):
            rest = sums[a + b]
            for k in range(b):
                rest -= lower[a, k] * lower[b, k]
            if a == b and not rest > _LEAST_PIVOT * sums[2 * a]:
                return False
            lower[a, b] = 1 / math.sqrt(rest) if a == b else rest * lower[b, b]
    for j in range(len(rss)):
        column = 2 * size - 1 + j * (size + 1)
        rss[j] = sums[column + size]
        for a in range(size):
            for k in range(a):
                sums[column + a] -= lower[a, k] * sums[column + k]
            sums[column + a] *= lower[a, a]
            rss[j] -= sums[column + a] ** 2
    return True


@typed_kernel(COST_SIGNATURE, allocates=True)
def _polynomial(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = m log(RSS / m + floor), or RSS, about a polynomial in time (Sigmundsdóttir 2012, 3.3).

    Prefix sums of t^10 would cancel completely. Two rows of the table and a few loose points give
    a segment's moments about a time inside it, by additions alone.
    """
    degree, d = int(constants[_DEGREE]), int(constants[_WIDTH])
    points = constants[_FLOORS + d :].reshape((-1, d + 1))
    edges, last = len(points) // _BLOCK + 1, end // _BLOCK
    sums, lower, rss = np.empty(table.shape[1]), np.empty((degree + 1, degree + 1)), np.empty(d)
    for i in range(len(starts)):
        start, first = starts[i], (starts[i] + _BLOCK - 1) // _BLOCK
        solved = False
        if first < last:
            level = 0
            while (first ^ last) >> (level + 1):
                level += 1
            for k in range(len(sums)):
                sums[k] = table[level * edges + first, k] + table[level * edges + last, k]
            origin = points[(last >> level << level) * _BLOCK - 1, 0]
            _add_moments(sums, points, start, first * _BLOCK, origin, degree)
            _add_moments(sums, points, last * _BLOCK, end, origin, degree)
            solved = _solve(sums, lower, rss)
        out[i], m = 0, end - start
        for j in range(d):
            if not solved:
                rss[j] = 0
                for r in _residuals(points[start:end, 0], points[start:end, 1 + j], degree):
                    rss[j] += r * r
            misfit, floor = max(rss[j], 0.0), constants[_FLOORS + j]
            out[i] += m * math.log(misfit / m + floor) if constants[_OWN_VARIANCE] else misfit


def _table_shape(size: int, width: int, degree: int) -> tuple[int, int]:
    blocks = size // _BLOCK
    return blocks.bit_length() * (blocks + 1), 2 * degree + 1 + width * (degree + 2)


def build(series: Series, options: Options, progress: Progress) -> Cost:
    degree, own = options["degree"], options["variance"] == "segment"
    times = (series.times - series.times[0]) / series.time.period
    points = np.ascontiguousarray(np.vstack([times, centred(series, progress)(slice(None))]).T)
    table = np.zeros(_table_shape(series.size, series.width, degree))
    _fill(table, points, degree, progress.cancel_flag, progress.done)
    floors = variance_floors(series, progress)
    each = degree + 1 + own
    return Cost(
        kernel=_polynomial,
        table=table,
        constants=np.concatenate([[degree, series.width, own], floors, points.ravel()]),
        size=series.size,
        parameters=each * series.width,
        work=45 * degree + series.width * (20 + 10 * degree),
        unit=1.0 if own else mean_noise_variance(series, progress),
        shortest=each,
        advised=4 * each,
        least=-math.inf if own else 0.0,
    )


def fit(series: Series, options: Options) -> Floats:
    values = series.values - series.values.mean(axis=1, keepdims=True)
    residuals = [_residuals(series.times, row, options["degree"]) for row in values]
    return series.values - np.array(residuals)


def _table_width(size: int, width: int, options: Options) -> int:
    return math.prod(_table_shape(size, width, options["degree"])) // size + 2 * width + 3


POLYNOMIAL = CostEntry(
    name="polynomial",
    label="Curve",
    help="The signal follows smooth curves with breaks between them: residuals about a polynomial.",
    group=CostGroup.TREND,
    parameters=(
        Parameter(
            "degree",
            "Degree",
            Kind.INTEGER,
            "The highest power of time: 2 is a parabola.",
            default=2,
            minimum=2,
            maximum=5,
        ),
        replace(VARIANCE_ABOUT_A_CURVE, default="segment"),
    ),
    build=build,
    fit=fit,
    table_width=_table_width,
)
