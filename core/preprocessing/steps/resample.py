"""Resampling by averaging (Serre 2019, section 4.3.1)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.jit.compiled import watched_progress
from core.parameters import Kind, Options, Parameter, length_in_seconds
from core.preprocessing.average import summarise
from core.preprocessing.base import CLEANING, StepEntry, Unfit
from core.preprocessing.feature import Feature, computed
from core.preprocessing.times import Span, slack
from core.progress import Progress
from core.recording.timebase import RegularTime, TimeBase

_USUAL_POINTS = 2000
_ROUND_PERIODS = (1e-3, 1e-2, 0.1, 1, 10, 60, 600, 3600, 86400, 7 * 86400)
_MOST_POINTS = 10_000_000
"""Unless the input has more. Beyond that, nearly all of them would be empty."""


def apply(
    features: Sequence[Feature], options: Options, span: Span | None, progress: Progress
) -> list[Feature]:
    """All features get one even grid, counted from the first sample, with NaN in empty periods."""
    finest = max((feature.time for feature in features), key=lambda time: time.size)
    times = {feature.time for feature in features if feature.size}
    origin, last = min(float(time.time_at(0)) for time in times), max(time.last for time in times)
    period = length_in_seconds(options["period"] or _usual(finest, last - origin), finest.period)
    periods = (last - origin + slack(period, finest.period)) / period
    if periods < 1:
        raise Unfit(f"the period of {period:g} s takes in the whole recording; give a shorter one.")
    if periods > max(_MOST_POINTS, finest.size):
        raise Unfit(f"the period of {period:g} s gives mostly empty points; give a longer one.")
    grid = RegularTime(math.floor(periods) + 1, 1 / period, [origin])
    return [_averaged(feature, grid) for feature in features]


def _usual(time: TimeBase, duration: float) -> int | str:
    samples = max(2, math.ceil(duration / time.period / _USUAL_POINTS))
    least = samples * time.period
    if time.rate is not None:
        return samples
    return next((f"{p} s" for p in _ROUND_PERIODS if least <= p <= duration), samples)


def _averaged(feature: Feature, grid: TimeBase) -> Feature:
    time = feature.time

    def compute(start: int, stop: int) -> Floats:
        ticks = grid.time_at(np.arange(start, stop + 1))
        edges = time.index_from(ticks - slack(grid.period, time.period))
        means, filled = np.full(stop - start, np.nan), np.diff(edges) > 0
        if filled.any():
            edges = np.append(edges[:-1][filled], edges[-1])
            means[filled] = summarise([feature], time, edges, watched_progress().aside()).means[0]
        return means

    output = replace(
        feature,
        name=f"{feature.name} mean",
        time=grid,
        middle=feature.middle + max(grid.period - time.period, 0) / 2,
        effort=max(feature.effort * feature.size / grid.size, 1),
    )
    return computed([output], compute)[0]


AVERAGE = StepEntry(
    name="average",
    label="Average",
    help="Resamples to evenly spaced means, such as one a day. An empty period is missing.",
    group=CLEANING,
    parameters=(
        Parameter(
            "period",
            "Average over",
            Kind.LENGTH,
            f"The time that one mean stands for. The default leaves up to {_USUAL_POINTS} points.",
        ),
    ),
    apply=apply,
)
