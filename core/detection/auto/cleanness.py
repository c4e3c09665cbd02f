"""Tells whether steps and uncorrelated noise describe a feature, or whether it wanders or repeats.

With enough segments either model follows anything. What gives that away is structure left in the
residuals.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints
from core.detection.auto.model import MIN_POINTS, Model, build_cost, fit
from core.progress import Progress
from core.series import Series

_WHITE = 0.1
"""The correlation of neighbouring residuals that the penalty's margin absorbs."""
_SHAPE = 1.5
"""The same for the mean chi-square of one more polynomial term in each segment, ideally 1."""
_CHANCE = 2.5
"""Standard errors by which either may be exceeded in a short series."""
_ORDER = 8
_MOST_CORRELATION = 0.9
_UNSEEN = 2.0
"""The fit takes up part of the wandering, so its residuals understate it."""
_LOUDEST = 10.0
"""Times the typical residual variance. Beyond it, the mean only describes one wild stretch."""
_EXACT = 1e-6
"""Of the floor. Residuals below it are rounding errors."""


@dataclass(frozen=True)
class Clean:
    model: Model
    changes: int


def clean_fit(series: Series, floor: Floats, progress: Progress) -> Clean | None:
    """The simpler model that describes a series of one feature, if either does."""
    if series.size < 2 * MIN_POINTS:
        return Clean(Model.LEVEL, 0)
    for model in Model:
        found, score = fit(build_cost(series, model, floor, progress), progress)
        if not _leaves_noise(_inner_segments(series, found.changes), model, floor[0]):
            continue
        if model is Model.TREND and found.count:
            # Short lines trace a smooth curve, or the straight bits that a logger interpolated,
            # without a sign in the residuals. They must beat an autoregression by a wide margin.
            errors = replace(series, values=_prediction_errors(series.values[0])[None])
            rival = build_cost(errors, Model.LEVEL, floor, progress)
            if fit(rival, progress)[1] < score + found.count * rival.usual_penalty:
                continue
        return Clean(model, found.count)
    return None


def wander_variance(series: Series, floor: Floats, progress: Progress) -> float:
    """What correlation adds to the long-run variance of one feature's residuals."""
    if series.size < 2 * MIN_POINTS:
        return 0.0
    found, _ = fit(build_cost(series, Model.TREND, floor, progress), progress)
    segments = _Segments(series, found.changes)
    residuals, _ = segments.residuals(Model.TREND)
    variance = float(np.mean(residuals**2))
    correlation = np.mean(residuals[1:] * residuals[:-1]) / variance if variance else 0.0
    correlation = min(max(float(correlation), 0), _MOST_CORRELATION)
    # Or a wild stretch would raise the floor until its own start no longer shows.
    variance = min(variance, _LOUDEST * float(np.median(segments.means(residuals**2))))
    return _UNSEEN * variance * 2 * correlation / (1 - correlation)


class _Segments:
    """Least squares within each segment of a series of one feature."""

    def __init__(self, series: Series, changes: Ints) -> None:
        self._series = series
        self._firsts = np.append(0, changes)
        self._lengths = np.diff(self._firsts, append=series.size)
        self.count = len(self._firsts)

    def means(self, values: Floats) -> Floats:
        return np.repeat(np.add.reduceat(values, self._firsts) / self._lengths, self._lengths)

    def along(self, values: Floats, term: Floats) -> Floats:
        """The multiple of `term` that fits best."""
        sizes = self.means(term**2)
        return np.asarray(term * self.means(values * term) / np.where(sizes, sizes, 1))

    def residuals(self, model: Model) -> tuple[Floats, Floats]:
        """Also the next polynomial term, orthogonal to those of the model."""
        values, times = self._series.values[0], self._series.times
        residuals, linear = values - self.means(values), times - self.means(times)
        if model is Model.LEVEL:
            return residuals, linear
        squares = linear**2 - self.means(linear**2)
        return residuals - self.along(residuals, linear), squares - self.along(squares, linear)


def _inner_segments(series: Series, changes: Ints) -> _Segments:
    """Without the blocks on either side of a change, since one of them holds part of it."""
    if series.stride == 1:
        return _Segments(series, changes)
    inner = np.ones(series.size, np.bool_)
    inner[changes - 1] = inner[changes] = False
    return _Segments(series.points(inner), changes - 1 - 2 * np.arange(len(changes)))


def _leaves_noise(segments: _Segments, model: Model, floor: float) -> bool:
    residuals, next_term = segments.residuals(model)
    residuals /= np.sqrt(segments.means(residuals**2) + floor)
    size, power = len(residuals), float(np.mean(residuals**2))
    if power < _EXACT:
        return True
    # Each fitted parameter takes 1 from the sum of products that white noise would give.
    fitted = segments.count * (2 if model is Model.TREND else 1)
    correlation = (residuals[1:] @ residuals[:-1] / power + fitted) / size
    shape = np.sum(segments.along(residuals, next_term) ** 2) / power / segments.count
    return bool(
        correlation <= max(_WHITE, _CHANCE / math.sqrt(size))
        and shape <= max(_SHAPE, 1 + _CHANCE * math.sqrt(2 / segments.count))
    )


def _prediction_errors(values: Floats) -> Floats:
    """What a least-squares autoregression, which can wander and repeat, fails to foresee."""
    order = min(_ORDER, max(len(values) // 30, 1))
    padded = np.pad(values - values.mean(), (order, 0), mode="edge")
    windows = sliding_window_view(padded, order + 1)
    past, present = windows[:, :-1], windows[:, -1]
    weights = np.linalg.lstsq(past.T @ past, past.T @ present, rcond=None)[0]
    return np.asarray(present - past @ weights)
