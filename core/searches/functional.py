"""The recursion of the exact searches for the mean of one feature, with functional pruning."""

import math

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.compiled import FLOAT, FLOATS, INT, INTS, TABLE, should_stop, typed_kernel
from core.progress import Progress
from core.searches.base import Problem

_MOST_PIECES = 256
"""Noisy steps need a few dozen. A smooth curve needs one for each point, and is better left to the
sleeping candidates."""
_FAR = 1e150
# A piece: the mean at which it ends, its candidate s, the sum of x before s, and before(s) less
# the sum of x^2 before s.
HIGH, START, SUM, OFFSET = range(4)


def functional_sweep(
    problem: Problem, before: Floats, after: Floats, last: Ints, penalty: float, progress: Progress
) -> bool:
    """False if it gave up for too many pieces."""
    pieces = np.empty((2, 2 * _MOST_PIECES + 2, 4))
    return bool(
        _sweep(
            *(problem.cost.table, problem.places, problem.min_size, penalty, before, after, last),
            *(pieces, progress.cancel_flag, progress.done),
        )
    )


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
    count = admitted = 0
    for place in range(1, len(places)):
        if place % 1024 == 0 and should_stop(cancel_flag, done, place / len(places)):
            break
        t = places[place]
        while places[admitted] <= t - min_size:
            a = places[admitted]
            admitted += 1
            if before[a] == np.inf:
                continue
            sum_a, offset_a = table[a, 0], before[a] - table[a, 1]
            made = 0
            low = covered = -_FAR
            for i in range(count):
                m, total = a - old[i, START], sum_a - old[i, SUM]
                constant = old[i, OFFSET] - offset_a
                left, right = low, old[i, HIGH]
                low = right
                if (
                    constant + left * (m * left - 2 * total) > 0
                    or constant + right * (m * right - 2 * total) > 0
                ):
                    discriminant = total * total - m * constant
                    if discriminant <= 0:
                        continue
                    reach = math.sqrt(discriminant)
                    lower, upper = (total - reach) / m, (total + reach) / m
                    left = lower if lower > left else left
                    right = upper if upper < right else right
                    if left >= right:
                        continue
                if covered < left:
                    new[made, HIGH], new[made, START] = left, a
                    new[made, SUM], new[made, OFFSET] = sum_a, offset_a
                    made += 1
                new[made, HIGH], new[made, START] = right, old[i, START]
                new[made, SUM], new[made, OFFSET] = old[i, SUM], old[i, OFFSET]
                made += 1
                covered = right
            if covered < _FAR:
                new[made, HIGH], new[made, START] = _FAR, a
                new[made, SUM], new[made, OFFSET] = sum_a, offset_a
                made += 1
            if made > _MOST_PIECES:
                return False
            old, new, count = new, old, made

        best, best_start = np.inf, 0.0
        for i in range(count):
            total = table[t, 0] - old[i, SUM]
            value = old[i, OFFSET] - total * total / (t - old[i, START])
            if value < best:
                best, best_start = value, old[i, START]
        after[t], last[place] = best + table[t, 1] + penalty, int(best_start)
    return True
