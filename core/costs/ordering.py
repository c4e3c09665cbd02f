"""The order of a feature's values, for the costs that depend on nothing else or need a median."""

import numpy as np

from core.arrays import Floats, Ints
from core.progress import Progress

_AT_ONCE = 1 << 16


def levels_of(values: Floats, progress: Progress) -> tuple[Floats, Ints]:
    """The distinct values in rising order, and the place of each value among them."""
    distinct = np.unique(values)
    levels = np.empty(len(values), np.int64)
    for first in range(0, len(values), _AT_ONCE):
        progress.check()
        piece = values[first : first + _AT_ONCE]
        order = piece.argsort()  # Look-ups in rising order stay in the processor's cache.
        levels[first + order] = distinct.searchsorted(piece[order])
    return distinct, levels


def count_log_counts(most: int) -> Floats:
    """c log c for c from 0 to `most`, which kernels look up."""
    counts = np.arange(most + 1.0)
    return np.asarray(counts * np.log(np.maximum(counts, 1)))
