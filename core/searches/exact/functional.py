"""The recursion of the exact searches for the mean of one feature, with functional pruning."""

import math

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, kernel, should_stop, typed_kernel
from core.progress import Progress
from core.searches.base import Problem

_MOST_PIECES = 256
"""Noisy steps need a few dozen. A smooth curve needs one for each point, and is better left to the
sleeping candidates."""
_FAR = 1e150
# A piece: the mean at which it ends, its candidate s, the sum of x before s, and before(s) less
# the sum of x^2 before s.
HIGH, START, SUM, OFFSET = range(4)
Candidate = tuple[float, float, float]


def functional_sweep(
    problem: Problem, before: Floats, after: Floats, last: Ints, penalty: float, progress: Progress
) -> bool:
    """False if it gave up for too many pieces."""
    pieces = np.empty((2, 3 * _MOST_PIECES + 8, 4))
    return bool(
        _sweep(
            *(problem.cost.table, problem.places, problem.min_size, penalty, before, after, last),
            *(pieces, progress.cancel_flag, progress.done),
        )
    )


_helper = kernel(_nrt=False, no_cpython_wrapper=True, fastmath={"contract"})


@_helper
def _lead(pieces: Floats, i: int, mu: float, newcomer: Candidate) -> tuple[float, float]:
    """q(mu) for piece i, and half its slope."""
    piece = pieces[np.uint64(i)]
    m, total = newcomer[0] - piece[START], newcomer[1] - piece[SUM]
    return piece[OFFSET] - newcomer[2] + mu * (m * mu - 2 * total), m * mu - total


@_helper
def _kept(pieces: Floats, i: int, newcomer: Candidate) -> tuple[float, float]:
    """The roots of q, between which piece i's candidate beats the newcomer; equal if nowhere."""
    m, total = newcomer[0] - pieces[i, START], newcomer[1] - pieces[i, SUM]
    discriminant = total * total - m * (pieces[i, OFFSET] - newcomer[2])
    reach = math.sqrt(discriminant) if discriminant > 0 else 0.0
    return (total - reach) / m, (total + reach) / m


@_helper
def _put(pieces: Floats, i: int, high: float, candidate: Candidate) -> None:
    pieces[i, HIGH], pieces[i, START] = high, candidate[0]
    pieces[i, SUM], pieces[i, OFFSET] = candidate[1], candidate[2]


@typed_kernel(
    types.boolean(TABLE, INTS, INT, FLOAT, FLOATS, FLOATS, INTS, FLOAT[:, :, ::1], INTS, FLOATS),
    fastmath={"contract"},
)
def _sweep(
    table: Floats,
    places: Ints,
    min_size: int,
    penalty: float,
    before: Floats,
    after: Floats,
    last: Ints,
    pieces: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> bool:
    """after(t) = penalty + min over s and mu of before(s) + sum over [s,t) of (x - mu)^2.

    The axis of mu is cut into pieces, each with the candidate s that is best there; a candidate
    without a piece is pruned (Maidstone, Hocking, Rigaill and Fearnhead 2017). Against a newcomer
    a, s keeps the mu at which q(mu) = before(s) - before(a) + sum over [s,a) of (x - mu)^2 <= 0.
    As q does not depend on t, a can join min_size points late and the answer stays exact.
    """
    old, new = pieces[0], pieces[1]
    first = end = _MOST_PIECES
    admitted = 0
    for place in range(1, len(places)):
        if place % 1024 == 0 and should_stop(cancel_flag, done, place / len(places)):
            break
        t = places[place]
        while places[admitted] <= t - min_size:
            a = places[admitted]
            admitted += 1
            if before[a] == np.inf:
                continue
            newcomer = (float(a), table[a, 0], before[a] - table[a, 1])

            # Nearly always the newcomer takes the two ends and nothing else: that is done in place.
            low, high = first, end - 1
            while low < high:
                q, slope = _lead(old, low, old[low, HIGH], newcomer)
                if q < 0 or slope > 0:
                    break
                low += 1
            while low < high:
                q, slope = _lead(old, high, old[high - 1, HIGH], newcomer)
                if q < 0 or slope < 0:
                    break
                high -= 1
            ends_only = 0 < low < high < len(old) - 1 and high - low < _MOST_PIECES
            for i in range(low, high):
                ends_only &= _lead(old, i, old[np.uint64(i), HIGH], newcomer)[0] < 0
            if ends_only:
                _put(old, low - 1, _kept(old, low, newcomer)[0], newcomer)
                old[high, HIGH] = _kept(old, high, newcomer)[1]
                _put(old, high + 1, _FAR, newcomer)
                first, end = low - 1, high + 2
                continue

            made = _MOST_PIECES
            piece_end = covered = -_FAR
            for i in range(first, end):
                left, right = _kept(old, i, newcomer)
                left = left if left > piece_end else piece_end
                piece_end = old[i, HIGH]
                right = right if right < piece_end else piece_end
                if left < right:
                    if covered < left:
                        _put(new, made, left, newcomer)
                        made += 1
                    _put(new, made, right, (old[i, START], old[i, SUM], old[i, OFFSET]))
                    made, covered = made + 1, right
            _put(new, made, _FAR, newcomer)
            old, new, first, end = new, old, _MOST_PIECES, made + 1
            if end - first > _MOST_PIECES:
                return False

        best, best_start = np.inf, 0.0
        for i in range(first, end):
            piece = old[np.uint64(i)]
            total = table[t, 0] - piece[SUM]
            value = piece[OFFSET] - total * total / (t - piece[START])
            if value < best:
                best, best_start = value, piece[START]
        after[t], last[place] = best + table[t, 1] + penalty, int(best_start)
    return True
