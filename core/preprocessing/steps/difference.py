"""Differences: x_i - x_(i - lag), at the time of x_i."""

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter, length_in_samples
from core.preprocessing.base import CLEANING, MOST_SAMPLES, StepEntry, Unfit, one_by_one
from core.preprocessing.feature import Feature
from core.preprocessing.times import run_edges


def _differences(feature: Feature, options: Options) -> Feature:
    lag = length_in_samples(options["lag"], feature.time.period)
    edges = run_edges(feature.time)
    if lag >= (longest := min(int(np.diff(edges).max()), MOST_SAMPLES)):
        raise Unfit(
            f"the lag of {lag} samples is too long for {feature.name}; give under {longest}."
        )

    def compute(start: int, stop: int) -> Floats:
        values = feature.padded(start - lag, stop)
        differences = values[lag:] - values[:-lag]
        if len(edges) > 2:
            points = np.arange(start, stop)
            differences[points - edges[edges.searchsorted(points, "right") - 1] < lag] = np.nan
        return differences

    return feature.mapped("difference", compute, lag)


DIFFERENCE = StepEntry(
    name="difference",
    label="Difference",
    help="How much each value rose. Turns a change of slope, or of a counter's pace, into a step.",
    group=CLEANING,
    parameters=(
        Parameter(
            "lag",
            "Compared with",
            Kind.LENGTH,
            "How far back the subtracted value lies. One day removes a daily cycle.",
            default=1,
        ),
    ),
    apply=one_by_one(_differences),
)
