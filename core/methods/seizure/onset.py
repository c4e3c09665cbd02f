"""Follows a stretch back to where its change starts, and finds the channels that lead."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Singles
from core.methods.seizure.features import ALPHA, BANDS, DELTA, LINE, MUSCLE, Frames, measure
from core.methods.seizure.montage import sees_alpha, sees_eyes
from core.methods.seizure.score import clip_background, excess, quantile, running_median
from core.methods.seizure.stretches import SUSTAINED, RaisedStretch, reach
from core.progress import Progress
from core.recording.model import Channel

_LOOK_BACK = 20
"""Frames. A focal start seldom takes longer to grow and spread."""
_BASELINE = 40
"""Frames before those, from which the level before the change is taken."""
_RAISED = 0.9
"""A band's logarithm of power is raised from here on, which is about 1.5 of its deviations."""
_FIRST_FRAMES = 3
_LULL = 2
"""Quiet frames that part a discharge, which is unbroken, from a spindle or sharp wave before it."""
_CONVINCING = 3.0
"""The summed excess over such a level that moves the start; one frame gives at most half of it."""
_MOST_LEADERS = 6
_LEADING = 0.7
"""A share of the first channel's rise."""
_FINE_SECONDS = 2.0


@dataclass(frozen=True)
class Onset:
    """Where a stretch's activity begins, and the channels that lead it."""

    frame: int
    time: float
    earliest: float
    leaders: tuple[Channel, ...]
    growth: float
    """The factor by which the first leader's line length grew, at the height of the stretch."""
    compared_before: bool
    """False if too little of the recording comes before, so that its quietest part stands in."""


def find_onset(
    channels: Sequence[Channel], frames: Frames, stretch: RaisedStretch, progress: Progress
) -> Onset:
    first = max(stretch.start - _LOOK_BACK - _BASELINE, 0)
    last = min(stretch.stop, stretch.start + _LOOK_BACK + _BASELINE)
    compared_before = stretch.start >= _FIRST_FRAMES
    if not compared_before:
        last = min(stretch.stop + _BASELINE, last + 4 * _BASELINE, frames.size)
    features = measure(channels, frames.times[first:last], progress)
    smooth, start = running_median(features), stretch.start - first
    if compared_before:
        usual = quantile(features[..., : max(start - _LOOK_BACK, min(start, SUSTAINED))], 0.5)
    else:
        usual = clip_background(features)[..., 0]
    # A channel that was spoilt until now is compared with its own quietest frames.
    usual = np.where(np.isnan(usual), quantile(smooth, 0), usual)[..., None]
    rises = np.nan_to_num(features - usual)[:, :MUSCLE]
    for row, channel in enumerate(channels):
        rises[row, ALPHA] *= not sees_alpha(channel.name)
        rises[row, DELTA] *= not sees_eyes(channel.name)
    scores = np.nan_to_num(
        [excess(c.name, *pair) for c, *pair in zip(channels, smooth, usual, strict=True)]
    )
    scores[:, stretch.stop - first :] = 0

    lowest = max(stretch.lowest - first, start - _LOOK_BACK, 0)
    involved = scores[:, start:].mean(axis=1)
    # As for any step, the change lies where a band is nearer its new level than its old.
    halfway = rises[..., start : start + SUSTAINED // 2].mean(axis=2, keepdims=True) / 2
    back, herald, band = _herald(rises - np.maximum(halfway, _RAISED), involved, lowest, start)
    # What grows slowly may have been growing for twice as long before it showed.
    furthest = max(_herald(rises - _RAISED, involved, lowest, start)[0], back, 2 * stretch.rise)
    early = scores[:, start - back : start + SUSTAINED // 2].mean(axis=1)
    order = np.argsort(-early, kind="stable")[:_MOST_LEADERS].tolist()
    rows = [row for row in order if early[row] >= _LEADING * early[order[0]]] or order[:1]
    if back:
        rows = list(dict.fromkeys([herald, *rows]))[:_MOST_LEADERS]
    else:
        band = int(rises[rows[0], :, start : start + _FIRST_FRAMES].sum(axis=1).argmax())
    frame = stretch.start - back
    moment = float(frames.times[frame])
    lines = (smooth - usual)[rows[0], LINE, start : stretch.stop - first]
    return Onset(
        frame,
        _sharpened(channels[rows[0]], moment, BANDS[band]) if frame else moment,
        float(frames.times[max(stretch.start - furthest, stretch.lowest)]),
        tuple(channels[row] for row in rows),
        float(np.exp(np.nan_to_num(quantile(lines, 0.75)) / 2)),
        compared_before,
    )


def _herald(above: Singles, involved: Floats, lowest: int, start: int) -> tuple[int, int, int]:
    """The frames for which a band was raised before the start, its channel, and the band.

    Only a channel that takes part counts, and only a band that stays raised through the start.
    """
    gains = np.clip(above, -_CONVINCING / 2, _CONVINCING / 2).astype(np.float64)
    still = gains[..., start : start + _FIRST_FRAMES].sum(axis=2) > 0
    still &= gains[..., max(start - 1, 0) : start + 1].min(axis=2) > 0
    still &= (involved >= involved.max() / 2)[:, None]
    best = _CONVINCING, 0, 0, 0
    for row, band in np.argwhere(still).tolist():
        before = gains[row, band, lowest:start][::-1]
        back = reach(before, _LULL)
        if (total := float(before[:back].sum())) > best[0]:
            best = total, back, row, band
    return best[1:]


def _sharpened(channel: Channel, moment: float, band: tuple[int, int]) -> float:
    """The likeliest sample within a frame of `moment` at which the power around a band rises."""
    start, stop = channel.time.index_from([moment - _FINE_SECONDS, moment + _FINE_SECONDS])
    values, times = channel.read(start, stop), channel.time.times(start, stop)
    size = len(values)
    if size * channel.time.period < 1.5 * _FINE_SECONDS or not np.isfinite(values).all():
        return moment
    # Mirrored, so that the ends do not ring.
    spectrum = np.fft.rfft(np.concatenate([values, values[::-1]]) - values.mean())
    hertz = np.fft.rfftfreq(2 * size, channel.time.period)
    spectrum[(hertz < 0.75 * band[0]) | (hertz > min(2 * band[1], BANDS[MUSCLE][1]))] = 0
    sums = np.cumsum(np.fft.irfft(spectrum)[:size] ** 2)
    splits = np.arange(size // 4, size - size // 4)
    before, after = sums[splits - 1] / splits, (sums[-1] - sums[splits - 1]) / (size - splits)
    if not (rising := (after > before) & (before > 0)).any():
        return moment
    splits, before, after = splits[rising], before[rising], after[rising]
    return float(
        times[splits[np.argmin(splits * np.log(before) + (size - splits) * np.log(after))]]
    )
