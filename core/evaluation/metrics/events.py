"""Event scores by the rules of the SzCORE seizure benchmark."""

import math
import numbers
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats
from core.errors import CpdError

Events = Iterable[tuple[float, float]]
"""The start and end of each event in seconds, in any order."""
TICKS_A_SECOND = 10
"""The benchmark judges overlap on this grid."""
_DAY = 86400


class EventScores(NamedTuple):
    """SzCORE's scores. Events are counted after merging and splitting; a share of none is NaN."""

    events: int
    hits: int
    false_alarms: int
    sensitivity: float
    precision: float
    f1: float
    false_alarms_per_day: float


def event_scores(
    truth: Events,
    found: Events,
    duration: float,
    *,
    before: float = 30,
    after: float = 60,
    least_gap: float = 90,
    longest: float = 300,
) -> EventScores:
    """Score the events found in a recording of `duration` seconds.

    In each set, events under `least_gap` apart are merged, and those over `longest` are split.
    A true event is hit if a found one overlaps it, the time `before` it or the time `after` it.
    A found event is a false alarm if it overlaps no such stretch, as one of no length never does.
    """
    for name, value in {"before": before, "after": after, "least_gap": least_gap}.items():
        if not isinstance(value, numbers.Real) or not 0 <= value < math.inf:
            raise CpdError(f"{name} cannot be {value!r}; give seconds, at least 0.")
    if not isinstance(longest, numbers.Real) or not longest >= 1 / TICKS_A_SECOND:
        raise CpdError(f"longest cannot be {longest!r}; give seconds, at least 0.1.")
    if not isinstance(duration, numbers.Real) or not 0 < duration < math.inf:
        raise CpdError(f"The duration cannot be {duration!r}; give the recording's, in seconds.")
    ticks = max(round(duration * TICKS_A_SECOND), 1)
    true, estimated = (
        _split(_merged(_checked(events), least_gap), longest) for events in (truth, found)
    )
    wide, estimated = (
        np.clip(np.round(events * TICKS_A_SECOND), 0, ticks)
        for events in (true + np.array([-before, after]), estimated)
    )
    hit = _overlapping(wide, estimated)
    hits, false_alarms = int(hit.sum()), int((~_overlapping(estimated, wide[hit])).sum())
    return EventScores(
        len(true),
        hits,
        false_alarms,
        _share(hits, len(true)),
        _share(hits, hits + false_alarms),
        _share(2 * hits, hits + false_alarms + len(true)),
        false_alarms * _DAY * TICKS_A_SECOND / ticks,
    )


def _checked(events: Events) -> list[list[float]]:
    try:
        rows = [[float(start), float(end)] for start, end in events]
    except (TypeError, ValueError):
        raise CpdError("The events are not pairs of numbers; give each as (start, end).") from None
    for start, end in rows:
        if not -math.inf < start <= end < math.inf:
            raise CpdError(f"An event cannot last from {start:g} to {end:g}; give (start, end).")
    return sorted(rows)


def _merged(events: list[list[float]], least_gap: float) -> list[list[float]]:
    merged: list[list[float]] = []
    for start, end in events:
        if merged and start - merged[-1][1] < least_gap:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return merged


def _split(events: list[list[float]], longest: float) -> Floats:
    if sum(end - start for start, end in events) > 1e7 * longest:
        raise CpdError("The events are too long to be split and scored; give times in seconds.")
    pieces = []
    for start, end in events:
        while end - start > longest and start + longest > start:
            pieces.append((start, start + longest))
            start += longest
        pieces.append((start, end))
    return np.array(pieces, np.float64).reshape(-1, 2)


def _overlapping(events: Floats, others: Floats) -> Bools:
    """Which events share some time with one of the others, whose starts and ends both rise."""
    others = others[others[:, 0] < others[:, 1]]
    begun = np.searchsorted(others[:, 0], events[:, 1], "left")
    over = np.searchsorted(others[:, 1], events[:, 0], "right")
    return np.asarray((begun > over) & (events[:, 0] < events[:, 1]))


def _share(part: int, whole: int) -> float:
    return part / whole if whole else math.nan
