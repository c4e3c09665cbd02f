"""Kernels that compare the values before a split with those after it.

A score is the squared error that the split saves, over the noise's long-run variance: the square
of a z statistic that allows for correlated noise. Scores of different kinds are comparable.
"""

import math

import numpy as np

from core.arrays import Floats
from core.jit.compiled import kernel

CLEAR = 16.0
"""Four standard errors, since the split was chosen as the best of many."""
_PLAUSIBLE = 9.0
"""Scores this far below the best are plausible. The 95% point is 7.35 for a known noise (Siegmund
1988); the rest allows for an estimated one."""
_MOST_CORRELATION = 0.9
_ROUNDING = 1e-20
"""The least variance, for values that are scaled to about 1."""
_LONGEST_LAG = 256
_SHAPES = 3


@kernel()
def noise_of(residuals: Floats, start: int, stop: int) -> float:
    """The long-run variance, from batch means and their correlation; at least the variance."""
    size = stop - start
    batch = max(int(math.sqrt(size) / 2), 1)
    squares = batch_squares = products = previous = total = 0.0
    filled = 0
    for i in range(start, stop):
        squares += residuals[i] ** 2
        total += residuals[i]
        filled += 1
        if filled == batch:
            batch_squares += total * total
            products += total * previous
            previous, total, filled = total, 0.0, 0
    batches = size // batch
    # Residuals about a fit look less correlated than the noise is, by about 2 / batches.
    rho = products / (batch_squares + _ROUNDING) + 2 / (batches + 8)
    rho = min(max(rho, 0.0), _MOST_CORRELATION)
    long_run = batch_squares / (batches * batch) * (1 + rho) / (1 - rho)
    return max(long_run, squares / size, _ROUNDING) * (1 + 4 / size)


@kernel()
def fit_side(
    times: Floats, values: Floats, start: int, stop: int, sloped: bool, residuals: Floats
) -> tuple[float, float, float, float, float]:
    """The mean, mean time, sum of squared times about it, slope, and the residuals' squares."""
    mean = middle = spread = product = squares = 0.0
    for i in range(start, stop):
        mean += values[i]
        middle += times[i]
    mean, middle = mean / (stop - start), middle / (stop - start)
    for i in range(start, stop):
        spread += (times[i] - middle) ** 2
        product += (times[i] - middle) * (values[i] - mean)
    slope = product / spread if sloped and spread > 0 else 0.0
    for i in range(start, stop):
        residuals[i] = values[i] - mean - slope * (times[i] - middle)
        squares += residuals[i] ** 2
    return mean, middle, spread, slope, squares


@kernel()
def shift(values: Floats, split: int) -> tuple[float, float]:
    """The score of a change of mean, and the noise of the noisier side."""
    size = len(values)
    residuals = np.empty(size)
    zero = size - size  # A literal would compile the callees a second time.
    before = fit_side(values, values, zero, split, size < 0, residuals)[0]
    after = fit_side(values, values, split, size, size < 0, residuals)[0]
    first, second = noise_of(residuals, zero, split), noise_of(residuals, split, size)
    return (after - before) ** 2 / (first / split + second / (size - split)), max(first, second)


@kernel()
def texture(standard: Floats, which: int) -> Floats:
    """A series whose mean tells of the waveform: its peakedness, skew or tilt, or for `which`
    from 3 on, how far it moves in 1, 2, 4 ... samples."""
    size = len(standard)
    lag = 1 << max(which - _SHAPES, 0)
    out = np.empty(size)
    for i in range(size):
        first = min(max(i - (lag + 1) // 2, 0), size - 1 - lag)
        move = standard[first + lag] - standard[first]
        if which == 0:
            out[i] = abs(standard[i])
        elif which == 1:
            out[i] = standard[i] * abs(standard[i])
        elif which == 2:
            out[i] = move * abs(move)
        else:
            out[i] = abs(move)
    return out


def textures(shorter_side: int) -> list[tuple[int, int]]:
    """Those that fit: each `which` of `texture`, and the samples by which it blurs a change."""
    longest = min(shorter_side // 8, _LONGEST_LAG)
    lags = [(_SHAPES + power, 1 << power) for power in range(longest.bit_length())]
    return [(which, 1) for which in range(_SHAPES)] + lags


@kernel()
def plausible(times: Floats, values: Floats, sloped: bool, noise: float) -> tuple[int, int]:
    """The first and last split at which two levels, or two lines, fit nearly as well as any."""
    size = len(values)
    errors = np.zeros(size + 1)
    for backward in range(2):
        mean = middle = spread = product = squares = 0.0
        for count in range(1, size):
            i = size - count if backward else count - 1
            step, lapse = values[i] - mean, times[i] - middle
            mean += step / count
            middle += lapse / count
            squares += step * (values[i] - mean)
            spread += lapse * (times[i] - middle)
            product += lapse * (values[i] - mean)
            saved = product * product / spread if sloped and spread > 0 else 0.0
            errors[i if backward else count] += squares - saved
    least = math.inf
    for split in range(1, size):
        least = min(least, errors[split])
    first, last = size, 0
    for split in range(1, size):
        if errors[split] <= least + _PLAUSIBLE * noise + 1e-13 * size:
            first, last = min(first, split), split
    return first, last
