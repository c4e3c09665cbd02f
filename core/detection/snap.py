"""Finds the best place for one mark, near where a person put it."""

import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Ints
from core.compiled import watching
from core.costs.base import Cost
from core.costs.registry import COSTS
from core.detection.auto.features import features_of
from core.detection.auto.model import Model, build_cost
from core.detection.channels import (
    chosen_channels,
    finest_time,
    without_idle_channels,
    without_missing_points,
)
from core.detection.settings import Settings
from core.errors import CpdError
from core.features.average import Blocks, summarise
from core.features.chain import apply_chain
from core.features.scale import scaled_series
from core.features.times import samples_at
from core.parameters import Options
from core.progress import Progress
from core.recording.model import Channel, Recording
from core.series import Series

_CELLS = 1 << 17
"""Points times channels in one look. More than that are averaged, and then looked at again."""
_FEWEST_POINTS = 1024
_AUTO_CONTEXT = 200
"""Samples on each side. Further away, drift and unmarked changes would pull on the split."""


def best_place_near(
    recording: Recording,
    settings: Settings,
    start: float,
    stop: float,
    time: float,
    radius: float,
    progress: Progress | None = None,
) -> float:
    """The time of the best single split of [start, stop) within `radius` seconds of `time`."""
    progress = progress or Progress()
    options = settings.options
    channels: Sequence[Channel] = chosen_channels(recording, options["channels"])
    recorded = finest_time(channels)
    if options["steps"]:
        with watching(progress):
            channels = apply_chain(channels, options["steps"], (start, stop), progress, hold=False)
    base = finest_time(channels)
    slack = 1e-4 * base.period
    moments = [start - slack, stop - slack, time - radius - slack, time + radius + slack]
    first, end, low, high = base.index_from(np.clip(moments, -1, base.last + base.period)).tolist()
    low, high = max(low, first + 1), min(high, end)
    points = max(_CELLS // len(channels), _FEWEST_POINTS)
    with watching(progress):
        while low < high:
            context = max(high - low, points // 3 if options.get("cost") else _AUTO_CONTEXT)
            left, right = max(first, low - context), min(end, high + context)
            stride = math.ceil((right - left) / points)
            edges = np.append(np.arange(left, right, stride), right)
            best = _best_split(
                channels, edges, low - stride + 1, high + stride - 1, options, progress
            )
            if best is None:
                break
            if stride == 1:
                return float(recorded.time_at(samples_at(np.array([best]), base, recorded)[0]))
            low, high = max(low, best - 2 * stride), min(high, best + 2 * stride + 1)
    raise CpdError("There is no place for a change near this mark; move it by hand instead.")


def _best_split(
    channels: Sequence[Channel],
    edges: Ints,
    low: int,
    high: int,
    options: Options,
    progress: Progress,
) -> int | None:
    blocks = summarise(channels, finest_time(channels), edges, progress.part(0, 0.5))
    if not blocks.moves.any():
        return None
    series, costs = _costs(blocks, options, progress.part(0.5, 1))
    best, least = None, math.inf
    for cost in costs:
        splits = np.arange(cost.shortest, series.size - cost.shortest + 1)
        splits = splits[(low <= series.starts[splits]) & (series.starts[splits] < high)]
        if len(splits):
            totals = cost.segments(np.zeros_like(splits), splits, progress)
            totals += cost.segments(splits, np.full_like(splits, series.size), progress)
            if (total := totals.min() + 2 * cost.usual_penalty) < least:
                best, least = int(series.starts[splits[totals.argmin()]]), total
    return best


def _costs(blocks: Blocks, options: Options, progress: Progress) -> tuple[Series, list[Cost]]:
    """The cost of the settings, or else the automatic method's models, of which the better wins."""
    if options.get("cost") is None:
        features = features_of(blocks.channel_rows(np.flatnonzero(blocks.moves).tolist()), progress)
        series = features.series
        return series, [build_cost(series, model, features.floors, progress) for model in Model]
    entry = COSTS[options["cost"]]
    series = scaled_series(without_idle_channels(blocks.series(), progress)[0], options, progress)
    series = without_missing_points(series, entry.takes_missing)
    return series, [entry.build(series, options, progress)] if series.size > 1 else []
