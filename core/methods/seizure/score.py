"""How far each second stands above its background, in natural logarithms of power."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Bools, Floats, Singles
from core.methods.seizure.features import ALPHA, DELTA, LINE, MOVEMENT, MUSCLE, Frames, measure
from core.methods.seizure.montage import sees_alpha, sees_eyes
from core.progress import Progress
from core.recording.model import Channel

_BLOCK = 30
"""Frames that share a background."""
_SIDE = 20
"""Blocks: ten minutes, whose median a seizure of up to five cannot carry with it."""
_SECTION = 120
"""Blocks that are scored at once."""
_FEWEST_QUIET = 5
_QUIET_ALLOWANCE = 0.6
"""How far the quietest few seconds of ordinary EEG lie below its median."""
_STATE = 1.5
"""How far a lasting rise lifts the background at once: as far as waking or deep sleep would."""
_LEAKS = {MUSCLE: (2, 2, 2, 2, 2), MOVEMENT: (1, 0.01, 0.001, 0, 0)}
"""What an artefact may put into each band, per hertz, for its power in its own. Muscle is about
level, and doubled for the noise of the estimate; slow waves leak through the taper."""
_ALPHA_ALLOWANCE = 1.0
_LEADERS = 3
_LOUDEST = 1.0
"""How far the first channel counts above the second, since one alone is mostly a bad electrode."""


@dataclass(frozen=True, eq=False)
class FrameScores:
    """How far each frame stands above its background, and which channels could be used."""

    by_frame: Floats
    """NaN where no channel can be used."""
    live: Bools
    """Whether each channel has any frame that can be used."""


def score(channels: Sequence[Channel], frames: Frames, progress: Progress) -> FrameScores:
    """Holds the features of one section and its surroundings, however long the recording is."""
    scores, live = np.empty(frames.size), np.zeros(len(channels), bool)
    held, first, read = np.empty((len(channels), LINE + 1, 0), np.float32), 0, 0
    for start in range(0, frames.size, _SECTION * _BLOCK):
        stop = min(start + _SECTION * _BLOCK, frames.size)
        wanted = max(start - (_SIDE + 1) * _BLOCK, 0)
        until = min(stop + (_SIDE + 1) * _BLOCK, frames.size)
        meter = progress.part(read / frames.size, until / frames.size)
        fresh = measure(channels, frames.times[read:until], meter)
        held, first, read = np.concatenate([held[..., wanted - first :], fresh], 2), wanted, until
        rows, of_clip = [], clip_background(held) if frames.size <= _SIDE * _BLOCK else None
        for row, (channel, features) in enumerate(zip(channels, held, strict=True)):
            progress.check()
            smooth = running_median(features)
            usual = background(smooth) if of_clip is None else of_clip[row]
            rows.append(excess(channel.name, smooth, usual))
        by_channel = np.array(rows)[:, start - first : stop - first]
        live |= ~np.isnan(by_channel).all(axis=1)
        scores[start:stop] = _across(by_channel)
    return FrameScores(scores, live)


def running_median(features: Singles) -> Singles:
    """The median of five frames, which a blink, a spindle or a K-complex does not outlast."""
    padded = np.pad(features, [(0, 0)] * (features.ndim - 1) + [(2, 2)], constant_values=np.nan)
    smooth = quantile(sliding_window_view(padded, 5, axis=-1), 0.5, fewest=3)
    return np.where(np.isnan(features), features, smooth)


def quantile(values: Singles, share: float, fewest: int = 1) -> Singles:
    """Along the last axis, of the values that are there; NaN if they are under `fewest`."""
    ordered = np.sort(values, axis=-1)
    counts = values.shape[-1] - np.isnan(ordered).sum(axis=-1, keepdims=True)
    picked = np.take_along_axis(ordered, (share * (counts - 1)).astype(np.int64), axis=-1)
    return np.where(counts >= fewest, picked, np.float32(np.nan))[..., 0]


def clip_background(features: Singles) -> Singles:
    """A clip may be mostly seizure, so the shorter it is, the fewer of its quietest frames count.

    `features` are those of all channels, and so is the answer, with a single frame.
    """
    size = features.shape[2]
    count = max(round(size * min(size / (_SIDE * _BLOCK), 1)), _FEWEST_QUIET)
    lines = features[:, LINE]
    loudness = running_median(quantile((lines - quantile(lines, 0.5)[:, None]).T, 0.5))
    usual = quantile(features[..., np.argsort(loudness, kind="stable")[:count]], 0.5)
    usual += np.float32(_QUIET_ALLOWANCE * max(1 - count / size, 0))
    return np.where(np.isnan(usual), quantile(features, 0.5), usual)[..., None]


def background(smooth: Singles) -> Singles:
    """The higher of the usual levels before and after, so that a change of state is no event."""
    size = smooth.shape[1]
    padded = np.pad(smooth, [(0, 0), (0, -size % _BLOCK)], constant_values=np.nan)
    blocks = quantile(padded.reshape(len(smooth), -1, _BLOCK), 0.5)
    levels = quantile(sliding_window_view(blocks, _SIDE, axis=1), 0.5)
    numbers, last = np.arange(blocks.shape[1]), levels.shape[1] - 1
    before = levels[:, np.clip(numbers - _SIDE + 1, 0, last)]
    after = levels[:, np.minimum(numbers, last)]
    usual = np.fmin(np.fmax(before, after), before + _STATE)
    return np.asarray(np.repeat(usual, _BLOCK, axis=1)[:, :size])


def excess(name: str, smooth: Singles, usual: Singles) -> Singles:
    """The mean of two rises, less what artefacts and alpha explain: that of the band which rose
    most, and that of the squared line length."""
    rises = smooth - usual
    ratios = np.exp(rises[:MUSCLE])
    for row, leaks in _LEAKS.items():
        added = np.exp(smooth[row] - usual[:MUSCLE]) - np.exp(usual[row] - usual[:MUSCLE])
        ratios -= np.array(leaks, np.float32)[:, None] * np.maximum(added, 0)
    bands = np.log(np.maximum(ratios, 0.1))
    line = rises[LINE] - np.float32(_ALPHA_ALLOWANCE) * (bands.argmax(axis=0) == ALPHA)
    bands[ALPHA] -= np.inf if sees_alpha(name) else _ALPHA_ALLOWANCE
    if sees_eyes(name):
        bands[DELTA] = -np.inf
    band = bands.max(axis=0)
    return np.asarray((band + np.minimum(line, band)) / 2)


def _across(by_channel: Singles) -> Floats:
    """The mean of the highest few channels."""
    highest = -np.sort(-by_channel, axis=0)[:_LEADERS].astype(np.float64)
    if len(highest) >= _LEADERS:
        highest[0] = np.fmin(highest[0], highest[1] + _LOUDEST)
    counts = (~np.isnan(highest)).sum(axis=0)
    return np.asarray(np.nansum(highest, axis=0) / np.where(counts, counts, np.nan))
