"""The automatic method's models for a short stretch that is known to hold one change."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.methods.auto.features import Aspect, moments_of, series_of
from core.methods.auto.model import Model
from core.methods.auto.texture import Texture
from core.methods.auto.texture_features import textures_of
from core.preprocessing.average import Blocks
from core.series import Series

LONGEST_LAG = 16


def local_models(blocks: Blocks, texture: Texture) -> tuple[Series, list[Sequence[Model]]]:
    """The features, and their models without and with slopes."""
    rows = np.flatnonzero(blocks.moves).tolist()
    blocks = blocks.channel_rows(rows)
    found = [*moments_of(blocks), *textures_of(blocks, texture, rows, list(Aspect))[0]]
    features = [feature.tamed() for feature in found]
    # Neighbouring samples share their moves, so a long lag says less than their number suggests.
    flat = [
        Model(each.floor, weight=min(blocks.stride / (2 * each.probe.lag), 1), bounded=True)
        if each.probe
        else Model(each.floor)
        for each in features
    ]
    sloped = [replace(model, sloped=not model.bounded) for model in flat]
    return series_of(blocks, features), [flat, sloped]
