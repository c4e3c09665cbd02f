"""Columns that follow from a row's times, such as `sample`, and how they follow."""

import math
from collections.abc import Callable, Sequence
from statistics import median_low

from core.exchange.bids.events import MISSING, EventRow, timing_columns
from core.exchange.labels import decimal_text
from core.exchange.sheet import Sheet
from core.recording.model import Recording

Formula = Callable[[EventRow], str]
_Moment = Callable[[EventRow], float]
_Point = tuple[float, float]
"""Seconds, and what the column says for them."""


def timing_formulas(
    sheet: Sheet, events: Sequence[EventRow], recording: Recording
) -> dict[str, Formula]:
    """What gives the cell of each column that would go stale if its row moved."""
    formulas = {}
    for heading in timing_columns(sheet):
        moment = _moment(heading.casefold())
        points = [
            (moment(event), value)
            for event, value in zip(events, sheet.numbers(heading), strict=True)
            if math.isfinite(event.onset + value)
        ]
        if "sample" in heading.casefold() or "index" in heading.casefold():
            formulas[heading] = _samples(moment, points, recording)
        elif formula := _seconds(moment, points):
            formulas[heading] = formula
    return formulas


def _moment(heading: str) -> _Moment:
    if any(word in heading for word in ("offset", "end", "stop")):
        return lambda event: event.onset + event.length
    return (lambda event: event.length) if "duration" in heading else lambda event: event.onset


def _seconds(moment: _Moment, points: Sequence[_Point]) -> Formula | None:
    """None for a column that only sounds like a time of the row."""
    for scale in (1, 1000):
        if points and all(abs(value / scale - time) < 0.006 for time, value in points):
            break
    else:
        return None
    return lambda event: decimal_text(moment(event) * scale).removesuffix(".0")


def _samples(moment: _Moment, points: Sequence[_Point], recording: Recording) -> Formula:
    """Files count from 0, from 1 or from an earlier start, and some at a rate since changed."""
    base = recording.time
    counts: list[Callable[[float], int]] = [
        lambda time: base.nearest(time) if 0 <= time <= base.last else round(time / base.period)
    ]
    if points and (span := max(points)[0] - min(points)[0]):
        rate = (max(points)[1] - min(points)[1]) / span
        counts += [lambda time: round(time * round(rate)), lambda time: round(time * rate)]
    for count in counts:
        offsets = [round(value) - count(time) for time, value in points] or [0]
        offset = median_low(offsets)
        if sum(abs(each - offset) <= 1 for each in offsets) > 0.8 * len(offsets):
            break
    else:
        return lambda event: MISSING
    return lambda event: str(count(moment(event)) + offset)
