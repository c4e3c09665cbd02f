"""The features of blocks: each channel's level and spread, and its texture where that varies."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from core.arrays import Bools, Floats
from core.detection.auto.strays import noisiness, without_strays
from core.detection.auto.texture import Measure, Probe, Texture
from core.detection.channels import without_missing_points
from core.features.average import Blocks
from core.noise import noise_scale, rounding_variance
from core.series import Series

SPREAD_FROM = 4
"""Samples to a block. The spread of fewer says next to nothing."""
_NOISE_FLOOR = 0.25
"""Of the noise variance: a few points that agree by chance are no segment."""
_QUIET = 0.01
"""Of the mean variance within blocks. All blocks that are quieter than this are alike. The same
share of a channel's whole variance is the least in which a rhythm would show in a plot."""
_SLOPE = 0.1
"""Of the squared move between blocks: the variance that a slope alone puts inside one, 1/12."""
_MANY_MOVES = 20
"""Only a channel that moves often shows by its smallest move that it is quantised."""
_LONG = 2.5
"""Times a usual block's duration; a last block with the remainder is up to twice as long."""
_TURNS_BACK = -0.1
"""An overall agreement below this shows that a channel swings about a level at that lag."""
_SLIGHT = 0.05
"""Measures of texture run from -1 to 1, and differences below this are not worth a mark."""
_PROMISING = 4.0
"""Standard errors between two neighbouring stretches, below which a texture is not examined."""
_SLOPE_CORRELATION = 0.2
_MOST_TEXTURES = 24


class Aspect(StrEnum):
    LEVEL = "level"
    SPREAD = "spread"
    RHYTHM = "rhythm"
    RELATION = "correlation"


@dataclass(frozen=True, eq=False)
class Feature:
    aspect: Aspect
    rows: tuple[int, ...]
    """Of its channels in the blocks."""
    values: Floats
    """One for each block, in units of the noise; NaN where missing."""
    unit: float
    origin: float
    least: float
    """The variance that its values cannot resolve, in their original unit."""
    probe: Probe | None = None
    measure: Measure = Measure.AGREEMENT

    @property
    def floor(self) -> float:
        """The least floor of a segment's variance."""
        values = self.values[~np.isnan(self.values)]
        noise = _NOISE_FLOOR * noisiness(values)
        return max(noise, self.least / self.unit**2, rounding_variance(values)) or 1.0

    def with_values(self, original: Floats) -> "Feature":
        present = ~np.isnan(original)
        origin = float(original[present].mean())
        unit = noise_scale(original[present] - origin)
        return replace(self, values=(original - origin) / unit, unit=unit, origin=origin)

    def less(self, cycles: Floats) -> "Feature":
        return self.with_values((self.values - cycles) * self.unit + self.origin)

    def tamed(self) -> "Feature":
        values, present = self.values.copy(), ~np.isnan(self.values)
        values[present] = without_strays(values[present])
        return replace(self, values=values)


def series_of(blocks: Blocks, features: Collection[Feature]) -> Series:
    values = np.array([feature.values for feature in features])
    names = tuple(blocks.channels[feature.rows[0]] for feature in features)
    series = replace(blocks.series(), values=values, channels=names)
    return without_missing_points(series, partial_will_do=True)


def quantisation_variances(blocks: Blocks) -> Floats:
    credible = np.minimum(blocks.moves / _MANY_MOVES, 1) ** 2
    return np.asarray(credible * blocks.smallest_moves**2 / 12)


def moments_of(blocks: Blocks) -> Iterator[Feature]:
    """Each channel's mean and then, if the blocks are long enough, its log variance."""
    whole = ~_across_long_gaps(blocks)
    for row, quantisation in enumerate(quantisation_variances(blocks)):
        counts = blocks.counts[row]
        usual = np.median(counts[counts > 0])
        # A block that is mostly missing is noisier than the rest, which would look like a change.
        filled = counts >= usual / 2
        filled = filled & whole if (filled & whole).any() else filled
        means = np.where(filled, blocks.means[row], np.nan)
        yield _feature(Aspect.LEVEL, (row,), means, quantisation)
        variances = np.where(filled, blocks.variances[row], np.nan)
        if usual >= SPREAD_FROM and variances[filled].any():
            moves = np.diff(means[filled], prepend=means[filled][0]) ** 2
            sloping = _SLOPE * np.minimum(moves, np.quantile(moves, 0.98)).mean()
            quiet = max(_QUIET * variances[filled].mean(), 3 * quantisation, sloping)
            # The log variance of m normal samples has the variance 2 / m.
            yield _feature(Aspect.SPREAD, (row,), np.log(variances + quiet), 2 / usual)


def textures_of(
    blocks: Blocks, texture: Texture, rows: list[int], aspects: Collection[Aspect]
) -> tuple[list[Feature], int]:
    """Those most likely to hold a change, and how many there were to choose from.

    `rows` are those of the blocks' channels among the texture's.
    """
    lively = {row: own for own, row in enumerate(rows) if _lively(blocks, own)}
    swings = {
        each.first: each.lag
        for each in texture.probes
        if not each.paired and each.first in lively and texture.overall(each) < _TURNS_BACK
    }
    scored: list[tuple[float, Feature]] = []
    count = 0
    for probe in texture.probes:
        aspect = Aspect.RELATION if probe.paired else Aspect.RHYTHM
        reach = min(swings.get(probe.first, 0), swings.get(probe.second, 0))
        if aspect not in aspects or probe.lag > min(reach, longest_lag(blocks.stride)):
            continue
        means = texture.in_blocks(probe, blocks.edges)
        own = tuple(dict.fromkeys((lively[probe.first], lively[probe.second])))
        for measure in [Measure.AGREEMENT] if probe.paired else Measure:
            if measure is Measure.SKEW and _follows_slope(means[measure], probe, blocks, own[0]):
                continue
            count += 1
            if (score := _contrast(means[measure])) > _PROMISING:
                feature = _feature(aspect, own, means[measure], _SLIGHT**2)
                scored.append((score, replace(feature, probe=probe, measure=measure)))
    scored.sort(key=lambda each: -each[0])
    return [feature for _, feature in scored[:_MOST_TEXTURES]], count


def longest_lag(stride: int) -> int:
    """Slower rhythms show in the blocks' means, and a step would disturb a whole segment's moves."""
    return max(2 * stride, 8)


def _feature(aspect: Aspect, rows: tuple[int, ...], values: Floats, least: float) -> Feature:
    return Feature(aspect, rows, values, 1.0, 0.0, least).with_values(values)


def _follows_slope(skews: Floats, probe: Probe, blocks: Blocks, row: int) -> bool:
    """A step or a slope has a skew too, which says nothing of a waveform."""
    if probe.lag > blocks.stride / 2 or len(skews) < 3:
        return True
    slopes = np.gradient(blocks.means[row])
    known = ~np.isnan(skews + slopes)
    if not known.any():
        return True
    skews, slopes = skews[known] - skews[known].mean(), slopes[known] - slopes[known].mean()
    return bool(skews @ slopes > _SLOPE_CORRELATION * np.linalg.norm(skews) * np.linalg.norm(slopes))


def _lively(blocks: Blocks, row: int) -> bool:
    filled = blocks.counts[row] > 0
    means, variances = blocks.means[row, filled], blocks.variances[row, filled]
    local = np.median(variances + np.diff(means, prepend=means[0]) ** 2 / 2)
    return bool(local > _QUIET * (means.var() + variances.mean()))


def _contrast(values: Floats) -> float:
    """The largest difference between two neighbouring stretches, in standard errors."""
    values = values[~np.isnan(values)]
    totals, largest, length = np.append(0, np.cumsum(values)), 0.0, 4
    while 2 * length <= len(values):
        sums = totals[length:] - totals[:-length]
        steps = np.abs(sums[length:] - sums[:-length])
        largest, length = max(largest, float(steps.max()) / (2 * length) ** 0.5), 2 * length
    return largest / (np.mean(np.diff(values) ** 2) / 2 + _SLIGHT**2) ** 0.5 if largest else 0.0


def _across_long_gaps(blocks: Blocks) -> Bools:
    """The few blocks that last far longer than the rest. They mix two distant times."""
    spans = blocks.time.time_at(blocks.edges[1:] - 1) - blocks.time.time_at(blocks.edges[:-1])
    return np.asarray(spans > _LONG * np.quantile(spans, 0.9))
