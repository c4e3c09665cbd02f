"""The time-stamped annotation lists of EDF+, which also say when each record starts."""

import re

import numpy as np

from core.arrays import Floats, Ints
from core.readers.edf.header import Header, Signal, decode
from core.readers.edf.records import Records
from core.readers.edf.triggers import read_triggers
from core.readers.job import Job, places
from core.recording.model import Event

_NUMBER = rb"\d{1,12}(?:\.\d*)?"
_STAMP = re.compile(rb"([+-]%s)(?:\x15(%s)?)?" % (_NUMBER, _NUMBER))
_RECORD_START = re.compile(rb"([+-]%s)\x14\x14" % _NUMBER)
_FIRST_PROBES = 64
_AT_ONCE = 4096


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
                if not _collect(raw, events, job):
                    damaged.append(record + 1)
    if damaged:
        job.warn(f"Skipped annotations that cannot be read in {places(damaged, 'record')}.")
    events += read_triggers(records, header, starts, job)
    return starts, sorted(events, key=lambda event: event.time)


def _collect(raw: bytes, events: list[Event], job: Job) -> bool:
    sound = True
    for entry in filter(bytes.strip, raw.split(b"\0")):
        opening, *texts = entry.removesuffix(b"\x14").split(b"\x14")
        stamp = _STAMP.fullmatch(opening)
        if stamp is None or b"\x14" not in entry:
            sound = False
            continue
        first = 0
        for number, text in enumerate(texts):
            # Some writers leave out the zero that ends a list, so the next one's stamp follows as
            # a text. A list has at least one text, so neither its first nor the last is a stamp.
            if first < number < len(texts) - 1 and (later := _STAMP.fullmatch(text)):
                stamp, first = later, number + 1
                job.warn("Some annotation lists have no end mark; split them at their times.")
            elif words := decode(text):
                events.append(Event(float(stamp[1]), float(stamp[2] or 0), words))
    return sound


def probe_starts(records: Records, header: Header, tolerance: float, job: Job) -> Floats:
    """Each record's start in seconds from the header's time; NaN if not given.

    Records do not overlap, so a gap delays all that follow it. Where two records lag equally behind
    an unbroken run there is no gap between them, and halving the other stretches finds every gap.
    """
    signals = annotation_signals(header)
    if not signals:
        return np.full(records.count, np.nan)
    unbroken = np.arange(records.count) * header.record_seconds
    starts = np.full(records.count, np.nan)
    visited: Ints = np.empty(0, np.int64)
    fresh = np.unique(np.linspace(0, records.count - 1, _FIRST_PROBES).round().astype(np.int64))
    while len(fresh):
        for first in range(0, len(fresh), _AT_ONCE):
            job.progress.check()
            chosen = fresh[first : first + _AT_ONCE]
            rows = records.bytes_in(signals[0], chosen.tolist())
            starts[chosen] = [record_start(row.tobytes())[0] for row in rows]
        visited = np.union1d(visited, fresh)
        lags = starts[visited] - unbroken[visited]
        agree = np.isclose(lags[:-1], lags[1:], 0, tolerance, equal_nan=not header.discontinuous)
        fresh = ((visited[:-1] + visited[1:]) // 2)[~agree & (np.diff(visited) > 1)]
    implied: Floats = unbroken + np.repeat(lags, np.diff(visited, append=records.count))
    implied[visited] = starts[visited]
    return implied
