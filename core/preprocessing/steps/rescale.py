"""Scaling as a step, so that it can come before others."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.noise import noise_variance
from core.parameters import Options
from core.preprocessing.base import CLEANING, StepEntry
from core.preprocessing.feature import Feature
from core.preprocessing.materialise import pieces
from core.preprocessing.moments import Moments
from core.preprocessing.scale import SCALE
from core.preprocessing.times import Span
from core.progress import Progress


class _Tally:
    def __init__(self, by: str) -> None:
        self._by, self._moments = by, Moments(1)
        self._low, self._high, self._noise = math.inf, -math.inf, 0.0

    def add(self, values: Floats) -> None:
        if len(values := values[~np.isnan(values)]):
            self._moments.add(values[None])
            self._low, self._high = min(self._low, values.min()), max(self._high, values.max())
            if self._by == "noise":
                self._noise += len(values) * noise_variance(values)

    def scaled(self, feature: Feature) -> Feature:
        moments = self._moments
        origin, unit = float(moments.means[0]), math.sqrt(moments.covariance[0, 0])
        if moments.count and self._by == "minmax":
            origin, unit = self._low, self._high - self._low
        elif moments.count and self._by == "noise":
            unit = math.sqrt(self._noise / moments.count) or unit
        return feature.mapped(
            "scaled",
            lambda start, stop: (feature.padded(start, stop) - origin) / (unit or 1),
            unit="",
        )


def apply(
    features: Sequence[Feature], options: Options, span: Span | None, progress: Progress
) -> list[Feature]:
    if options["by"] == "none":
        return list(features)
    tallies = [_Tally(options["by"]) for _ in features]
    for row, _, values in pieces(features, span, progress):
        tallies[row].add(values)
    return [tally.scaled(feature) for tally, feature in zip(tallies, features, strict=True)]


RESCALE = StepEntry(
    name="scale",
    label="Scale",
    help="Puts the channels on one scale, whatever their units.",
    group=CLEANING,
    parameters=(
        replace(
            SCALE,
            name="by",
            help="What counts as one unit of each channel.",
            default="standard",
            rare=False,
        ),
    ),
    apply=apply,
    measures=True,
)
