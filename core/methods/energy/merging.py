"""E-Agglo's greedy merges (James and Matteson, Algorithm 4), as their package computes them."""

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOATS, INTS, TABLE, kernel, should_stop, typed_kernel
from core.progress import Progress


def divergences(mean_distances: Floats) -> Floats:
    """D = 2 mean(between) - mean(within one) - mean(within the other), in place."""
    within = mean_distances.diagonal().copy()
    mean_distances *= 2
    mean_distances -= within
    mean_distances -= within[:, None]
    return mean_distances


def merge_all(between: Floats, sizes: Floats, progress: Progress) -> tuple[Floats, Ints]:
    """The fit before and after each merge, and the block whose start each merge removes."""
    count = len(sizes)
    fits, removed = np.empty(count), np.empty(count - 1, np.int64)
    left, right = np.roll(np.arange(count), 1), np.roll(np.arange(count), -1)
    meter = progress.cancel_flag, progress.done
    _merge(between.copy(), sizes.copy(), left, right, fits, removed, *meter)
    progress.check()
    return fits, removed


def fit_of_halves(between: Floats, sizes: Floats, cut: int) -> float:
    """The fit that merging all blocks before `cut`, and all from it on, would leave.

    The update is Ward's, whose result does not depend on the order and so has a closed form.
    """

    def mean(a: slice, b: slice) -> float:
        total = sizes[a] @ between[a, b].sum(axis=1) + between[a, b].sum(axis=0) @ sizes[b]
        return float(total / (2 * sizes[a].sum() * sizes[b].sum()))

    first, second = slice(cut), slice(cut, None)
    weight = sizes[first].sum() * sizes[second].sum() / sizes.sum()
    return float(4 * weight * (2 * mean(first, second) - mean(first, first) - mean(second, second)))


@kernel(_nrt=False)
def _merged(d: Floats, n: Floats, i: int, j: int, k: int) -> float:
    """D(i+j,k) = ((ni + nk) D(i,k) + (nj + nk) D(j,k) - nk D(i,j)) / (ni + nj + nk): Lemma 3."""
    total: float = (n[i] + n[k]) * d[i, k] + (n[j] + n[k]) * d[j, k] - n[k] * d[i, j]
    size: float = n[i] + n[j] + n[k]
    return total / size


@typed_kernel(types.void(TABLE, FLOATS, INTS, INTS, FLOATS, INTS, INTS, FLOATS))
def _merge(
    d: Floats,
    n: Floats,
    left: Ints,
    right: Ints,
    fits: Floats,
    removed: Ints,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """The segments form a ring, and the fit is twice the sum of D over its neighbours.

    A segment goes by its first block, and has size 0 once it is merged into its left neighbour.
    """
    count = len(n)
    fits[0] = 0.0
    for i in range(count):
        fits[0] += 2 * d[i, right[i]]
    for step in range(count - 1):
        if should_stop(cancel_flag, done, step / count):
            return
        best, chosen = -np.inf, 0
        for i in range(count):
            if n[i] > 0:
                j = right[i]
                gained = _merged(d, n, i, j, left[i]) + _merged(d, n, i, j, right[j])
                change = 2 * (gained - d[i, left[i]] - d[i, j] - d[j, right[j]])
                if change > best:
                    best, chosen = change, i
        i, j = chosen, right[chosen]
        for k in range(count):
            if n[k] > 0 and k != i and k != j:
                d[i, k] = d[k, i] = _merged(d, n, i, j, k)
        n[i], n[j] = n[i] + n[j], 0.0
        right[i], left[right[j]] = right[j], i
        fits[step + 1], removed[step] = fits[step] + best, j
