"""Keeps outliers from getting short segments of their own. Values are in units of their noise."""

import numpy as np
from numba import types

from core.arrays import Floats
from core.jit.compiled import FLOATS, inlined, typed_kernel
from core.jit.operations import larger, smaller

_OUTLYING = 4.0
"""In standard deviations of the noise nearby."""
_LONGEST_RUN = 3
"""One less than the shortest segment."""
_AROUND = 7


def noisiness(values: Floats) -> float:
    """1, or less for a signal that hardly ever moves: what passes for its noise is its changes."""
    moves = float(np.count_nonzero(values[1:] != values[:-1]))
    return min(1.0, 4 * moves / max(len(values) - 1, 1))


def tamed(values: Floats) -> Floats:
    """The values, with each outlier replaced by the level beside it."""
    if len(values) <= _AROUND:
        return values
    # In a loud or steep stretch every point is far from its neighbours.
    moves = np.abs(values - np.concatenate([values[1:2], values[:-1]]))
    limits = _OUTLYING * np.maximum(running_median(moves, _AROUND), noisiness(values))
    middles = running_median(values, _LONGEST_RUN)
    values = np.where(np.abs(values - middles) > limits, middles, values)
    # A block with a change inside it lies between the two sides; it joins the nearer one.
    padded = np.concatenate([values[1:2], values, values[-2:-1]])
    back, ahead = np.abs(values - padded[:-2]), np.abs(padded[2:] - values)
    nearer = np.where(back < ahead, padded[:-2], padded[2:])
    return np.where(np.minimum(back, ahead) > limits, nearer, values)


def running_median(values: Floats, reach: int) -> Floats:
    """The median of each value and the `reach` on either side of it, mirrored at the ends."""
    medians = np.empty(len(values))
    _slide(np.ascontiguousarray(values), np.empty(2 * reach + 2), medians)
    return medians


@typed_kernel(types.void(FLOATS, FLOATS, FLOATS))
def _slide(values: Floats, window: Floats, medians: Floats) -> None:
    """`window` stays sorted, with one infinity more than it has room for values."""
    width = len(window) - 1
    window[:] = np.inf
    for step in range(len(values) + width - 1):
        newest = step - width // 2
        old = _mirrored(values, newest - width) if step >= width else np.inf
        new, below = _mirrored(values, newest), -np.inf
        for rank in range(width):
            left = window[rank] if window[rank] < old else window[rank + 1]
            window[rank], below = larger(below, smaller(left, new)), left
        if step >= width - 1:
            medians[step - width + 1] = window[width // 2]


@inlined
def _mirrored(values: Floats, place: int) -> float:
    last = len(values) - 1
    while last and not 0 <= place <= last:
        place = -place if place < 0 else 2 * last - place
    return float(values[place if last else 0])
