"""How strong each change is, and in which channels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from core.arrays import Floats, Singles
from core.costs.base import Cost
from core.detection.method import Analysis
from core.progress import Progress
from core.searches.base import Segmentation


@dataclass(frozen=True, eq=False)
class Evidence:
    """For the changes of one segmentation: the cost each saves, in usual penalties."""

    strengths: Floats
    by_channel: Singles
    """A row for each change, a column for each of `channels`."""
    channels: tuple[str, ...]

    def changed_channels(self) -> list[tuple[str, ...]]:
        """Those that would show the change alone, or else those near the strongest."""
        enough = np.minimum(self.by_channel.max(axis=1, keepdims=True) / 2, 1)
        counts = (self.by_channel >= enough).sum(axis=1).tolist()
        orders = np.argsort(-self.by_channel, axis=1, kind="stable").tolist()
        return [
            tuple(self.channels[column] for column in order[:count])
            for order, count in zip(orders, counts, strict=True)
        ]


def weigh(analysis: Analysis, path: Sequence[Segmentation], progress: Progress) -> list[Evidence]:
    """All steps at once, because each channel's cost is built only to be used here."""
    series = analysis.series
    bounds = [np.concatenate([[0], step.changes, [series.size]]) for step in path]
    starts = np.concatenate([points[:-2] for points in bounds])
    splits = np.concatenate([points[1:-1] for points in bounds])
    ends = np.concatenate([points[2:] for points in bounds])

    def strengths(cost: Cost, meter: Progress) -> Floats:
        return np.maximum(cost.gains(starts, splits, ends, meter), 0) / cost.usual_penalty

    channels = tuple(dict.fromkeys(series.channels))
    overall = strengths(analysis.solver.problem.cost, progress.aside())
    by_channel = np.ones((len(splits), len(channels)), np.float32)
    if analysis.cost_of and len(channels) > 1 and len(splits):
        for column, channel in enumerate(channels):
            features = [row for row, name in enumerate(series.channels) if name == channel]
            share = column / len(channels), (column + 1) / len(channels)
            cost = analysis.cost_of(features, progress.part(*share))
            by_channel[:, column] = strengths(cost, progress.aside())
    cuts = pairwise(accumulate((step.count for step in path), initial=0))
    return [Evidence(overall[a:b], by_channel[a:b], channels) for a, b in cuts]
