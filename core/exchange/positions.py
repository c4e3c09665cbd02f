"""Times as sample numbers with a fraction, and back. Both go on past the recording's ends."""

import math

from core.recording.timebase import TimeBase


def position_of(base: TimeBase, time: float) -> float:
    after = min(int(base.index_from(time)), base.size - 1)
    ahead = float(base.time_at(after)) - time
    between = after > 0 and ahead > 0
    step = float(base.time_at(after) - base.time_at(after - 1)) if between else base.period
    return after - ahead / step


def time_of(base: TimeBase, position: float) -> float:
    if not math.isfinite(position):
        return math.nan
    before = min(max(math.floor(position), 0), base.size - 1)
    time = float(base.time_at(before))
    between = 0 <= position < base.size - 1
    step = float(base.time_at(before + 1)) - time if between else base.period
    return time + (position - before) * step
