"""The times in the index of a pandas frame or series, read without importing pandas."""

from datetime import date, datetime
from typing import Any

import numpy as np

from core.errors import CpdError
from core.readers.timing.spacing import time_base
from core.recording.timebase import TimeBase

_OBJECT_TIMES = ("datetime", "date", "timedelta")


def index_times(frame: Any) -> tuple[TimeBase, datetime | None] | None:
    """The time base and the start; None unless the index holds dates, periods or durations."""
    index: Any = getattr(frame, "index", None)
    holds = getattr(index, "inferred_type", "")
    kind = getattr(getattr(index, "dtype", None), "kind", "")
    if not (kind in ("M", "m") or holds in ("period", *_OBJECT_TIMES)) or not len(index):
        return None
    if len(missing := np.flatnonzero(index.isna())):
        raise CpdError(
            f"The index has no time (NaT) at row {missing[0]}; drop such rows with "
            "frame[frame.index.notna()], or give a rate."
        )
    if holds in _OBJECT_TIMES and kind == "O":
        seconds = np.array([(each - index[0]).total_seconds() for each in index])
    else:
        index = index.to_timestamp() if holds == "period" else index
        seconds = (index - index[0]).to_numpy() / np.timedelta64(1, "s")
    if len(back := np.flatnonzero(np.diff(seconds) < 0)):
        raise CpdError(
            f"The index goes back in time at row {back[0] + 1}; sort it with frame.sort_index(), "
            "or give a rate."
        )
    return time_base(np.asarray(seconds, np.float64)), _start(index[0])


def _start(first: Any) -> datetime | None:
    if isinstance(first, datetime):
        # A plain datetime, since a Timestamp overflows sooner.
        return datetime.combine(first.date(), first.timetz())
    return datetime(first.year, first.month, first.day) if isinstance(first, date) else None
