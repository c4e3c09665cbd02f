"""What the methods share that compare whole points with each other, and so take no cost."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.costs.base import CostEntry
from core.costs.mean import MEAN
from core.methods.shared.searched import read_series
from core.parameters import Options
from core.preprocessing.scale import SCALE
from core.progress import Progress
from core.recording.model import Channel
from core.selection.registry import RULES
from core.series import Series

SCALE_BY_NOISE = replace(SCALE, default="noise")
REFUSED_RULES = dict.fromkeys(RULES.keys() - {"bic", "elbow"}, "does not minimise a likelihood")


def complete_series(
    channels: Sequence[Channel], options: Options, progress: Progress, entry: CostEntry = MEAN
) -> tuple[Series, list[str]]:
    """The points at which every channel has a value, and the warnings."""
    return read_series(channels, replace(entry, takes_missing=False), options, progress)


def samples_per_point(series: Series) -> int:
    """The usual samples between points, which exceeds the stride beside a slower channel."""
    step = max(1, series.size // 1000)
    return max(1, int(np.median(series.starts[1::step] - series.starts[:-1:step])))


def round_length(least: float) -> int:
    """The first of 1, 2, 4, 5, 10, 20, 25, 40, 50, 100, ... that is not less."""
    power = 10 ** max(0, math.floor(math.log10(max(least, 1))) - 1)
    lengths = (power * leading for leading in (1, 2, 4, 5, 10, 20, 25, 40, 50, 100))
    return int(next(length for length in lengths if length >= least))
