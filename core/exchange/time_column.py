"""Times as the recording's own time column writes them, which is how Label Studio counts."""

import csv
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from itertools import product

from core.exchange.found import seconds_between
from core.exchange.source import Source
from core.progress import Progress
from core.readers.names import SECONDS_IN
from core.readers.signatures import is_edf, is_hdf5
from core.readers.timing.dates import parse_moment
from core.recording.model import Recording

_DATES = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%m-%Y",
    "%d/%m/%y",
    "%m/%d/%y",
)
_CLOCKS = (" %H:%M:%S", "T%H:%M:%S", " %H:%M", "T%H:%M", " %I:%M:%S %p", " %I:%M %p", "")
_TAIL = re.compile(r"(.*?(?::\d\d(?=[.Z+-])|$))(?:\.(\d+))?(Z|[-+]\d\d:?\d\d)?")


@dataclass(frozen=True)
class TimeColumn:
    """Numbers, unless it has a `pattern`."""

    name: str | None = None
    first: float = 0.0
    unit: float = 1.0
    pattern: str = ""
    decimals: int = 0
    offset: str = ""
    """As written after the first time."""

    def value(self, seconds: float, recording: Recording) -> float | str:
        if not self.pattern:
            return round(self.first + seconds / self.unit, 9)
        step = 10.0 ** -min(self.decimals, 6)
        # Half a digit later, since writing a date rounds down.
        moment = recording.clock_time(seconds + step / 2 - 1e-7)
        assert moment is not None
        offset = self.offset
        if offset and moment.tzinfo:
            moment = moment.astimezone(_zone(offset))
        fraction = f".{moment:%f}000"[: self.decimals + 1] if self.decimals else ""
        return moment.strftime(self.pattern) + fraction + offset

    def seconds(self, value: object, start: datetime | None) -> float:
        """NaN for what is no time. A date counts from `start`."""
        with suppress(TypeError, ValueError):
            return round((float(value) - self.first) * self.unit, 9)  # type: ignore[arg-type]
        order = "mdy" if self.pattern.startswith("%m") else "dmy" if self.pattern else None
        moment = parse_moment(str(value), order)
        return seconds_between(start, moment) if start and moment else math.nan

    @property
    def time_format(self) -> str | None:
        """For the labelling configuration, in d3's letters."""
        fraction = "" if not self.decimals else ".%L" if self.decimals <= 3 else ".%f"
        return self.pattern + fraction + "%Z" * bool(self.offset) if self.pattern else None


def time_column_of(recording: Recording) -> TimeColumn | None:
    """The column of a text file whose first rows agree with the recording's times, if one does."""
    if recording.path is None or recording.time.size < 2:
        return None
    encoding = {k: v for k, v in recording.import_options.items() if k == "encoding"}
    try:
        source = Source(recording.path, None, encoding, Progress())
        with recording.path.open("rb") as file:
            if is_edf(file) or is_hdf5(file):
                return None
        top = source.top
    except (OSError, ValueError, csv.Error):
        return None
    last = min(len(top.rows), recording.time.size, 50) - 1
    passed = float(recording.time.time_at(last)) if last > 0 else 0.0
    wanted = recording.import_options.get("time_column")
    for name in sorted(top.headings, key=lambda name: name != wanted) if passed else ():
        if recording.start and (column := _of_dates(name, top.cells(name), recording)):
            return column
    candidates = []
    for name in top.headings if passed and recording.timed else ():
        values = top.numbers(name)
        step = values[last] - values[0]
        units = [u for u in SECONDS_IN.values() if math.isclose(step * u, passed, rel_tol=1e-3)]
        counts_rows = step == last and values[0] in (0, 1)
        if units:
            candidates.append((name != wanted, counts_rows, TimeColumn(name, values[0], units[0])))
    return min(candidates, key=lambda each: each[:2])[2] if candidates else None


def _of_dates(name: str, cells: list[str], recording: Recording) -> TimeColumn | None:
    matches = [_TAIL.fullmatch(cell.strip()) for cell in cells]
    match = matches[0]
    for date, clock in product(_DATES, _CLOCKS) if match and recording.start else ():
        assert match is not None
        assert recording.start is not None
        with suppress(ValueError):
            moment = datetime.strptime(match[1], date + clock)
            moment = moment.replace(tzinfo=_zone(match[3]) if match[3] else None)
            if abs(seconds_between(recording.start, moment)) < 1:
                decimals = max(len(each[2] or "") for each in matches if each)
                return TimeColumn(
                    name, pattern=date + clock, decimals=decimals, offset=match[3] or ""
                )
    return None


def _zone(offset: str) -> timezone:
    if offset == "Z":
        return UTC
    shift = timedelta(hours=int(offset[1:3]), minutes=int(offset[-2:]))
    return timezone(-shift if offset[0] == "-" else shift)
