"""Picks, from all that `Texture` measured, the few features that may hold a change."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.arrays import Bools, Floats, median
from core.jit.compiled import FLOAT, FLOATS, typed_kernel
from core.jit.operations import larger
from core.methods.auto.features import Aspect, BlockFeature, are_rounded, new_feature
from core.methods.auto.texture import Texture
from core.preprocessing.average import Blocks

_VISIBLE = 0.01
"""The least share of a channel's variance in which a rhythm would show in a plot."""
_FEWEST_LAGS = 64
"""In a shorter recording, a lag has too few separate moves to tell a change from chance."""
_STEP = 6.0
"""Times the median move of a channel's level."""
_TURNS_BACK = -0.1
"""An overall agreement below this shows that a channel swings about a level at that lag."""
_SMOOTH = 0.7
"""Above this, a lag only sees a smooth curve, or the lines that a logger drew between readings."""
_SLIGHT = 0.05
"""Agreements run from -1 to 1, and differences below this are not worth a mark."""
PROMISING = 4.0
"""Standard errors between two neighbouring stretches, below which a texture is not examined."""
_MOST_TEXTURES = 24


def textures_of(
    blocks: Blocks, texture: Texture, rows: list[int], aspects: Collection[Aspect]
) -> tuple[list[BlockFeature], int]:
    """Those most likely to hold a change, and how many there were to choose from.

    `rows` are those of the blocks' channels among the texture's.
    """
    lively = {rows[own]: own for own in lively_rows(blocks)}
    swings = {
        each.first: each.lag
        for each in texture.probes
        if not each.paired and each.first in lively and texture.overall(each) < _TURNS_BACK
    }
    steps = {row: _steps(blocks, row) for row in lively.values()}
    longest = min(longest_lag(blocks.stride), (blocks.edges[-1] - blocks.edges[0]) / _FEWEST_LAGS)
    scored: list[tuple[float, BlockFeature]] = []
    count, cells = 0, texture.cells_at(blocks.edges)
    for probe in texture.probes:
        aspect = Aspect.RELATION if probe.paired else Aspect.RHYTHM
        reach = min(swings.get(probe.first, 0), swings.get(probe.second, 0))
        if aspect not in aspects or probe.lag > min(reach, longest):
            continue
        if not probe.paired and texture.overall(probe) > _SMOOTH:
            continue
        means = texture.in_blocks(probe, cells)
        own = tuple(dict.fromkeys((lively[probe.first], lively[probe.second])))
        # Moves that straddle a step would pass for a brief change of rhythm.
        if len(straddled := np.flatnonzero(steps[own[0]] | steps[own[-1]])[:, None]):
            width = probe.lag // blocks.stride
            means[np.clip(straddled + np.arange(-width, width + 1), 0, len(means) - 1)] = np.nan
        count += 1
        if (score := contrast(means, _SLIGHT)) > PROMISING:
            scored.append(
                (score, replace(new_feature(aspect, own, means, _SLIGHT**2), probe=probe))
            )
    scored.sort(key=lambda each: -each[0])
    return [feature for _, feature in scored[:_MOST_TEXTURES]], count


def longest_lag(stride: int) -> int:
    """Slower rhythms show in the blocks' means."""
    return max(2 * stride, 8)


def lively_rows(blocks: Blocks) -> list[int]:
    """The channels whose quick moves are their own, and large enough to show in a plot."""
    return [row for row in np.flatnonzero(~are_rounded(blocks)).tolist() if _lively(blocks, row)]


def _lively(blocks: Blocks, row: int) -> bool:
    filled = blocks.counts[row] > 0
    means, variances = blocks.means[row, filled], blocks.variances[row, filled]
    local = median(variances + np.diff(means, prepend=means[0]) ** 2 / 2)
    return bool(local > _VISIBLE * (means.var() + variances.mean()))


def contrast(values: Floats, slight: float) -> float:
    """The largest difference between two neighbouring stretches, in standard errors."""
    return float(_contrast(values[~np.isnan(values)], slight))


@typed_kernel(FLOAT(FLOATS, FLOAT))
def _contrast(values: Floats, slight: float) -> float:
    """Turns `values` into their running totals."""
    moves = 0.0
    for i in range(1, len(values)):
        moves += (values[i] - values[i - 1]) ** 2
    for i in range(1, len(values)):
        values[i] += values[i - 1]
    largest, length = 0.0, 4
    while 2 * length <= len(values):
        step = abs(values[2 * length - 1] - 2 * values[length - 1])
        for i in range(len(values) - 2 * length):
            first, middle = values[i], values[np.uint64(i + length)]
            step = larger(step, abs(values[np.uint64(i + 2 * length)] - middle - (middle - first)))
        largest, length = max(largest, step / math.sqrt(2 * length)), 2 * length
    return largest / math.sqrt(moves / (len(values) - 1) / 2 + slight**2) if largest else 0.0


def _steps(blocks: Blocks, row: int) -> Bools:
    """The blocks across which the level moves further than the samples in them do."""
    means = np.concatenate([blocks.means[row, :1], blocks.means[row], blocks.means[row, -1:]])
    moves = np.nan_to_num(np.abs(means[2:] - means[:-2]))
    return np.asarray((moves > _STEP * median(moves)) & (moves**2 > blocks.variances[row]))
