"""The empirical-distribution cost with every value as a threshold, in O(n) memory."""

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE
from core.costs.ordering import levels_of
from core.jit.compiled import typed_kernel
from core.jit.operations import trailing_zeros
from core.progress import Progress
from core.series import Series

LEVEL, WEIGHT_BELOW = range(2)
ROWS = 2
"""The rows of the table for each feature."""


@typed_kernel(COST_SIGNATURE, allocates=True)
def ecdf_at_all_points(table: Floats, g: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = n sum over t of m H(F(x_(t))) / ((t - 0.5) (n - t + 0.5)), added over features.

    This is equation 2.4 of Haynes, Fearnhead and Eckley. F changes only at the segment's own
    values, so the thresholds between two of them are taken together. A bit for each level of the
    series gives those values in order without a sort, and the segment costs O(m + n / 64).
    """
    marks = np.zeros(table.shape[1] // 64 + 1, np.uint64)
    counts = np.empty(table.shape[1], np.int64)
    one = np.uint64(1)
    out[:] = 0
    for row in range(0, len(table), ROWS):
        levels, weight_below = table[row + LEVEL], table[row + WEIGHT_BELOW]
        for i in range(len(starts)):
            halves = 0
            for t in range(starts[i], end):
                level = int(levels[t])
                if level >= 0:
                    bit = one << np.uint64(level & 63)
                    counts[level] = counts[level] + 1 if marks[level >> 6] & bit else 1
                    marks[level >> 6] |= bit
                    halves += 2
            below, passed, entropy = 0, 0.0, 0.0
            for word in range(len(marks)):
                bits, marks[word] = marks[word], 0
                while bits:
                    level = 64 * word + trailing_zeros(bits)
                    bits &= bits - one
                    between = weight_below[level] - passed
                    entropy += between * (g[halves] - g[below] - g[halves - below])
                    tied, passed = below + counts[level], weight_below[level + 1]
                    own = passed - weight_below[level]
                    entropy += own * (g[halves] - g[tied] - g[halves - tied])
                    below = tied + counts[level]
            out[i] += entropy / 2


def levels_and_weights(series: Series, progress: Progress) -> Floats:
    """Each point's level, -1 if it is missing, and the weight of the thresholds below a level."""
    table = np.full((ROWS * series.width, series.size + 1), -1.0)
    for feature in range(series.width):
        _, levels = levels_of(series.present(feature), progress)
        n, t = len(levels), np.arange(1, len(levels) + 1)
        weights = np.concatenate([[0], np.cumsum(n / ((t - 0.5) * (n - t + 0.5)))])
        below = np.concatenate([[0], np.bincount(levels).cumsum()])
        table[ROWS * feature + LEVEL, :-1][~np.isnan(series.values[feature])] = levels
        table[ROWS * feature + WEIGHT_BELOW, : len(below)] = weights[below]
    return table
