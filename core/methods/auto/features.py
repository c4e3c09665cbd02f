"""The features of blocks: each channel's level and spread, and its texture where that varies."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from core.arrays import Bools, Floats, median, quantile
from core.methods.auto.outliers import noisiness, tamed
from core.methods.auto.texture import Probe
from core.methods.shared.channels import without_missing_points
from core.noise import noise_scale, rounding_variance
from core.preprocessing.average import Blocks
from core.series import Series

OVERVIEW_POINTS = 300
"""About what the eye resolves in a plot of the whole recording."""
SPREAD_FROM = 4
"""Samples to a block. The spread of fewer says next to nothing."""
_NOISE_FLOOR = 0.25
"""A share of the noise variance: a few points that agree by chance are no segment."""
_QUIET = 0.01
"""A share of the mean variance within blocks. All blocks that are quieter than this are alike."""
_SLOPE = 0.1
"""The share of the squared move between blocks that a slope alone puts inside one, about 1/12."""
_MANY_MOVES = 20
"""Only a channel that moves often shows by its smallest move that it is quantised."""
_FLOAT32 = 2.0**-23
_FEWEST_STAIRS = 6
_STILL = 0.1
"""The share of samples that move. With more, noise blurs the stairs and means can see past them."""
_UNSEEN = 4.0
"""The variance, in squared stairs, within which such a channel shows nothing."""
_LONG = 2.5
"""Times a usual block's duration; a last block with the remainder is up to twice as long."""


class Aspect(StrEnum):
    """The kind of change that a feature can show."""

    LEVEL = "level"
    SPREAD = "spread"
    RHYTHM = "rhythm"
    RELATION = "correlation"


@dataclass(frozen=True, eq=False)
class BlockFeature:
    """One number for each block, such as a channel's level or spread."""

    aspect: Aspect
    rows: tuple[int, ...]
    """The rows of its channels in the blocks."""
    values: Floats
    """One for each block, in units of the noise; NaN where missing."""
    unit: float
    origin: float
    least: float
    """The variance that its values cannot resolve, in their original unit."""
    probe: Probe | None = None

    @property
    def textured(self) -> bool:
        """Whether it is one of many features that were tried, in which size plays no part."""
        return self.aspect in (Aspect.RHYTHM, Aspect.RELATION)

    @property
    def floor(self) -> float:
        """The least floor of a segment's variance."""
        return max(self.noise_floor, self.least / self.unit**2)

    @cached_property
    def noise_floor(self) -> float:
        values = self.values[~np.isnan(self.values)]
        return max(_NOISE_FLOOR * noisiness(values), rounding_variance(values)) or 1.0

    def with_values(self, original: Floats) -> "BlockFeature":
        present = ~np.isnan(original)
        origin = float(original[present].mean())
        unit = noise_scale(original[present] - origin)
        return replace(self, values=(original - origin) / unit, unit=unit, origin=origin)

    def less(self, cycles: Floats) -> "BlockFeature":
        return self.with_values((self.values - cycles) * self.unit + self.origin)

    def tamed(self) -> "BlockFeature":
        values, present = self.values.copy(), ~np.isnan(self.values)
        values[present] = tamed(values[present])
        return replace(self, values=values)


def series_of(blocks: Blocks, features: Collection[BlockFeature]) -> Series:
    """The features side by side, without the blocks in which all are missing."""
    values = np.array([feature.values for feature in features])
    names = tuple(blocks.channels[feature.rows[0]] for feature in features)
    series = replace(blocks.series(), values=values, channels=names)
    return without_missing_points(series, partial_will_do=True)


def quantisation_variances(blocks: Blocks) -> Floats:
    """The variance that rounding to its smallest move puts in each channel."""
    credible = np.minimum(blocks.moves / _MANY_MOVES, 1) ** 2
    # More blocks would otherwise give the same stairs more weight.
    unseen = _UNSEEN * max(1, len(blocks.centres) / OVERVIEW_POINTS)
    return np.asarray(
        np.where(are_rounded(blocks), unseen, credible / 12) * blocks.smallest_moves**2
    )


def are_rounded(blocks: Blocks) -> Bools:
    """The channels that are smooth curves which rounding has turned into stairs."""
    ticks, means = blocks.smallest_moves, blocks.means
    lowest, highest = np.fmin.reduce(means, axis=1), np.fmax.reduce(means, axis=1)
    by_float32 = ticks <= _FLOAT32 * np.maximum(-lowest, highest)
    by_float32 &= np.frexp(ticks)[0] == 0.5
    travelled = np.nansum(np.abs(np.diff(means)), axis=1)
    by_ticks = (blocks.moves >= _MANY_MOVES) & (travelled <= 1.5 * blocks.moves * ticks)
    by_ticks &= highest - lowest >= _FEWEST_STAIRS * ticks
    return np.asarray(
        (by_float32 | by_ticks) & (blocks.moves <= _STILL * blocks.counts.sum(axis=1))
    )


def moments_of(blocks: Blocks) -> Iterator[BlockFeature]:
    """Each channel's mean and then, if the blocks are long enough, its log variance."""
    whole = ~_across_long_gaps(blocks)
    for row, quantisation in enumerate(quantisation_variances(blocks)):
        counts = blocks.counts[row]
        usual = median(counts[counts > 0])
        # A block that is mostly missing is noisier than the rest, which would look like a change.
        filled = counts >= usual / 2
        filled = filled & whole if (filled & whole).any() else filled
        means = np.where(filled, blocks.means[row], np.nan)
        yield new_feature(Aspect.LEVEL, (row,), means, quantisation)
        variances = np.where(filled, blocks.variances[row], np.nan)
        if usual >= SPREAD_FROM and variances[filled].any():
            moves = np.diff(means[filled], prepend=means[filled][0]) ** 2
            sloping = _SLOPE * np.minimum(moves, quantile(moves, 0.98)).mean()
            quiet = max(_QUIET * variances[filled].mean(), 3 * quantisation, sloping)
            # The log variance of m normal samples has the variance 2 / m.
            yield new_feature(Aspect.SPREAD, (row,), np.log(variances + quiet), 2 / usual)


def new_feature(
    aspect: Aspect, rows: tuple[int, ...], values: Floats, least: float
) -> BlockFeature:
    """A feature from raw values, which it rescales to units of their noise."""
    return BlockFeature(aspect, rows, values, 1.0, 0.0, least).with_values(values)


def _across_long_gaps(blocks: Blocks) -> Bools:
    """The few blocks that last far longer than the rest. They mix two distant times."""
    spans = blocks.time.time_at(blocks.edges[1:] - 1) - blocks.time.time_at(blocks.edges[:-1])
    return np.asarray(spans > _LONG * quantile(spans, 0.9))
