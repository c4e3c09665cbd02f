"""The energy cost of a segment, which measures the strength of a change."""

import math
from dataclasses import dataclass

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import Cost
from core.jit.compiled import FLOAT, FLOATS, INTS, TABLE, should_stop, typed_kernel
from core.methods.energy.distances import Cloud, add_distances, sum_of
from core.progress import Progress


@dataclass(frozen=True, eq=False, kw_only=True)
class Dispersion(Cost):
    """The energy cost C = (2 / m) sum over i < j of |x_i - x_j|^alpha, times `unit`.

    A split saves the energy statistic Q of its two parts, with divisors m^2. Any number of
    segments takes one pass over the pairs, so the kernel is not one that a general search can use.
    """

    cloud: Cloud

    def segments(self, starts: Ints, ends: Ints, progress: Progress | None = None) -> Floats:
        progress = progress or Progress()
        starts, ends = self.cloud.columns(starts), self.cloud.columns(ends)
        order = np.argsort(ends)
        sums, scratch = np.zeros(len(order)), np.zeros((2, self.cloud.size))
        meter = progress.cancel_flag, progress.done
        self.kernel(self.table, self.cloud.alpha, starts[order], ends[order], sums, scratch, *meter)
        progress.check()
        return np.asarray(2 * self.unit * sums[np.argsort(order)] / np.maximum(ends - starts, 1))

    def gains(
        self, starts: Ints, splits: Ints, ends: Ints, progress: Progress | None = None
    ) -> Floats:
        bounds = np.concatenate([starts, starts, splits]), np.concatenate([ends, splits, ends])
        whole, left, right = self.segments(*bounds, progress).reshape(3, len(starts))
        return np.asarray(whole - left - right)


def dispersion(cloud: Cloud, size: int, unit: float = 1.0, caution: float = 1.0) -> Dispersion:
    """The energy cost of `size` points. Its penalty is `caution` times what noise seldom saves.

    In noise, Q is a weighted sum of chi-squares whose mean is the mean distance. For alpha = 2 and
    d features it is one chi-square, which passes 1 + 2 (sqrt(t) + t) times its mean at most once in
    n times, with t = log(n) / d. A lower alpha shortens the tail about in proportion.
    """
    width = len(cloud.values)
    tail = math.log(cloud.size) / width
    in_noise = cloud.neighbour_distance * (1 + cloud.alpha * (math.sqrt(tail) + tail))
    return Dispersion(
        kernel=_pair_sums,
        table=cloud.values,
        constants=np.empty(0),
        size=size,
        parameters=width,
        work=1e9 * cloud.pair_seconds * cloud.size**2 / 2,
        unit=unit,
        own_penalty=unit * caution * (in_noise or 1.0),
        cloud=cloud,
    )


@typed_kernel(types.void(TABLE, FLOAT, INTS, INTS, FLOATS, TABLE, INTS, FLOATS))
def _pair_sums(
    values: Floats,
    alpha: float,
    starts: Ints,
    ends: Ints,
    out: Floats,
    scratch: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """out[i] sums the distances of all pairs in [starts[i], ends[i]). The ends rise."""
    squares, to_later = scratch[0], scratch[1]
    for i in range(len(out)):
        for point in range(ends[i - 1] if i else 0, ends[i]):
            if should_stop(cancel_flag, done, (point / len(squares)) ** 2):
                return
            add_distances(values, point, alpha, squares, to_later[:point])
        out[i] = sum_of(to_later[starts[i] : ends[i]])
