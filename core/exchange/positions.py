"""Times as sample numbers with a fraction, and back. Both go on past the recording's ends."""

import math

import numpy as np

from core.anchoring.axis import positions_in, times_in
from core.recording.timebase import TimeBase


def position_of(base: TimeBase, time: float) -> float:
    return float(positions_in(base, np.array(time)))


def time_of(base: TimeBase, position: float) -> float:
    return float(times_in(base, np.array(position))) if math.isfinite(position) else math.nan
