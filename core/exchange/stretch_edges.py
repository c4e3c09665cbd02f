"""Where the edges in a table of segments or of samples lie on a recording."""

from collections.abc import Sequence

import numpy as np

from core.anchoring.axis import times_in
from core.errors import set_choice
from core.exchange.rereading import KEPT_SAMPLES
from core.exchange.source import Source
from core.recording.timebase import TimeBase


def edge_times(
    source: Source, base: TimeBase, edges: Sequence[tuple[float, int]], duration: float, exact: bool
) -> list[float]:
    """The time of each edge, given the time and the first sample that the table has for it.

    The last edge is the table's end. An `exact` time is its sample's; any other may be earlier.
    """
    times, firsts = (np.array(each) for each in zip(*edges, strict=True))
    line_up, count = source.options.get("line_up"), int(firsts[-1])
    own = times_in(base, firsts).round(9)
    fits = abs(own - times) < 1e-6 if exact else base.index_from(times - 1e-9) == firsts
    # The table's end is no sample, and an exact table only estimates it.
    fits[-1] = exact or count != base.size or abs(times[-1] - duration) < 1e-6
    own[-1] = duration if count == base.size else own[-1]
    if fits.all() or line_up in ("clock", "elapsed"):
        if count < base.size and times[-1] < duration - base.period / 2:
            source.warn(
                f"It covers {count:,} of the recording's {base.size:,} samples; unless the "
                "recording has grown, it is cut off, so copy or export it again."
            )
        elif count > base.size:
            source.warn(
                f"It covers {count:,} samples and the recording has {base.size:,}; if the start "
                "was cut off since, its times are wrong, so import the project instead."
            )
        return [float(time) for time in times]
    if count == base.size or line_up == "samples":
        if line_up is None:
            source.warn(KEPT_SAMPLES)
        fits[-1] = False
        return [float(time) for time in np.where(np.logical_and.accumulate(fits), times, own)]
    if abs(times[-1] - duration) > base.period / 2:
        source.warn(
            "Its times are not those of the same samples in this recording, and were kept",
            set_choice("line_up", "samples", "if it was exported with another rate or time zone"),
        )
    return [float(time) for time in times]
