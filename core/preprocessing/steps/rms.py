"""The root mean square of each window."""

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter
from core.preprocessing.base import FEATURES, StepEntry
from core.preprocessing.feature import Feature
from core.preprocessing.windows import OVERLAP, WINDOW, Measure, by_window, centred, window_means


def _plan(feature: Feature, length: int, options: Options) -> Measure:
    def measure(frames: Floats) -> Floats:
        return np.sqrt(window_means((centred(frames) if options["centred"] else frames) ** 2))

    return [("RMS", feature.unit)], measure


RMS = StepEntry(
    name="rms",
    label="RMS",
    help="The root mean square of each window: how strong a vibration or a wave is.",
    group=FEATURES,
    parameters=(
        WINDOW,
        OVERLAP,
        Parameter(
            "centred",
            "Leave out the level",
            Kind.SWITCH,
            "Subtracts each window's mean first, which gives its standard deviation.",
            default=False,
        ),
    ),
    apply=by_window(_plan),
)
