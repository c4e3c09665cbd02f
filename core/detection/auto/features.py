"""The features of blocks: each channel's mean and the logarithm of its spread."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Bools, Floats
from core.detection.channels import without_missing_points
from core.features.average import Blocks
from core.noise import noise_scale, rounding_variance
from core.progress import Progress
from core.series import Series

_SPREAD_FROM = 4
"""Samples to a block. The spread of fewer says next to nothing."""
_NOISE_FLOOR = 0.25
"""Of the noise variance: a few points that agree by chance are no segment."""
_QUIET = 0.01
"""Of the mean variance within blocks. All blocks that are quieter than this are alike."""
_MANY_MOVES = 20
"""Only a channel that moves often shows by its smallest move that it is quantised."""
_LONG = 2.5
"""Times a usual block's duration; a last block with the remainder is up to twice as long."""
_STRAY = 4.0
"""In standard deviations of the noise."""


@dataclass(frozen=True, eq=False)
class Features:
    series: Series
    """Each feature is in units of its noise."""
    floors: Floats
    """For each feature, the least floor of a segment's variance."""


def quantisation_variances(blocks: Blocks) -> Floats:
    credible = np.minimum(blocks.moves / _MANY_MOVES, 1) ** 2
    return np.asarray(credible * blocks.smallest_moves**2 / 12)


def features_of(blocks: Blocks, progress: Progress) -> Features:
    rows, names, floors = [], [], []
    whole = ~_across_long_gaps(blocks)
    for row, quantisation in enumerate(quantisation_variances(blocks)):
        progress.check()
        counts = blocks.counts[row]
        usual = np.median(counts[counts > 0])
        # A block that is mostly missing is noisier than the rest, which would look like a change.
        filled = counts >= usual / 2
        filled = filled & whole if (filled & whole).any() else filled
        found = [(blocks.means[row, filled], quantisation)]
        variances = blocks.variances[row, filled]
        if usual >= _SPREAD_FROM and variances.any():
            quiet = max(_QUIET * variances.mean(), 3 * quantisation)
            # The log variance of m normal samples has the variance 2 / m.
            found.append((np.log(variances + quiet), 2 / usual))
        for values, least in found:
            values = values - values.mean()
            unit = noise_scale(values)
            rows.append(np.full(len(counts), np.nan))
            rows[-1][filled] = _without_strays(values / unit)
            names.append(blocks.channels[row])
            noise = _NOISE_FLOOR * _noisiness(values)
            floors.append(max(noise, least / unit**2, rounding_variance(values / unit)) or 1.0)
    starts = blocks.edges[:-1]
    series = Series(
        np.array(rows), tuple(names), blocks.time, starts, blocks.stride, blocks.centres
    )
    return Features(without_missing_points(series, partial_will_do=True), np.array(floors))


def _across_long_gaps(blocks: Blocks) -> Bools:
    """The few blocks that last far longer than the rest. They mix two distant times."""
    spans = blocks.time.time_at(blocks.edges[1:] - 1) - blocks.time.time_at(blocks.edges[:-1])
    return np.asarray(spans > _LONG * np.quantile(spans, 0.9))


def _noisiness(values: Floats) -> float:
    """1, or less for a signal that hardly ever moves: what passes for its noise is its changes."""
    return min(1.0, 4 * float(np.count_nonzero(np.diff(values))) / max(len(values) - 1, 1))


def _without_strays(values: Floats) -> Floats:
    """Give a point that is far from both its neighbours the value of the nearer one.

    Such a point is an outlier, or a block with a change inside it. Either would otherwise get a
    short segment of its own.
    """
    if len(values) < 8:
        return values
    padded = np.pad(values, 1, mode="reflect")
    steps = np.abs(np.diff(padded))
    back, ahead = steps[:-1], steps[1:]
    nearest = np.minimum(back, ahead)
    strays = np.flatnonzero(nearest > _STRAY * _noisiness(values))
    # In a loud or steep stretch every point is far from its neighbours.
    around = sliding_window_view(np.pad(steps, 3, mode="reflect"), 8)[strays]
    strays = strays[nearest[strays] > _STRAY * np.median(around, axis=1)]
    cleaned = values.copy()
    cleaned[strays] = np.where(back < ahead, padded[:-2], padded[2:])[strays]
    return cleaned
