"""The main rhythm of a stretch of samples, if it has one."""

import numpy as np

from core.arrays import Floats

_FEWEST_CYCLES = 3
_PADDING = 4
_LEAST_SHARE = 0.25
"""The share of the power that must lie within a sixth of the peak's frequency."""
_PROMINENCE = 4.0
"""Over the power well below the peak, which red noise never reaches, and well above it."""


def main_rhythm(values: Floats) -> float | None:
    """In cycles a sample. `values` have a mean of zero."""
    size = len(values)
    power = np.abs(np.fft.rfft(values * np.hanning(size), _PADDING * size)) ** 2
    sums = np.concatenate([[0], np.cumsum(power)])
    bins = np.arange(_FEWEST_CYCLES * _PADDING, len(power))
    if not len(bins) or not sums[-1]:
        return None
    reach = np.maximum(bins // 6, _PADDING)
    lows, highs = bins - reach, np.minimum(bins + reach + 1, len(power))
    inside = sums[highs] - sums[lows]
    best = int(np.argmax(inside / np.sqrt(reach)))
    low, high, density = lows[best], highs[best], inside[best] / (highs[best] - lows[best])
    flanks = power[low // 3 : low - _PADDING], power[high + _PADDING : 2 * high]
    around = max(float(flank.mean()) for flank in flanks if len(flank))
    # With few cycles a peak is a few bins wide, and chance makes high ones.
    needed = _PROMINENCE * (1 + 8 * _PADDING / (high - low))
    if inside[best] < _LEAST_SHARE * sums[-1] or density < needed * around:
        return None
    weights = power[low:high] ** 2
    return float(weights @ np.arange(low, high) / weights.sum() / (_PADDING * size))
