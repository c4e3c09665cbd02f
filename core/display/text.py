"""Times, durations and values as a person reads them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from core.recording.model import Recording

DAY = 86400


def decimals_for(resolution: float) -> int:
    """How many decimals of a second tell apart two times that are `resolution` apart."""
    return min(max(math.ceil(-math.log10(resolution) - 0.01), 0), 9)


def elapsed_text(seconds: float, decimals: int, longest: float) -> str:
    """Such as 2:05.25 or 3 d 04:00:00, with as many fields as `longest` needs."""
    whole, fraction = divmod(round(abs(seconds) * 10**decimals), 10**decimals)
    tail = f".{fraction:0{decimals}}" if decimals else ""
    minutes, second = divmod(whole, 60)
    hours, minute = divmod(minutes, 60)
    if longest < 60:
        return f"{whole}{tail} s"
    if longest < 3600:
        return f"{minutes}:{second:02}{tail}"
    if longest < 2 * DAY:
        return f"{hours}:{minute:02}:{second:02}{tail}"
    return f"{hours // 24} d {hours % 24:02}:{minute:02}:{second:02}{tail}"


def clock_text(moment: datetime, decimals: int) -> str:
    decimals = min(decimals, 6)
    return f"{moment:%H:%M:%S}" + (f".{moment:%f}"[: decimals + 1] if decimals else "")


def duration_text(seconds: float) -> str:
    units = (("days", DAY), ("h", 3600), ("min", 60), ("s", 0.5), ("ms", 5e-4))
    for unit, size in units:
        if seconds >= 2 * size:
            return f"{value_text(seconds / (size if size > 1 else 2 * size), 3)} {unit}"
    return f"{seconds * 1e6:.3g} µs" if seconds else "0 s"


def value_text(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "–"
    text = f"{value:.{digits}g}"
    if "e" in text:
        mantissa, exponent = text.split("e")
        text = f"{float(text):.0f}" if 0 < int(exponent) < 6 else f"{mantissa}e{int(exponent)}"
    return text.replace("-", "−") if value else "0"


def distinct_texts(first: float, second: float) -> tuple[str, str]:
    """With enough digits to show how the two differ."""
    digits, difference = 3, abs(first - second)
    if difference > 0 and math.isfinite(difference):
        digits = math.ceil(math.log10(max(abs(first), abs(second)) / difference)) + 1
    digits = min(max(digits, 3), 10)
    return value_text(first, digits), value_text(second, digits)


def name_of(name: str) -> str:
    """A channel's name in a sentence, where a bare column number would read as a value."""
    return f"Channel {name}" if name.isdecimal() else name


def from_to(before: float, after: float, unit: str = "") -> str:
    """Such as "from 4.4 to 3.6 bar": two digits, or enough for a tenth of the difference."""
    largest, apart = max(abs(before), abs(after)), abs(after - before)
    first = math.floor(math.log10(largest)) if largest else 0
    last = min(first - 1, math.floor(math.log10(apart / 3))) if apart > 1e-12 * largest else first
    texts = (rounded_text(value, first, last) for value in (before, after))
    return f"from {' to '.join(texts)} {unit}".rstrip()


def rounded_text(value: float, first: int, last: int) -> str:
    """A value with its digits from the power of ten `first` down to the power `last`."""
    if not -5 < first < 9:
        return value_text(round(value, -last), first - last + 1)
    if not (value := round(value, -last)):
        return "0"
    grouping = "," if first > 3 else ""
    return f"{value:{grouping}.{max(-last, 0)}f}".replace("-", "−")


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@dataclass(frozen=True)
class TimeText:
    """Writes one recording's times: by the clock, as elapsed time, or as sample numbers."""

    recording: Recording
    clock: bool

    def moment(self, seconds: float, with_date: bool = True) -> str:
        recording = self.recording
        if not recording.timed:
            return str(round(seconds))
        decimals = decimals_for(recording.time.period)
        half_digit = timedelta(seconds=0.5 * 10**-decimals)
        if self.clock and (moment := recording.clock_time(seconds)):
            moment += half_digit
            text = clock_text(moment, decimals)
            if recording.time.period >= 60 and moment.second == 0:
                text = text.removesuffix(":00")
            return f"{moment.date().isoformat()} {text}" if with_date else text
        return elapsed_text(seconds, decimals, recording.duration)

    def brief(self, seconds: float) -> str:
        """Without the date where the recording is too short for it to matter."""
        return self.moment(seconds, with_date=self.recording.duration > DAY)

    def length(self, seconds: float) -> str:
        if self.recording.timed:
            return duration_text(seconds)
        return count_text(round(seconds), "sample")


def spans_text(spans: Sequence[tuple[float, float]], text: TimeText) -> str:
    """Such as "08:00 to 09:30 and 11:00 to 12:00", with a count for more than three."""
    shown = [f"{text.brief(start)} to {text.brief(stop)}" for start, stop in spans[:3]]
    return " and ".join(shown) + f" and {len(spans) - 3:,} more" * (len(spans) > 3)
