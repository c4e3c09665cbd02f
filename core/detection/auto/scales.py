"""Chooses the size of the blocks, and how far each feature is believed.

A feature is *clean* if a few steps and uncorrelated noise describe it. Any change that stands out
from its noise is then real. Other features wander or repeat, and a test against their noise finds
changes everywhere. They get a floor under their variance, a share of their whole variance, so that
only what would show in a plot of the whole recording counts. If such a feature is crowded with
clear jumps, the floor comes from their size instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.detection.auto.cleanness import Clean, clean_fit, wander_variance
from core.detection.auto.features import features_of
from core.detection.auto.jumps import jump_sizes
from core.detection.auto.model import Model
from core.detection.channels import without_missing_points
from core.features.average import Blocks
from core.progress import Progress
from core.series import Series

OVERVIEW_POINTS = 300
"""About what the eye resolves in a plot of the whole recording."""
_VISIBLE = 0.2
"""The floor of a feature that is not clean, as a share of its variance."""
_ROOMY = 20
"""Points to a segment. With fewer, a change saves little, and finer blocks need show no more."""
_CROWDED = 15
"""So many jumps would blur into one another in the overview, or pass for its noise."""
_WORTH_FINER = 1.25
"""Finer blocks must show this many times as many clear changes."""


@dataclass(frozen=True, eq=False)
class Scale:
    blocks: Blocks
    series: Series
    floors: Floats
    clean: dict[int, Clean]
    """By the feature's row."""
    jumps: dict[int, Floats]
    """The sizes of the jumps in each feature that is not clean, if it has any."""

    @property
    def counts(self) -> list[int]:
        """Of clear changes, in each feature that has a say."""
        crowded = (len(sizes) for sizes in self.jumps.values() if len(sizes) >= _CROWDED)
        return [*crowded, *(fit.changes for fit in self.clean.values())]

    @property
    def only_steps(self) -> bool:
        return sum(fit.model is Model.LEVEL for fit in self.clean.values()) == self.series.width


def best_scale(candidates: Sequence[Blocks], progress: Progress) -> Scale:
    """`candidates` go from coarse to fine."""
    shares = np.cumsum([0] + [len(blocks.centres) for blocks in candidates])
    shares = 0.8 * shares / shares[-1]
    best = _judge(candidates[0], progress.part(0, shares[1]))
    for number, blocks in enumerate(candidates[1:], 1):
        scale = _judge(blocks, progress.part(shares[number], shares[number + 1]))
        cramped = max(best.counts, default=0) * _ROOMY > best.series.size
        needed = sum(best.counts) / _WORTH_FINER if cramped else sum(best.counts) * _WORTH_FINER + 1
        if sum(scale.counts) > needed:
            best = scale
    return replace(best, floors=_raised_floors(best, progress.part(0.8, 1)))


def _judge(blocks: Blocks, progress: Progress) -> Scale:
    features = features_of(blocks, progress)
    series, clean, jumps, wandering = features.series, {}, {}, set()
    for row, channel in enumerate(series.channels):
        progress.report(row / series.width)
        # The spread of a wandering channel follows its slope, so it is believed no further.
        if channel in wandering:
            continue
        alone = _alone(series, row)
        if found := clean_fit(alone, features.floors[[row]], progress.aside()):
            clean[row] = found
            continue
        wandering.add(channel)
        if len(sizes := jump_sizes(alone.values[0], features.floors[row])):
            jumps[row] = sizes
    return Scale(blocks, series, features.floors, clean, jumps)


def _raised_floors(scale: Scale, progress: Progress) -> Floats:
    floors = scale.floors.copy()
    for row in sorted(set(range(len(floors))) - scale.clean.keys()):
        progress.report(row / len(floors))
        alone = _alone(scale.series, row)
        # More points would otherwise give the same wandering more weight.
        crowding = max(1, alone.size / OVERVIEW_POINTS)
        visible = _VISIBLE * crowding * alone.values.var()
        if row in scale.jumps:
            # A typical jump between two equal stretches has a quarter of its square as variance.
            visible = min(visible, _VISIBLE * np.median(scale.jumps[row]) ** 2 / 4)
        floors[row] = max(floors[row], visible)
        floors[row] = max(floors[row], wander_variance(alone, floors[[row]], progress.aside()))
    return floors


def _alone(series: Series, row: int) -> Series:
    return without_missing_points(series.features([row]), partial_will_do=True)
