"""The kernel cost for k(x, y) = exp(-gamma |x - y|^2), without the n by n matrix.

Both forms take any segment at any time, so the pruned searches and threads work as for any cost.
"""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost
from core.costs.mean import explained_cost
from core.errors import CpdError
from core.jit.compiled import typed_kernel
from core.progress import Progress

MOST_POINTS = 40_000
"""The most points for the form that compares every pair."""
MOST_ROWS = 512
_NEGLIGIBLE = 1e-10
_CELLS_AT_ONCE = 1 << 17
_SAMPLE, _RUN = 300, 32


def usual_gamma(values: Floats) -> float:
    """One over the median squared distance between two points that differ."""
    chosen = np.linspace(0, values.shape[1] - 1, min(_SAMPLE, values.shape[1])).astype(np.int64)
    distances = sum(np.subtract.outer(row, row) ** 2 for row in values[:, chosen])
    apart = np.extract(distances, distances)
    return 1 / float(np.median(apart) if len(apart) else np.sum(np.ptp(values, axis=1) ** 2) or 1)


def most_features(size: int) -> int:
    """The most features that approximate the kernel on a series of `size` points."""
    return min(max(100_000_000 // size, 48), 192)


def _features(values: Floats, gamma: float, progress: Progress) -> Floats | None:
    """Rows whose inner products are the kernel to within 1e-10, by pivoted Cholesky factoring.

    For one channel a few dozen rows do. None if it would take too many.
    """
    features, left = np.empty((most_features(len(values)), len(values))), np.ones(len(values))
    for count, feature in enumerate(features):
        progress.report(count / len(features))
        pivot = left.argmax()
        if left[pivot] < _NEGLIGIBLE:
            return features[:count]
        np.exp(-gamma * (values - values[pivot]) ** 2, out=feature)
        feature -= features[:count, pivot] @ features[:count]
        feature /= math.sqrt(left[pivot])
        left -= feature**2
    return None


def _pair_sums(points: Floats, spacing: int, progress: Progress) -> Floats:
    """With P(s,t) the sum of k(i,j) over i < s and j < t: a row P(s,.) for every `spacing` points,
    and a last row P(t,t). Each pair is visited once."""
    size, edges = len(points), np.arange(0, len(points), spacing)
    table, norms = np.zeros((len(edges) + 2, size + 1)), np.einsum("ij,ij->i", points, points)
    sums, diagonal = table[1:-1, 1:], table[-1, 1:]
    ones = np.ones(size)
    left = np.column_stack([2 * points, -norms, -ones])
    right = np.ascontiguousarray(np.vstack([points.T, ones, norms]))
    for block, start in enumerate(range(0, size, spacing)):
        stop = min(start + spacing, size)
        step = max(_CELLS_AT_ONCE // stop, 4)
        for first in range(start, stop, step):
            progress.report((first / size) ** 2)
            rows = slice(first, min(first + step, stop))
            k = left[rows] @ right[:, :stop]
            np.exp(np.minimum(k, 0, out=k), out=k)
            sums[block, :stop] += k.sum(axis=0)
            earlier = np.add.reduceat(k, edges[: block + 1], axis=1)[:, :-1]
            sums[:block, rows] = earlier.T
            own = np.tril(k[:, start:], first - start - 1)
            diagonal[rows] = 1 + 2 * (earlier.sum(axis=1) + own.sum(axis=1))
    for row in range(1, len(table)):
        progress.check()
        table[row] = table[row].cumsum() + (table[row - 1] if row < len(table) - 1 else 0)
    return table


@typed_kernel(COST_SIGNATURE)
def _from_pair_sums(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = m - (P(t,t) - 2 P(s,t) + P(s,s)) / m for the segment [s, t).

    With a and b the stored rows nearest to s and t, P(s,t) = P(a,t) + P(b,s) - P(a,b), corrected
    by the few pairs between a and s and between b and t.
    """
    spacing, size, points = int(constants[0]), table.shape[1] - 1, constants[1:]
    d, row_b = len(points) // size, (end + spacing // 2) // spacing
    b = min(row_b * spacing, size)
    for i in range(len(starts)):
        s = starts[i]
        row_a = (s + spacing // 2) // spacing
        a, corner = min(row_a * spacing, size), 0.0
        for p in range(min(a, s), max(a, s)):
            for q in range(min(b, end), max(b, end)):
                distance = 0.0
                for j in range(d):
                    distance += (points[np.uint64(p * d + j)] - points[np.uint64(q * d + j)]) ** 2
                corner += math.exp(-distance)
        across = table[row_a, end] + table[row_b, s] - table[row_a, b]
        across += corner if (s > a) == (end > b) else -corner
        out[i] = (end - s) - (table[-1, end] - 2 * across + table[-1, s]) / (end - s)


def _neighbours_distance(values: Floats, gamma: float) -> float:
    """The mean of 1 - k between neighbours, outside stuck stretches: the noise's total variance."""
    apart = -np.expm1(-gamma * sum(np.diff(row) ** 2 for row in values))
    runs = np.add.reduceat(apart, np.arange(0, len(apart), _RUN))
    return float(apart.sum() / min(len(apart), _RUN * max(int(np.count_nonzero(runs)), 1)))


def rbf_cost(values: Floats, gamma: float, progress: Progress) -> Cost:
    """C = sum of k(i,i) - (sum of k(i,j)) / m (Serre 2019, equation 2.17)."""
    width, size = values.shape
    features = _features(values[0], gamma, progress.part(0, 0.5)) if width == 1 else None
    if features is not None:
        cost = explained_cost(size, lambda points: features[:, points], progress.part(0.5, 1), 1)
    elif width == 1 and size > MOST_POINTS:
        raise CpdError(
            "The values are too widely scattered for this kernel on so many samples; lower gamma, "
            "resample the channel, or use the cost ecdf."
        )
    else:
        points = math.sqrt(gamma) * (values - values.mean(axis=1, keepdims=True)).T
        spacing = math.ceil(size / MOST_ROWS)
        cost = Cost(
            kernel=_from_pair_sums,
            table=_pair_sums(points, spacing, progress),
            constants=np.concatenate([[spacing], points.ravel()]),
            size=size,
            parameters=width,
            work=30 + (spacing / 4) ** 2 * (5 + width / 2),
            least=0.0,
        )
    noise = max(_neighbours_distance(values, gamma), size * _NEGLIGIBLE)
    return replace(cost, parameters=width, unit=noise / width)
