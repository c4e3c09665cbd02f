"""Line length: the sum of |x_i - x_(i-1)| inside each window."""

import numpy as np

from core.arrays import Floats
from core.parameters import Options
from core.preprocessing.base import FEATURES, StepEntry
from core.preprocessing.feature import Feature
from core.preprocessing.windows import OVERLAP, WINDOW, Measure, by_window, window_means


def _plan(feature: Feature, length: int, options: Options) -> Measure:
    def measure(frames: Floats) -> Floats:
        # A missing sample takes two steps with it, so half the samples may leave a quarter.
        return (length - 1) * window_means(np.abs(np.diff(frames)), share=0.25)

    return [("line length", feature.unit)], measure


LINE_LENGTH = StepEntry(
    name="line-length",
    label="Line length",
    help="How far the signal travels in each window. Rises with both amplitude and frequency.",
    group=FEATURES,
    parameters=(WINDOW, OVERLAP),
    apply=by_window(_plan),
)
