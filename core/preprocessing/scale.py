"""Puts the channels on one scale, so that their units do not decide which of them counts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.jit.compiled import run_cancellable
from core.noise import noise_scale
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

_ORIGIN_AND_UNIT: dict[str, Callable[[Floats], tuple[float, float]]] = {
    "noise": lambda values: (float(values.mean()), noise_scale(values)),
    "standard": lambda values: (float(values.mean()), float(values.std())),
    "minmax": lambda values: (float(values.min()), float(np.ptp(values))),
}


def scaled_series(series: Series, options: Options, progress: Progress) -> Series:
    if options["scale"] in (None, "none"):
        return series
    return run_cancellable(lambda: _scaled(series, options, progress), series.values.size, progress)


def _scaled(series: Series, options: Options, progress: Progress) -> Series:
    scaled = np.empty_like(series.values)
    for feature in range(series.width):
        progress.report(feature / series.width)
        values = series.present(feature)
        origin, unit = _ORIGIN_AND_UNIT[options["scale"]](values) if len(values) else (0, 1)
        progress.check()
        np.subtract(series.values[feature], origin, out=scaled[feature])
        scaled[feature] /= unit or 1.0
    return replace(series, values=scaled)


SCALE = Parameter(
    "scale",
    "Scale channels by",
    Kind.CHOICE,
    "What counts as one unit of each channel. Costs and penalties are in these units.",
    choices=(
        Choice("noise", "Their noise", "The spread between neighbouring samples."),
        Choice("standard", "Their spread", "The standard deviation of the whole channel."),
        Choice("minmax", "Their range", "From 0 at the least value to 1 at the greatest."),
        Choice("none", "Nothing", "Each channel keeps its own unit."),
    ),
    rare=True,
)
