"""Round places along the time axis, and their labels."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from core.display.text import DAY, TimeText, clock_text, decimals_for, elapsed_text

_CLOCK_STEPS = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY * days for days in (1, 2, 7, 14)),
)
_MONTH = 30.44 * DAY


class Tick(NamedTuple):
    """A place on the time axis, in seconds, and its label."""

    time: float
    label: str


def time_ticks(text: TimeText, start: float, stop: float, most: int) -> list[Tick]:
    """About `most` ticks or fewer, between `start` and `stop`."""
    recording = text.recording
    least = (stop - start) / max(most, 1)
    if not recording.timed:
        return [Tick(t, f"{t:.0f}") for t in _multiples(max(_round_up(least), 1), start, stop)]
    step = _time_step(least)
    if text.clock and recording.start and step >= 1e-6:
        return [
            tick for tick in _clock_ticks(text, start, stop, least) if start <= tick.time <= stop
        ]
    if step >= DAY:
        step = DAY * max(_round_up(least / DAY), 1)
        return [Tick(t, f"{t / DAY:.0f} d") for t in _multiples(step, start, stop)]
    return [
        Tick(t, elapsed_text(t, decimals_for(step), recording.duration))
        for t in _multiples(step, start, stop)
    ]


def round_values(low: float, high: float, most: int) -> list[float]:
    """About `most` round values from `low` to `high`, for an axis other than time."""
    return _multiples(_round_up((high - low) / most), low, high)


def _round_up(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _time_step(least: float) -> float:
    if least < 1:
        return _round_up(least)
    return next((step for step in _CLOCK_STEPS if step >= least), least)


def _multiples(step: float, start: float, stop: float) -> list[float]:
    return [step * k for k in range(math.ceil(start / step), math.floor(stop / step) + 1)]


def _clock_ticks(text: TimeText, start: float, stop: float, least: float) -> Iterator[Tick]:
    origin, first, last = (text.recording.clock_time(time) for time in (0, start, stop))
    assert origin and first and last

    def elapsed(moment: datetime) -> float:
        if origin.tzinfo is None:
            return (moment - origin).total_seconds()
        return (moment.astimezone(UTC) - origin.astimezone(UTC)).total_seconds()

    step = _time_step(least)
    midnight = first.replace(hour=0, minute=0, second=0, microsecond=0)
    if least > _CLOCK_STEPS[-1]:
        months = next((count for count in (1, 2, 3, 6) if count * _MONTH >= least), None)
        months = months or 12 * round(max(_round_up(least / (12 * _MONTH)), 1))
        for month in _multiples(months, 12 * first.year, 12 * last.year + 11):
            moment = midnight.replace(year=int(month // 12), month=int(month % 12) + 1, day=1)
            yield Tick(elapsed(moment), f"{moment:%Y}" if months >= 12 else f"{moment:%b %Y}")
    elif step >= DAY:
        # Day 1 of the calendar is a Monday, so weeks start there.
        for day in _multiples(step // DAY, first.toordinal() - 1, last.toordinal()):
            moment = midnight + timedelta(days=day + 1 - first.toordinal())
            yield Tick(elapsed(moment), f"{moment.day} {moment:%b}")
    else:
        # Steps of up to an hour run on through a daylight-saving change; longer ones follow it.
        lead = (first - midnight).total_seconds()
        for offset in _multiples(step, lead - step, lead + stop - start + step):
            time = start + offset - lead
            if step > 3600:
                time = elapsed(midnight + timedelta(seconds=offset))
            shown = text.recording.clock_time(time + min(step / 100, 1))
            assert shown
            label = clock_text(shown, decimals_for(step))
            if step >= 60:
                label = f"{shown.day} {shown:%b}" if label[:5] == "00:00" else label[:5]
            yield Tick(time, label)
