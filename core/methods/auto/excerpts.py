"""The parts of a recording in which cycles and shapes are sought, however long it is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.preprocessing.average import Blocks
from core.preprocessing.reading import read_samples
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase

_MOST_CHANNELS = 32
_SNIPPETS = 300
_SNIPPET_SAMPLES = 256
_HOLE = 4
"""Times the usual distance between a channel's values. A longer hole is not bridged."""
_TAIL = 0.005
"""The share of values at each end that cannot sway a channel's scale."""
_FARTHEST = 0.5
"""How far a value may lie beyond the rest, as a share of their range."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Stretches of equal length, with each channel scaled to the variance 1 and without holes."""

    values: Floats
    """Shaped (channels, stretches, points)."""
    known: Bools
    """False within the long holes."""
    samples: Ints
    """The first sample of each point, shaped (stretches, points)."""
    step: int
    """Samples to a point."""


@dataclass(frozen=True, eq=False)
class Excerpts:
    """The excerpts of some channels, which stand for all where there are many."""

    rows: list[int]
    """The channels' rows in the blocks."""
    whole: Excerpt
    """The means of the finest blocks, as one stretch."""
    snippets: Excerpt | None
    """Short runs of samples from all over the recording, if the blocks hide what is quick."""
    between: Floats
    """The share of each channel's variance that the blocks' means hold."""

    @property
    def parts(self) -> list[Excerpt]:
        """The finest first."""
        return [self.snippets, self.whole] if self.snippets else [self.whole]


def excerpts_of(channels: Sequence[Channel], finest: Blocks, progress: Progress) -> Excerpts:
    """The excerpts of a recording, whose `channels` have been summarised in `finest`."""
    rows = spread_over([*range(len(channels))], _MOST_CHANNELS)
    blocks = finest.channel_rows(rows)
    whole = _excerpt(blocks.means[:, None], blocks.edges[None, :-1], blocks.stride)
    snippets = None
    if blocks.stride > 2 and blocks.time.size >= 4 * _SNIPPET_SAMPLES:
        snippets = _snippets([channels[row] for row in rows], blocks.time, progress)
    within, between = np.nanmean(blocks.variances, axis=1), np.nanvar(blocks.means, axis=1)
    return Excerpts(rows, whole, snippets, between / np.maximum(within + between, 1e-300))


def spread_over(items: list[int], most: int) -> list[int]:
    """At most so many of the items, evenly spaced."""
    return items[:: max(math.ceil(len(items) / most), 1)]


def _snippets(channels: Sequence[Channel], time: TimeBase, progress: Progress) -> Excerpt:
    count = min(_SNIPPETS, time.size // _SNIPPET_SAMPLES)
    firsts = np.linspace(0, time.size - _SNIPPET_SAMPLES, count).astype(np.int64)
    runs = [
        read_samples(channels, time, first, first + _SNIPPET_SAMPLES, meter.aside()).values
        for first, meter in progress.over(firsts.tolist())
    ]
    return _excerpt(np.stack(runs, axis=1), firsts[:, None] + np.arange(_SNIPPET_SAMPLES), 1)


def _excerpt(values: Floats, samples: Ints, step: int) -> Excerpt:
    filled, known = zip(*(_standardised(each.ravel()) for each in values), strict=True)
    return Excerpt(np.reshape(filled, values.shape), np.reshape(known, values.shape), samples, step)


def _standardised(values: Floats) -> tuple[Floats, Bools]:
    present = np.flatnonzero(~np.isnan(values))
    if len(present) < 2:
        return np.zeros(len(values)), np.zeros(len(values), np.bool_)
    own, known = values[present], np.ones(len(values), np.bool_)
    low, high = np.quantile(own, [_TAIL, 1 - _TAIL])
    if high > low:
        own = np.clip(own, low - _FARTHEST * (high - low), high + _FARTHEST * (high - low))
    own = own - own.mean()
    own /= own.std() or 1
    if len(present) < len(values):
        spacings = np.diff(present, prepend=-1, append=len(values))
        known = spacings[present.searchsorted(np.arange(len(values)))] <= _HOLE * np.median(
            spacings
        )
        known[present] = True
        own = np.interp(np.arange(len(values)), present, own)
    return own, known
