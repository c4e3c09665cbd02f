"""Takes the stretches of a score that stand out, the strongest first."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats

_THRESHOLDS = math.log(4), math.log(6)
"""The score that has a strength of 1: twice the amplitude over the steadiest background, and about
2.5 times over a restless one or one that is too short to judge."""
_DEVIATIONS = 6.0
_FEWEST_TO_JUDGE = 120
_GROWN = 0.8
SUSTAINED = 10
"""Frames over which the strength is a mean; the customary least length of a seizure in EEG."""
_EDGE = 0.6
"""A stretch lasts while its score is mostly above this share of the threshold, or of its peak."""
_PATIENCE = 15
"""Frames without a gain after which a stretch has ended, and seconds of a gap that ends one."""
_LONGEST = 1800
"""Frames on each side of the peak."""


@dataclass(frozen=True)
class RaisedStretch:
    """Frames whose score stands out. The start may move back as far as `lowest`."""

    start: int
    stop: int
    strength: float
    lowest: int
    rise: int
    """From the start until the score reaches the threshold, or nears its height."""


class StretchRanking:
    """Hands out the raised stretches of a score, the strongest first."""

    def __init__(self, scores: Floats, times: Floats, shortest: int) -> None:
        self._scores = scores
        self._window = window = min(max(SUSTAINED, shortest), len(scores))
        self._shortest = min(shortest, window)
        self._pieces = np.concatenate([[0], np.cumsum(np.diff(times) > _PATIENCE)])
        self._free = np.ones(len(scores), bool)
        sums = np.concatenate([[0], np.cumsum(np.nan_to_num(scores))])
        self._means = (sums[window:] - sums[:-window]) / window
        self._means[self._pieces[window - 1 :] != self._pieces[: len(self._means)]] = 0
        self._threshold = _threshold(self._means[self._means != 0])
        self.most_strength = float(np.nansum(np.maximum(scores, 0))) / window / self._threshold
        """A bound on the strength of all stretches together, since no two share a frame."""

    @property
    def strength(self) -> float:
        """The strength of the next stretch; not above 0 if there is none."""
        return float(self._means.max()) / self._threshold

    def strongest(self) -> RaisedStretch:
        first = int(self._means.argmax())
        window = slice(first, first + self._window)
        level = _EDGE * min(self._means[first], self._threshold)
        peak = first + int(np.nanargmax(self._scores[window]))
        near = slice(max(peak - _LONGEST, 0), peak + _LONGEST)
        open_to = self._free[near] & (self._pieces[near] == self._pieces[peak])
        walls = np.concatenate([[-1], np.flatnonzero(~open_to), [len(open_to)]]) + near.start
        lowest, highest = int(walls[walls < peak][-1]) + 1, int(walls[walls > peak][0])
        # A spoilt frame counts against the stretch, but less than a quiet one.
        gains = np.nan_to_num(self._scores[lowest:highest] - level, nan=-level / 4)
        start = peak - reach(gains[: peak - lowest][::-1])
        stop = peak + 1 + reach(gains[peak + 1 - lowest :])
        if (short := self._shortest - (stop - start)) > 0:
            start = min(max(start - short // 2, first), window.stop - self._shortest)
            stop = start + self._shortest
        grown = min(_GROWN * self._means[first], self._threshold)
        rise = int(np.argmax(self._scores[start:stop] >= grown))
        return RaisedStretch(start, stop, self.strength, lowest, rise)

    def take(self, start: int, stop: int) -> None:
        """No later stretch comes within a few frames of these, unless a gap parts them."""
        first, last = self._pieces.searchsorted(self._pieces[start] + np.arange(2)).tolist()
        start, stop = max(start - self._shortest, first), min(stop + self._shortest, last)
        self._free[start:stop] = False
        self._means[max(start - self._window + 1, 0) : stop] = 0


def _threshold(means: Floats) -> float:
    if len(means) < _FEWEST_TO_JUDGE:
        return _THRESHOLDS[1]
    usual = np.median(means)
    deviation = 1.4826 * np.median(np.abs(means - usual))
    return float(np.clip(usual + _DEVIATIONS * deviation, *_THRESHOLDS))


def reach(gains: Floats, patience: int = _PATIENCE) -> int:
    """How many gains have the highest sum, looking no further than `patience` past a record."""
    best, count, total = 0.0, 0, 0.0
    for number, gain in enumerate(gains.tolist(), 1):
        total += gain
        if total > best:
            best, count = total, number
        elif number - count >= patience:
            break
    return count
