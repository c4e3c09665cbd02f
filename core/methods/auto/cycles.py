"""Tells whether a signal repeats, and with what period, from its autocorrelation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from core.arrays import Bools, Floats, dot, running_totals
from core.methods.auto.excerpts import Excerpts

_ALIKE = 0.3
"""The correlation between one cycle and the next from which a signal repeats."""
_CHANCE = 0.8
"""Times the root of a lag's share of the stretch: what slow noise can reach at that lag."""
_LONGEST = 0.36
"""A share of the stretch, so that it holds about three cycles."""
_FUNDAMENTAL = 0.8
"""A share of the highest peak. The first peak that is so high gives the period."""
_FAITHFUL = 0.7
"""The correlation from which one channel's cycle counts, whatever the others do."""
_VISIBLE = 0.01
"""The least share of its channel's variance that such a cycle has. Rounding has less."""
_STRETCHES = 10
_MOST_STRETCHES = 20
_FEWEST_POINTS = 60
_SLOW_PARTS = 30
"""What a mean over this part of the recording keeps is slow."""
_SLOW = 0.15
"""The share of a swinging channel's variance that may be slow."""
_SLOW_IF_REPEATING = 0.6
_COLOURED = 0.1
"""The autocorrelation from which a channel is more than white noise."""
_LAGS = 64


@dataclass(frozen=True, eq=False)
class Swings:
    """How the channels of a recording go up and down. Channels are rows of the blocks."""

    period: float
    """In samples; 0 if the signal does not repeat."""
    swinging: list[int]
    """The channels that keep coming back to one level, and are more than white noise. If those
    are few, the channels that repeat faithfully."""
    steady: list[int]
    """The channels whose level hardly moves, once their swings are averaged out."""
    most: bool
    """Whether at least half of the channels swing."""
    quick: bool
    """Whether the swings are too quick to show in the blocks' means."""


class _Peak(NamedTuple):
    period: float = 0.0
    """In samples."""
    height: float = 0.0


def swings_of(excerpts: Excerpts) -> Swings:
    """The period is sought in short stretches too, so that it may change along the way."""
    whole, rows = excerpts.whole, np.array(excerpts.rows)
    values = whole.values[:, 0]
    size = values.shape[1]
    quick = excerpts.snippets if np.mean(excerpts.between) < 0.5 else None
    stretches = values[:, : size - size % _STRETCHES].reshape(len(values), _STRETCHES, -1)
    together, alone = _peaks(stretches, whole.step)
    if excerpts.snippets:
        fast, each_fast = _peaks(excerpts.snippets.values, 1)
        together = fast if quick and fast.period else together
        alone = [
            max(pair, key=lambda each: each.height) for pair in zip(alone, each_fast, strict=True)
        ]
    local, overall = together.period, _peaks(whole.values, whole.step, each=False)[0]
    if _FUNDAMENTAL * overall.height > together.height:
        together = overall
    slow = excerpts.between * _slow_share(values, size / _SLOW_PARTS, together.period / whole.step)
    swinging = _coloured((quick or whole).values) & (
        slow < (_SLOW_IF_REPEATING if local else _SLOW)
    )
    most = bool(swinging.mean() >= 0.5)
    if not most:
        swinging = np.array([each.height > _FAITHFUL for each in alone])
    steady = rows[slow < _SLOW].tolist()
    return Swings(together.period, rows[swinging].tolist(), steady, most, bool(quick))


def autocorrelation(values: Floats, lags: int) -> Floats:
    """Along the last axis and about a straight line, for lags from 0. A constant gives 0."""
    size = values.shape[-1]
    time = np.arange(size) - (size - 1) / 2
    left = values - values.mean(axis=-1, keepdims=True)
    left -= (np.einsum("...i,i", left, time) / (dot(time, time) or 1))[..., None] * time
    length = fft.next_fast_len(size + lags, real=True)
    products = fft.irfft(np.abs(fft.rfft(left, length)) ** 2, length)[..., :lags]
    return np.asarray(products / (size - np.arange(lags)))


def _peaks(values: Floats, step: int, each: bool = True) -> tuple[_Peak, list[_Peak]]:
    """The peak that most stretches have in all channels together, and in each channel.

    `values` are shaped (channels, stretches, points).
    """
    size = values.shape[2]
    if size < _FEWEST_POINTS:
        return _Peak(), [_Peak()] * len(values)
    spaced = values[:, :: max(values.shape[1] // _MOST_STRETCHES, 1)]
    products = autocorrelation(spaced, int(_LONGEST * size))

    def usual(stretches: Floats, least: float) -> _Peak:
        lively = [own / own[0] for own in stretches if own[0] > least]
        found = [(lag, own[lag]) for own in lively if (lag := _first_peak(own, size))]
        if 2 * len(found) < max(len(lively), len(stretches) / 2):
            return _Peak()
        lag, height = np.median(found, axis=0).tolist()
        return _Peak(lag * step, height)

    return usual(products.mean(axis=0), 1e-12), [usual(own, _VISIBLE) for own in products if each]


def _first_peak(correlations: Floats, size: int) -> int:
    """A peak counts only after the signal has been unlike itself, which a trend never is."""
    needed = np.maximum(_ALIKE, _CHANCE * np.sqrt(np.arange(len(correlations)) / size))
    counted = (np.minimum.accumulate(correlations) < 0) & (correlations >= needed)
    if not counted.any():
        return 0
    later = np.where(counted, correlations, 0)
    first = int(np.argmax(later >= _FUNDAMENTAL * later.max()))
    return first + int(later[first : first + first // 3 + 1].argmax())


def _slow_share(values: Floats, length: float, period: float) -> Floats:
    """The variance of means over `length` points, rounded up to whole periods."""
    points = max(round(np.ceil(length / period) * period if period else length), 1)
    sums = running_totals(values)
    return np.asarray((sums[:, points:] - sums[:, :-points]).var(axis=1) / points**2)


def _coloured(values: Floats) -> Bools:
    if (lags := min(_LAGS, values.shape[2] // 4)) < 2:
        return np.zeros(len(values), np.bool_)
    products = autocorrelation(values, lags).mean(axis=1)
    chance = 4 / np.sqrt(values[0].size)
    return np.asarray(np.abs(products[:, 1:]).max(axis=1) > max(_COLOURED, chance) * products[:, 0])
