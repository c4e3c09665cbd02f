"""OTAWA's dynamic programme over last segments (Serre 2019, Algorithms 1 and 2)."""

import numpy as np
from numba import types
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INTS, TABLE, kernel, should_stop, typed_kernel
from core.methods.otawa.scores import SLABS, PairScores
from core.progress import Progress
from core.searches.base import Segmentation

Starts = NDArray[np.int16]
"""Where the segment before each last segment [s, t) starts."""


def sweep_seconds(places: int, width: int) -> float:
    return 1e-9 * places**3 / 6 * (0.2 + 0.05 * width)


def penalised(scores: PairScores, penalty: float, progress: Progress) -> Segmentation:
    """Algorithm 1, which here may also answer that there is no change."""
    best = _opened(scores)
    previous = _swept(scores, best, best, penalty, progress)
    changes, start, end = [], int(best[:, -1].argmax()), len(best) - 1
    while start:
        changes.append(start)
        start, end = int(previous[start, end]), start
    return scores.segmentation(changes[::-1])


class Constrained:
    """The search for each count (Algorithm 2), with one more sweep for each further change."""

    def __init__(self, scores: PairScores) -> None:
        self._scores = scores
        self._best: Floats | None = None
        self._previous: list[Starts] = []
        self.found = [scores.segmentation([])]

    def add_change(self, progress: Progress) -> None:
        before = _opened(self._scores) if self._best is None else self._best
        best = np.full_like(before, -np.inf)
        self._previous.append(_swept(self._scores, before, best, 0.0, progress))
        self._best = best
        changes, start, end = [], int(best[:, -1].argmax()), len(best) - 1
        for previous in reversed(self._previous):
            changes.append(start)
            start, end = int(previous[start, end]), start
        self.found.append(self._scores.segmentation(changes[::-1]))


def _opened(scores: PairScores) -> Floats:
    best = np.full((len(scores.places),) * 2, -np.inf)
    best[0] = scores.opening
    return best


def _swept(
    scores: PairScores, before: Floats, after: Floats, penalty: float, progress: Progress
) -> Starts:
    previous, scratch = np.zeros(before.shape, np.int16), np.empty((2, len(before)))
    meter = progress.cancel_flag, progress.done
    _sweep(scores.slabs, scores.latest, before, after, penalty, previous, scratch, *meter)
    progress.check()
    return previous


@kernel(_nrt=False, no_cpython_wrapper=True)
def _corner(before: Floats, own: Floats, slopes: Floats, means: Floats) -> tuple[float, float]:
    """Search only the hull: on one channel, each r is a line in the next segment's mean.

    Returns a point just under the crossing of the two lines that are highest at the least and at
    the greatest mean. A line that passes below it is below one of those two throughout.
    """
    low, high = np.inf, -np.inf
    for mean in means:
        low, high = min(low, mean), max(high, mean)
    left, right, at_low, at_high = 0, 0, -np.inf, -np.inf
    for r in range(len(before)):
        intercept = before[r] + own[r]
        if intercept + slopes[r] * low > at_low:
            left, at_low = r, intercept + slopes[r] * low
        if intercept + slopes[r] * high > at_high:
            right, at_high = r, intercept + slopes[r] * high
    if not (np.isfinite(at_low) and np.isfinite(at_high)):
        return 0.0, -np.inf
    first, last = before[left] + own[left], before[right] + own[right]
    pivot = low
    if slopes[right] > slopes[left]:
        pivot = min(max((first - last) / (slopes[right] - slopes[left]), low), high)
    level = min(first + slopes[left] * pivot, last + slopes[right] * pivot)
    return pivot, level - 1e-9 * (abs(first) + abs(last) + abs(level))


@typed_kernel(
    types.void(SLABS, INTS, TABLE, TABLE, FLOAT, types.int16[:, ::1], TABLE, INTS, FLOATS),
    fastmath={"contract"},
)
def _sweep(
    slabs: Floats,
    latest: Ints,
    before: Floats,
    after: Floats,
    penalty: float,
    previous: Starts,
    scratch: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """after(s,t) = max over r of before(r,s) + score([r,s), [s,t)) - penalty.

    With one array for both it is equation 3.20, and with two it is 3.23. For one s the scores are a
    matrix product, of which each row is used as it is made.
    """
    count, width = len(latest), slabs.shape[1] - 1
    first = 0
    for s in range(1, count - 1):
        while first < count and latest[first] < s:
            first += 1
        slab, ends = slabs[s], count - first
        best, partial, winner = after[s, first:], scratch[0], scratch[1]
        for t in range(ends):
            winner[t] = partial[t] = 0.0
        pivot, level = 0.0, -np.inf
        if width == 1 and ends > 0:
            pivot, level = _corner(
                before[: latest[s] + 1, s], slab[0], slab[1], slab[1, first:count]
            )
        for r in range(latest[s] + 1):
            if should_stop(cancel_flag, done, (s / count) ** 2 * (3 - 2 * s / count)):
                return
            so_far = before[r, s] + slab[0, r]
            if so_far == -np.inf or so_far + slab[1, r] * pivot < level:
                continue
            for t in range(ends if width > 1 else 0):
                partial[t] = 0.0
            j = 1
            while j + 4 <= width:
                a, b, c, d = slab[j, r], slab[j + 1, r], slab[j + 2, r], slab[j + 3, r]
                w, x = slab[j, first:], slab[j + 1, first:]
                y, z = slab[j + 2, first:], slab[j + 3, first:]
                for t in range(ends):
                    partial[t] = partial[t] + a * w[t] + b * x[t] + c * y[t] + d * z[t]
                j += 4
            while j < width:
                a, w = slab[j, r], slab[j, first:]
                for t in range(ends):
                    partial[t] += a * w[t]
                j += 1
            a, w, start = slab[width, r], slab[width, first:], float(r)
            for t in range(ends):
                value, held, holder = so_far + partial[t] + a * w[t], best[t], winner[t]
                best[t] = value if value > held else held
                winner[t] = start if value > held else holder
        for t in range(ends):
            best[t] += slab[0, first + t] - penalty
            previous[s, first + t] = np.int16(winner[t])
