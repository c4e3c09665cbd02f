"""The trigger codes in the Status signal of a BDF file, and the events that they make."""

from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Floats, Ints
from core.readers.blocks import runs_in
from core.readers.edf.header import Header, Signal
from core.readers.edf.records import Records
from core.readers.job import Job
from core.recording.model import Event

MOST_TRIGGERS = 100_000
_CODE_BITS = 0xFFFF
"""The eight bits above these are the amplifier's flags, such as its speed and a low battery."""


def is_trigger(signal: Signal, header: Header) -> bool:
    return header.sample_bytes == 3 and signal.label == "Status" and signal.samples > 0


def trigger_codes(records: Records, signal: Signal, start: int, stop: int) -> Ints:
    """The samples of the Status signal without the amplifier's flags."""
    stored = records.samples(replace(signal, scaling=None), start, stop)
    return stored.astype(np.int64) & _CODE_BITS


def read_triggers(records: Records, header: Header, starts: Floats, job: Job) -> list[Event]:
    """An event for each run of one code, in seconds from the header's time."""
    signal = next((each for each in header.signals if is_trigger(each, header)), None)
    if signal is None or not records.count:
        return []
    size = records.count * signal.samples
    read, step = partial(trigger_codes, records, signal), records.per_block * signal.samples
    if (runs := runs_in(read, size, step, MOST_TRIGGERS, job.progress.aside())) is None:
        job.warn(f"Made no events of 'Status', which changes over {MOST_TRIGGERS:,} times.")
        return []
    firsts, codes = runs
    lengths = np.diff(firsts, append=size)
    # Inputs that are not wired up may stay high, so that the code at rest is not 0.
    common = np.bitwise_and.reduce(codes)
    rest = common if 2 * lengths[codes == common].sum() > size else 0
    if rest and len(codes) > 1:
        job.warn(f"Took the code {rest} in 'Status' to mean no trigger.")
    period = header.record_seconds / signal.samples
    unbroken = np.nan_to_num(starts[0]) + np.arange(records.count) * header.record_seconds
    starts = np.where(np.isnan(starts), unbroken, starts)
    onsets, lasts = (
        starts[samples // signal.samples] + samples % signal.samples * period
        for samples in (firsts, firsts + lengths - 1)
    )
    return [
        Event(onset, round(last + period - onset, 9), f"{signal.label} {code}")
        for onset, last, code in zip(onsets.tolist(), lasts.tolist(), codes.tolist(), strict=True)
        if code != rest
    ]
