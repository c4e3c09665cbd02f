"""What the rows of a BIDS events table say."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from core.annotations.model import Annotation, Status
from core.annotations.schemes import Scheme
from core.exchange.labels import as_tab_cell, code_of, decimal_text
from core.exchange.sheet import Sheet
from core.output.receipts import digest

MISSING = "n/a"
COLUMNS = ("onset", "duration", "trial_type", "channel", "note", "status")
LABEL_COLUMNS = (
    "trial_type",
    "stim_type",
    "event_type",
    "eventtype",
    "value",
    "description",
    "label",
)
DELIMITERS = "|;,^~"
NOTE_SEPARATOR = "; "
_TIMING_COLUMN = re.compile(
    r"""samples?(_(index|number|onset|start|end))?
    | (onset|offset|start|beg|end|stop|duration)(_?(samples?|index|ms|s|sec|time))?""",
    re.IGNORECASE | re.VERBOSE,
)
_NO_OTHERS = digest([])
_STATUSES = {status.value for status in Status}


class EventColumns(NamedTuple):
    """The heading under which a table holds, or would hold, each part of an annotation."""

    onset: str = "onset"
    duration: str = "duration"
    label: str = "trial_type"
    channel: str = "channel"
    note: str = "note"
    status: str = "status"


@dataclass(frozen=True)
class EventRow:
    """One row. A missing text is empty, and a missing onset is NaN."""

    onset: float
    duration: float
    label: str
    channel: str
    note: str
    status: str
    others: Mapping[str, str]
    """The filled cells that an annotation has no place for, by heading; none that are times."""

    @cached_property
    def fingerprint(self) -> str:
        """Two digests with a space between: of what an annotation holds, and of `others`."""
        times = (f"{each:.6f}" for each in (self.onset, self.length))
        own = digest(*times, self.label, self.channel, self.note, self.status or "accepted")
        others = sorted((k, _plain(v)) for k, v in self.others.items())
        return f"{own} {digest(others) if others else _NO_OTHERS}"

    @property
    def length(self) -> float:
        return self.duration if self.duration >= 0 else 0.0

    @property
    def others_as_text(self) -> list[str]:
        """Less a cell that stands in for a missing label."""
        return [
            f"{heading}: {text}"
            for heading, text in self.others.items()
            if not (text == self.label and heading.casefold() in LABEL_COLUMNS)
        ]

    @property
    def whole_note(self) -> str:
        return NOTE_SEPARATOR.join(filter(None, [self.note, *self.others_as_text]))


def columns_of(sheet: Sheet) -> EventColumns:
    spelt = {heading.casefold(): heading for heading in reversed(sheet.headings)}
    labels = [name for name in LABEL_COLUMNS if name in spelt]
    # Readers go by one column, and would drop every other row if ours opened a second.
    label = next((name for name in labels if any(sheet.texts(name))), "trial_type")
    channel = "channels" if "channels" in spelt and "channel" not in spelt else "channel"
    usual = EventColumns(label=label, channel=channel)
    return EventColumns(*(spelt.get(name, name) for name in usual))


def is_reserved(heading: str) -> bool:
    """Whether readers of events tables give a column with this heading a meaning of their own."""
    known = (*COLUMNS, *LABEL_COLUMNS, "channels", "hed", "response_time", "stim_file", "cpdgui")
    return heading.casefold() in known or bool(_TIMING_COLUMN.fullmatch(heading))


def timing_columns(sheet: Sheet) -> list[str]:
    """The columns that by their names give a row's times once more, such as `sample`."""
    own = columns_of(sheet)
    return [name for name in sheet.headings if _TIMING_COLUMN.fullmatch(name) and name not in own]


def events_in(sheet: Sheet) -> list[EventRow]:
    columns = columns_of(sheet)
    placed = {*columns, *timing_columns(sheet)}
    texts = {heading: sheet.texts(heading) for heading in (*columns, *sheet.headings)}
    unplaced = [heading for heading in sheet.headings if heading not in placed]
    labels = [sheet.texts(name) for name in LABEL_COLUMNS if sheet.has(name)]
    times = zip(sheet.numbers(columns.onset), sheet.numbers(columns.duration), strict=True)
    events = []
    for n, (onset, duration) in enumerate(times):
        others = {heading: texts[heading][n] for heading in unplaced if texts[heading][n]}
        status = texts[columns.status][n]
        if status and status not in _STATUSES:
            others[columns.status], status = status, ""
        label = next((each[n] for each in labels if each[n]), "")
        channel, note = texts[columns.channel][n], texts[columns.note][n]
        events.append(EventRow(onset, duration, label, channel, note, status, others))
    return events


def event_of(mark: Annotation, scheme: Scheme | None, delimiter: str) -> EventRow:
    """The row that an export writes for an annotation."""
    onset, duration = (float(decimal_text(each)) for each in (mark.time, mark.duration))
    texts = code_of(mark.label, scheme), delimiter.join(mark.channels), mark.note
    label, channel, note = map(as_cell, texts)
    return EventRow(onset, duration, label, channel, note, mark.status.value, {})


@lru_cache(maxsize=1024)
def as_cell(text: str) -> str:
    cell = as_tab_cell(text)
    return "N/A" if cell == MISSING else cell


def channels_in(cell: str, delimiter: str, names: Collection[str]) -> list[str]:
    """The channels in a cell. `delimiter` is empty if the sidecar has none, or was left behind."""
    if not cell or cell in names:
        return [cell] if cell else []
    delimiter = delimiter or next((each for each in DELIMITERS if each in cell), "|")
    return [name.strip() for name in cell.split(delimiter) if name.strip()]


def _plain(text: str) -> str:
    """A script that saves the table again may write 31 as 31.0."""
    try:
        return repr(float(text)) if math.isfinite(float(text)) else text
    except ValueError:
        return text
