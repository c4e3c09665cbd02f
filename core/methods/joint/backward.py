"""What the backward selections share: p-values, their ranking, and links between changes."""

import math
from typing import NamedTuple, Self

import numpy as np
from numba import types

from core.arrays import Bools, Floats, Ints
from core.jit.compiled import INT, INTS, kernel

_PRECISION = 1e-15


class Links(NamedTuple):
    """Each feature's chain of changes. The first and last rows are the two ends of the series."""

    places: Ints
    before: Ints
    """The row of each feature's previous change; -1 where the feature does not change."""
    after: Ints

    @classmethod
    def of(cls, changes: Ints, members: Bools, size: int) -> Self:
        """Link each feature's changes in a series of `size` points."""
        present = np.ones((len(changes) + 2, members.shape[1]), np.bool_)
        present[1:-1] = members
        rows = np.arange(len(present))[:, None]
        before, after = np.zeros((2, *present.shape), np.int64)
        before[1:] = np.maximum.accumulate(np.where(present, rows, 0))[:-1]
        after[:-1] = np.minimum.accumulate(np.where(present, rows, len(present))[::-1])[-2::-1]
        before[~present] = -1
        return cls(np.concatenate([[0], changes, [size]]), before, after)


LINKS = types.NamedTuple((INTS, INT[:, ::1], INT[:, ::1]), Links)


def log_level(level: float) -> float:
    return math.log(level) if level > 0 else -math.inf


@kernel(_nrt=False)
def log_p_value(statistic: float, freedom: float) -> float:
    """log P(chi-square > statistic) = log Q(a, x), with a and x half of the two arguments.

    In logarithms, since clear changes all have a p-value of 0 and must still be ranked. Below
    x = a + 1 it sums the power series of 1 - Q, and above it Legendre's continued fraction of Q.
    """
    a, x = freedom / 2, statistic / 2
    if x <= 0:
        return 0.0
    if not x < np.inf:
        return -np.inf
    log_factor = a * math.log(x) - x - math.lgamma(a)
    if x < a + 1:
        term = total = 1 / a
        while term > _PRECISION * total:
            a += 1
            term *= x / a
            total += term
        return math.log1p(-total * math.exp(log_factor))
    tail = 0.0
    for k in range(60 + int(6 * math.sqrt(a)), 0, -1):
        tail = k * (a - k) / (x + 2 * k + 1 - a + tail)
    return log_factor - math.log(x + 1 - a + tail)


def ranking(size: int) -> tuple[Floats, Ints]:
    """Scores, all at minus infinity, and a tournament whose node 1 holds the best row."""
    leaves = 1 << size.bit_length()
    return np.full(size, -np.inf), np.zeros(2 * leaves, np.int64)


@kernel(_nrt=False, no_cpython_wrapper=True)
def rank(scores: Floats, winners: Ints, row: int, score: float) -> None:
    """Set a row's score and replay its matches. Of equal scores the earliest wins."""
    scores[row] = score
    node = len(winners) // 2 + row
    winners[node] = row
    while node > 1:
        node //= 2
        left, right = winners[2 * node], winners[2 * node + 1]
        winners[node] = right if scores[right] > scores[left] else left
