"""Reads a time as a person types it: elapsed or by the clock, in whatever form is at hand."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from core.display.text import DAY, TimeText
from core.errors import CpdError
from core.recording.model import Recording

_UNITS = {
    **dict.fromkeys(("us", "µs", "μs"), 1e-6),
    "ms": 1e-3,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), float(DAY)),
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?([a-zµμ]+) ?")
_FIELDS = re.compile(r"(?:(\d+) ?d(?:ays?)? ?)?(\d+):([0-5]?\d)(?::([0-5]?\d))?(\.\d+)?")
_TIME_OF_DAY = re.compile(
    r"(?:^|[ t])(\d{1,2})(?=:| ?[ap]m)(?::(\d\d)(?::(\d\d)(\.\d+)?)?)? ?([ap]m)?"
    r" ?(z|utc|[+-]\d\d:?\d\d)?$"
)
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
    rf"(?P<day>\d\d?)\.? ?{_MONTH},?(?: (?P<year>\d{{4}}))?",
    rf"{_MONTH} (?:(?P<day>\d\d?),?(?: |$))?(?P<year>\d{{4}})?",
)


def typed_time(typed: str, text: TimeText, near: float = 0.0) -> float:
    """Seconds from the first sample, inside the recording.

    A leading sign counts from `near`, which also settles a clock time that comes more than once.
    """
    recording, words = text.recording, _tidied(typed)
    duration, slack = recording.duration, recording.time.period
    readings = _readings(words, text, near)
    if not readings:
        raise CpdError(f"{typed.strip()!r} is not a time; type one such as {examples(text)}.")
    inside = [each for each in readings if -slack / 2 <= each <= duration + slack / 2]
    if not inside:
        raise CpdError(
            f"{typed.strip()} is outside the recording; type a time from {text.moment(0)} "
            f"to {text.moment(duration)}."
        )
    return min(max(min(inside, key=lambda each: abs(each - near)), 0.0), duration)


def typed_length(typed: str, text: TimeText) -> float:
    """A positive number of seconds, or of samples where the recording has no times."""
    length = _length(_tidied(typed), text.recording)
    if not length or length == float("inf"):
        usual = "10 s, 5 min or 2 h" if text.recording.timed else "500"
        raise CpdError(f"{typed.strip()!r} is not a length; type one such as {usual}.")
    return length


def examples(text: TimeText) -> str:
    middle = text.recording.duration / 2
    others = "90 s, 1 h 5 min, +30 s" if text.recording.timed else "+100"
    return f"{text.brief(middle)}, {others} or 50%"


def _tidied(typed: str) -> str:
    words = " ".join(typed.lower().replace("−", "-").split())
    # A comma before exactly three digits groups thousands, unless it follows a clock's seconds.
    if re.match(r"[+-]? ?[1-9]\d{0,2}(,\d{3})+(?![\d:])", words):
        words = words.replace(",", "")
    return re.sub(r"(?<=\d),(?=\d)", ".", words)


def _readings(words: str, text: TimeText, near: float) -> list[float]:
    recording = text.recording
    if words in ("start", "end"):
        return [recording.duration * (words == "end")]
    if share := re.fullmatch(rf"({_NUMBER}) ?%", words):
        return [float(share[1]) / 100 * recording.duration]
    if words.startswith(("+", "-")):
        step = _length(words[1:].strip(), recording)
        return [] if step is None else [near + step * (1 if words[0] == "+" else -1)]
    by_clock, elapsed = _by_clock(words, recording), _length(words, recording)
    if elapsed is None or (by_clock and text.clock):
        return by_clock
    return by_clock if by_clock and elapsed > recording.duration + 1 else [elapsed]


def _length(words: str, recording: Recording) -> float | None:
    if plain := re.fullmatch(rf"({_NUMBER})" + ("" if recording.timed else "( ?samples?)?"), words):
        return float(plain[1])
    if not recording.timed:
        return None
    if fields := _FIELDS.fullmatch(words):
        days, first, second, third, fraction = fields.groups()
        whole = float(first) * 60 + float(second)
        if third or days:
            whole = whole * 60 + float(third or 0)
        return float(days or 0) * DAY + whole + float(fraction or 0)
    amounts = _AMOUNT.findall(words)
    if amounts and not _AMOUNT.sub("", words) and all(unit in _UNITS for _, unit in amounts):
        return sum(float(number) * _UNITS[unit] for number, unit in amounts)
    return None


def _by_clock(words: str, recording: Recording) -> list[float]:
    """Every moment that the words could mean, from a day before the recording to a day after."""
    origin, last = recording.start, recording.clock_time(recording.duration)
    if origin is None or last is None:
        return []
    found = _TIME_OF_DAY.search(words)
    try:
        clock = _time_of_day(found) if found else time()
    except ValueError:
        return []
    if day_words := (words[: found.start()] if found else words).strip(" ,"):
        days = _days(day_words, range(origin.year, last.year + 1))
    else:
        first, count = origin.toordinal() - 1, last.toordinal() - origin.toordinal() + 3
        days = [date.fromordinal(max(first + n, 1)) for n in range(count if found else 0)]
    readings = []
    for day in days:
        # The hour that is repeated when summer time ends has two folds.
        for fold in (0, 1):
            zone = origin.tzinfo and (clock.tzinfo or origin.tzinfo)
            moment = datetime.combine(day, clock, zone).replace(fold=fold)
            seconds = (moment - (origin.astimezone(UTC) if zone else origin)).total_seconds()
            readings.append(0.0 if not found and day == origin.date() else seconds)
    return readings


def _time_of_day(found: re.Match[str]) -> time:
    hour, minute, second, fraction, half, zone = found.groups()
    if half and not 1 <= int(hour) <= 12:
        raise ValueError(hour)
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    offset = "+00:00" if zone in ("z", "utc") else zone or ""
    whole = time.fromisoformat(f"{hours:02}:{minute or '00'}:{second or '00'}{offset}")
    part = timedelta(seconds=min(float(fraction or 0), 0.999999))
    return whole.replace(microsecond=part.microseconds)


def _days(words: str, years: range) -> list[date]:
    days = []
    for found in filter(None, (re.fullmatch(pattern, words) for pattern in _DATES)):
        month = _MONTHS.index(found["month"]) + 1 if found["month"] in _MONTHS else found["month"]
        for year in [int(found["year"])] if found["year"] else years:
            with suppress(ValueError):
                days.append(date(year, int(month), int(found["day"] or 1)))
    return days
