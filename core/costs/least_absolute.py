"""Regression by least absolute deviations, solved exactly."""

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE
from core.jit.compiled import kernel, typed_kernel

_NUDGE = 1e-11
"""A share of a target's range, to break ties of quantised values, which can stall a simplex."""
_FLAT = 1e-11
_MOST_STEPS = 50
"""Simplex steps for each coefficient. About three are usual."""


def absolute_table(inputs: Floats, targets: Floats) -> Floats:
    """The rows 1, the inputs within [-1, 1], and the centred targets."""
    x, y = (rows - rows.mean(axis=1, keepdims=True) for rows in (inputs, targets))
    sizes = np.abs(x).max(axis=1, keepdims=True)
    nudges = np.random.default_rng(0).uniform(-_NUDGE, _NUDGE, y.shape[1])
    y += np.outer(np.ptp(y, axis=1), nudges)
    return np.vstack([np.ones(y.shape[1]), x / np.where(sizes > 0, sizes, 1), y])


@kernel(_nrt=False, no_cpython_wrapper=True)
def _weighted_select(keys: Floats, weights: Floats, items: Ints, needed: float) -> int:
    """The item at which the |weights|, taken by rising key, add up to `needed`. In linear time."""
    count = len(items)
    while True:
        pivot = int(items[count // 2])
        below = up_to = 0.0
        for i in items[:count]:
            below += abs(weights[i]) * (keys[i] < keys[pivot])
            up_to += abs(weights[i]) * (keys[i] <= keys[pivot])
        if below < needed <= up_to:
            return pivot
        side, kept = (-1.0 if needed <= below else 1.0), 0
        needed -= 0.0 if needed <= below else up_to
        for i in items[:count]:
            items[kept] = i
            kept += side * keys[i] > side * keys[pivot]
        if kept == 0:
            return pivot
        count = kept


@kernel(fastmath={"reassoc", "contract", "nsz"})
def absolute_residuals(table: Floats, k: int, target: int, start: int, end: int) -> Floats:
    """The residuals of one row on the first k, by a simplex (Barrodale and Roberts 1973).

    The fit passes through k points. Each step lets go of the one whose edge falls most steeply,
    and follows that edge to its lowest point, a weighted median. At first it holds no points.
    """
    m = end - start
    r, rates, distances, ahead = np.empty(m), np.empty(m), np.empty(m), np.empty(m, np.int64)
    edges, pulls, held = np.zeros((k, k)), np.empty(k), np.empty(k, np.int64)
    for i in range(m):
        r[i] = table[target, start + i]
    for a in range(k):
        edges[a, a], held[a] = 1, -1
    for _ in range(_MOST_STEPS * k):
        for a in range(k):
            x, pull = table[a, start:end], 0.0
            for i in range(m):
                pull += x[i] if r[i] > 0 else (-x[i] if r[i] < 0 else 0.0)
            pulls[a] = pull
        edge, fall, sense = -1, 0.0, 0.0
        for a in range(k):
            slope = length = 0.0
            for b in range(k):
                slope += pulls[b] * edges[a, b]
                length += abs(edges[a, b])
            gain = abs(slope) - (held[a] >= 0)
            if gain > max(fall, _FLAT * m * length):
                edge, fall, sense = a, gain, 1.0 if slope > 0 else -1.0
        if edge < 0:
            break
        rates[:] = 0
        for a in range(k):
            x, weight = table[a, start:end], sense * edges[edge, a]
            for i in range(m):
                rates[i] += weight * x[i]
        count = 0
        for i in range(m):
            distances[i], ahead[count] = r[i] / rates[i], i
            count += r[i] * rates[i] > 0
        if count == 0:
            break
        held[edge] = entering = _weighted_select(distances, rates, ahead[:count], fall / 2)
        distance = distances[entering]
        for i in range(m):
            r[i] -= distance * rates[i]
        for b in range(k):
            edges[edge, b] *= sense / rates[entering]
        for a in range(k):
            if held[a] >= 0:
                r[held[a]] = 0
            if a != edge:
                overlap = 0.0
                for b in range(k):
                    overlap += table[b, start + entering] * edges[a, b]
                for b in range(k):
                    edges[a, b] -= overlap * edges[edge, b]
    return r


@typed_kernel(COST_SIGNATURE, allocates=True)
def least_absolute(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = min of the sum of |y - c - u'x|, added over targets (Serre 2019, section 2.4.2)."""
    k = int(constants[0])
    for i in range(len(starts)):
        cost = 0.0
        for target in range(k, len(table)):
            for r in absolute_residuals(table, k, target, starts[i], end):
                cost += abs(r)
        out[i] = cost
