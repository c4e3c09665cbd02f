"""Chooses the size of the blocks, and how far each feature is believed.

A feature is *clean* if a few steps and uncorrelated noise describe it. Any change that stands out
from its noise is then real. Other features wander or repeat, and a test against their noise finds
changes everywhere. They get a floor under their variance, a share of their whole variance, so that
only what would show in a plot of the whole recording counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.detection.auto.features import features_of
from core.detection.auto.model import MIN_POINTS, Model, build_cost, fit
from core.detection.channels import without_missing_points
from core.features.average import Blocks
from core.progress import Progress
from core.series import Series

OVERVIEW_POINTS = 300
"""About what the eye resolves in a plot of the whole recording."""
_VISIBLE = 0.2
"""The floor of a feature that is not clean, as a share of its variance."""
_WHITE = 0.2
"""The most correlation between neighbouring residuals of a clean feature."""
_JUMP = 2.0
"""In standard deviations of the noise. Lines that meet more closely are tracing a curve."""
_WORTH_FINER = 1.25
"""Finer blocks must show this many times as many clean changes."""


@dataclass(frozen=True, eq=False)
class Scale:
    blocks: Blocks
    series: Series
    floors: Floats
    clean_changes: int


def best_scale(candidates: Sequence[Blocks], progress: Progress) -> Scale:
    """`candidates` go from coarse to fine."""
    shares = np.cumsum([0] + [len(blocks.centres) for blocks in candidates])
    shares = shares / shares[-1]
    best = _judge(candidates[0], progress.part(0, shares[1]))
    for number, blocks in enumerate(candidates[1:], 1):
        scale = _judge(blocks, progress.part(shares[number], shares[number + 1]))
        if scale.clean_changes > _WORTH_FINER * best.clean_changes + 1:
            best = scale
    return best


def _judge(blocks: Blocks, progress: Progress) -> Scale:
    features = features_of(blocks, progress)
    series, floors, most = features.series, features.floors.copy(), 0
    for row in range(series.width):
        meter = progress.part(row / series.width, (row + 1) / series.width)
        alone = without_missing_points(series.features([row]), partial_will_do=True)
        count = _clean_changes(alone, floors[row : row + 1], meter)
        if count is None:
            # More points would otherwise give the same wandering more weight.
            crowding = max(1, alone.size / OVERVIEW_POINTS)
            floors[row] = max(floors[row], _VISIBLE * crowding * alone.values.var())
        else:
            most = max(most, count)
    return Scale(blocks, series, floors, most)


def _clean_changes(series: Series, floor: Floats, progress: Progress) -> int | None:
    """The number of changes in one feature, or None if it is not clean."""
    if series.size < 2 * MIN_POINTS:
        return 0
    fits = {
        model: fit(build_cost(series, model, floor, progress.aside()), progress.aside())
        for model in Model
    }
    model = min(fits, key=lambda model: fits[model][1])
    changes = fits[model][0].changes
    values = series.values[0]
    firsts = np.append(0, changes)
    fitted = _fitted(values, series.times if model is Model.TREND else None, firsts)
    residuals = values - fitted
    variances = _segment_means(residuals**2, firsts) + floor[0]
    residuals /= np.sqrt(variances)
    if residuals[1:] @ residuals[:-1] > _WHITE * max(residuals @ residuals, len(values) / 4):
        return None
    if model is Model.TREND:
        expected = 2 * fitted[changes - 1] - fitted[changes - 2]
        jumps = np.abs(fitted[changes] - expected) > _JUMP * np.sqrt(variances[changes - 1])
        if jumps.sum() < len(changes) / 2:
            return None
    return len(changes)


def _segment_means(values: Floats, firsts: Ints) -> Floats:
    """For each point, the mean of its segment."""
    lengths = np.diff(firsts, append=len(values))
    return np.repeat(np.add.reduceat(values, firsts) / lengths, lengths)


def _fitted(values: Floats, times: Floats | None, firsts: Ints) -> Floats:
    """Each segment's mean, or with `times` its least-squares line."""
    means = _segment_means(values, firsts)
    if times is None:
        return means
    offsets = times - _segment_means(times, firsts)
    spreads = _segment_means(offsets**2, firsts)
    slopes = _segment_means(offsets * (values - means), firsts) / np.where(spreads, spreads, 1)
    return np.asarray(means + slopes * offsets)
