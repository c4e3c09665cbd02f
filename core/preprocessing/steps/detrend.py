"""Removal of each channel's least-squares line in time."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.parameters import Options
from core.preprocessing.base import CLEANING, StepEntry
from core.preprocessing.feature import Feature
from core.preprocessing.materialise import pieces
from core.preprocessing.moments import Moments
from core.preprocessing.times import Span
from core.progress import Progress

_ROUNDING = 1e-14
"""A share of the line's size. Smaller residuals would pass for a signal once they are scaled."""


def apply(
    features: Sequence[Feature], options: Options, span: Span | None, progress: Progress
) -> list[Feature]:
    fits = [Moments(2) for _ in features]
    for row, first, values in pieces(features, span, progress):
        if (present := ~np.isnan(values)).any():
            times = features[row].time.times(first, first + len(values))
            fits[row].add(np.array([times[present], values[present]]))
    return [_without_line(feature, fit) for feature, fit in zip(features, fits, strict=True)]


def _without_line(feature: Feature, fit: Moments) -> Feature:
    (middle, level), (spread, covariance) = fit.means, fit.covariance[0]
    slope = covariance / spread if spread else 0.0
    negligible = _ROUNDING * (abs(level) + abs(slope) * feature.time.last)

    def compute(start: int, stop: int) -> Floats:
        residuals = feature.padded(start, stop) - level
        residuals -= slope * (feature.time.times(start, stop) - middle)
        residuals[np.abs(residuals) < negligible] = 0
        return np.asarray(residuals)

    return feature.mapped("detrended", compute)


DETREND = StepEntry(
    name="detrend",
    label="Remove the trend",
    help="Subtracts the straight line that fits each channel best, such as a steady drift.",
    group=CLEANING,
    apply=apply,
    measures=True,
)
