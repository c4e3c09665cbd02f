"""An upper bound of the best split of a shuffled segment, from a small share of its distances."""

import math

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, should_stop, typed_kernel
from core.methods.energy.distances import add_distances, sum_of
from core.progress import Progress


class Ceilings:
    """Upper bounds of Q: at most what a split saves of D = (2 / m) sum of a group's distances.

    A finer partition saves more. So take blocks of the shuffled cells, and cut the two that hold
    the split and the end into single cells: Q <= D(all) - sum of D(block) + the two largest.
    """

    def __init__(
        self, distances: Floats, values: Floats, alpha: float, start: int, end: int, meter: Progress
    ) -> None:
        """`distances` is empty unless they are stored."""
        self._source = distances, values, alpha, start
        self._whole = float(self._of_blocks(np.arange(end - start)[None], end - start, meter)[0, 0])

    def of(self, orders: Ints, progress: Progress) -> Floats:
        blocks = np.sort(self._of_blocks(orders, math.isqrt(orders.shape[1] // 2), progress))
        return np.asarray(self._whole - blocks[:, :-2].sum(axis=1))

    def _of_blocks(self, orders: Ints, block: int, progress: Progress) -> Floats:
        out = np.empty((len(orders), math.ceil(orders.shape[1] / block)))
        scratch = np.empty((len(self._source[1]), block)), np.empty((2, block))
        _dispersions(*self._source, orders, *scratch, out, progress.cancel_flag, progress.done)
        progress.check()
        return out


@typed_kernel(types.void(TABLE, TABLE, FLOAT, INT, INT[:, ::1], TABLE, TABLE, TABLE, INTS, FLOATS))
def _dispersions(
    distances: Floats,
    values: Floats,
    alpha: float,
    start: int,
    orders: Ints,
    shuffled: Floats,
    scratch: Floats,
    out: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    squares, sums, block = scratch[0], scratch[1], scratch.shape[1]
    for number in range(len(orders)):
        for b in range(out.shape[1]):
            cells = orders[number, b * block : (b + 1) * block]
            for i in range(len(cells)):
                if should_stop(cancel_flag, done, number / len(orders)):
                    return
                sums[i] = 0.0
                if len(distances):
                    for j in range(i):
                        sums[j] += distances[start + cells[i], start + cells[j]]
                else:
                    for feature in range(len(values)):
                        shuffled[feature, i] = values[feature, start + cells[i]]
                    add_distances(shuffled, i, alpha, squares, sums[:i])
            out[number, b] = 2 * sum_of(sums[: len(cells)]) / len(cells)
