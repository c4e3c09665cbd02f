"""Finds abrupt, lasting steps without a model, so that wandering between them does not matter."""

import numpy as np

from core.arrays import Floats, Ints

_SIDE = 4
"""Points on each side of the one that may hold the jump."""
_CLEAR = 4.0
"""The gap between the two sides, in the ranges that they cover themselves."""
_NOTICEABLE = 0.1
"""A share of the feature's standard deviation. Smaller jumps are the ticks of a slow reading."""


def jumps(values: Floats, floor: float) -> tuple[Ints, Floats]:
    """Places and sizes. `values` are in units of their noise; `floor` is the least variance."""
    none = np.empty(0, np.int64), np.empty(0)
    if len(values) <= 2 * _SIDE:
        return none
    windows = np.array([values[k : len(values) - _SIDE + 1 + k] for k in range(_SIDE)])
    levels, ranges = windows.mean(axis=0), np.ptp(windows, axis=0)
    shifts = np.abs(levels[_SIDE + 1 :] - levels[: -_SIDE - 1])
    usual = np.maximum((ranges[_SIDE + 1 :] + ranges[: -_SIDE - 1]) / 2, 4 * np.sqrt(floor))
    clear = (shifts > _CLEAR * usual) & (shifts > _NOTICEABLE * values.std())
    if not clear.any():
        return none
    # In a rhythm with sharp edges, the edges are only a small part of the movement.
    near = np.convolve(clear, np.ones(2 * _SIDE + 1))[_SIDE:-_SIDE] > 0
    if np.sum(shifts[near] ** 2) < np.sum(shifts**2) / 2:
        return none
    # A jump between two points shows at both.
    places = np.flatnonzero(clear & ~np.append(False, clear[:-1]))
    return places + _SIDE, shifts[places]
