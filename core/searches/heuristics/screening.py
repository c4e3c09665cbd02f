"""Cramér-von Mises screening of the places (Haynes, Fearnhead and Eckley, section 2.4)."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.jit.compiled import kernel, should_stop
from core.progress import Progress
from core.series import Series


def default_window(size: int) -> int:
    return max(math.ceil(math.log(size) ** 1.5 / 2), 1)


def screened(series: Series, window: int, progress: Progress) -> Ints:
    """The points whose statistic, added over features, is the greatest within `window` of them."""
    from scipy.ndimage import maximum_filter1d  # Slow to import.

    statistic = np.zeros(series.size)
    for row, values in enumerate(series.values):
        meter = progress.part(row / series.width, (row + 1) / series.width)
        ordered = np.empty(2 * window + 1, np.int64)
        _add_statistic(values, window, ordered, statistic, meter.cancel_flag, meter.done)
    progress.check()
    statistic = statistic.round(9)
    greatest = maximum_filter1d(statistic, 2 * window + 1)
    return np.flatnonzero((statistic == greatest) & (statistic > 0))


@kernel(_nrt=False)
def _add_statistic(
    x: Floats, window: int, ordered: Ints, out: Floats, cancel_flag: Ints, done: Floats
) -> None:
    """l r / (l + r)^2 times the sum of (F_left(z) - F_right(z))^2 over the values z of both.

    The windows on either side of t hold l and r values. `ordered` keeps their points by value.
    """
    size = 0
    for newest in range(len(x)):
        if should_stop(cancel_flag, done, newest / len(x)):
            return
        t, kept, left = newest + 1 - window, 0, 0
        for i in range(size):
            if ordered[i] >= t - window:
                ordered[kept] = ordered[i]
                kept += 1
                left += ordered[i] < t
        size = kept
        if not math.isnan(x[newest]):
            while kept and x[ordered[kept - 1]] > x[newest]:
                ordered[kept] = ordered[kept - 1]
                kept -= 1
            ordered[kept] = newest
            size += 1
        right = size - left
        if t < window or not left or not right:
            continue
        difference, total, ties = 0.0, 0.0, 0
        for i in range(size):
            difference += 1 / left if ordered[i] < t else -1 / right
            ties += 1
            if i + 1 == size or x[ordered[i + 1]] > x[ordered[i]]:
                total, ties = total + ties * difference**2, 0
        out[t] += left * right / size**2 * total
