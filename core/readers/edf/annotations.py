"""The time-stamped annotation lists of EDF+, which also say when each record starts."""

import re

import numpy as np

from core.arrays import Floats
from core.readers.edf.header import Header, Signal, decode
from core.readers.edf.records import Records
from core.readers.job import Job, places
from core.recording.model import Event

_NUMBER = rb"\d{1,12}(?:\.\d*)?"
_LIST = re.compile(rb"([+-]%s)(?:\x15(%s)?)?\x14(.*)" % (_NUMBER, _NUMBER), re.DOTALL)
_RECORD_START = re.compile(rb"([+-]%s)\x14\x14" % _NUMBER)


def annotation_signals(header: Header) -> list[Signal]:
    return [signal for signal in header.signals if signal.is_annotations and signal.samples]


def record_start(raw: bytes) -> tuple[float, int]:
    """The start that opens a record's annotations, or NaN, and the bytes that it takes."""
    match = _RECORD_START.match(raw)
    return (float(match[1]), match.end()) if match else (np.nan, 0)


def read_annotations(records: Records, header: Header, job: Job) -> tuple[Floats, list[Event]]:
    """Each record's start (NaN if not given) and the events, in seconds from the header's time."""
    starts = np.full(records.count, np.nan)
    events: list[Event] = []
    damaged = []
    signals = annotation_signals(header)
    for first in range(0, records.count if signals else 0, records.per_block):
        job.progress.report(first / records.count)
        for signal in signals:
            rows = records.bytes_of(signal, first // records.per_block)
            for record, row in enumerate(rows, first):
                raw = row.tobytes().rstrip(b"\0")
                if signal is signals[0]:
                    starts[record], taken = record_start(raw)
                    if taken == len(raw):
                        continue
                if not _collect(raw, events):
                    damaged.append(record + 1)
    if damaged:
        job.warn(f"Skipped annotations that cannot be read in {places(damaged, 'record')}.")
    return starts, sorted(events, key=lambda event: event.time)


def _collect(raw: bytes, events: list[Event]) -> bool:
    sound = True
    for entry in filter(bytes.strip, raw.split(b"\0")):
        if match := _LIST.match(entry):
            texts = filter(None, map(decode, match[3].split(b"\x14")))
            events += [Event(float(match[1]), float(match[2] or 0), text) for text in texts]
        else:
            sound = False
    return sound
