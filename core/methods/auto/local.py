"""The automatic method's models for a short stretch that is known to hold one change."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Ints
from core.costs.base import Cost
from core.methods.auto.features import Aspect, moments_of, series_of
from core.methods.auto.model import FeatureModel, build_cost
from core.methods.auto.texture import Texture
from core.methods.auto.texture_features import textures_of
from core.methods.base import LocalCosts
from core.methods.shared.channels import finest_time
from core.preprocessing.average import summarise
from core.progress import Progress
from core.recording.model import Channel

_LONGEST_LAG = 16


def local_costs(channels: Sequence[Channel], edges: Ints, progress: Progress) -> LocalCosts | None:
    """The features of the blocks between `edges`, and their costs without and with slopes."""
    time = finest_time(channels)
    texture = Texture(channels, time, edges, _LONGEST_LAG)
    blocks = summarise(channels, time, edges, progress, texture.hear)
    if not (rows := np.flatnonzero(blocks.moves).tolist()):
        return None
    blocks = blocks.channel_rows(rows)
    found = [*moments_of(blocks), *textures_of(blocks, texture, rows, list(Aspect))[0]]
    features = [feature.tamed() for feature in found]
    # Neighbouring samples share their moves, so a long lag says less than their number suggests.
    flat = [
        FeatureModel(each.floor, weight=min(blocks.stride / (2 * each.probe.lag), 1), bounded=True)
        if each.probe
        else FeatureModel(each.floor)
        for each in features
    ]
    sloped = [replace(model, sloped=not model.bounded) for model in flat]
    series = series_of(blocks, features)

    def cost(models: Sequence[FeatureModel], rows: list[int]) -> Cost:
        return build_cost(series.features(rows), [models[row] for row in rows], progress.aside())

    return series, [partial(cost, flat), partial(cost, sloped)]
