"""When each record of a long EDF+ file starts, from a visit to a few of them."""

import numpy as np

from core.arrays import Floats, Ints
from core.readers.edf.annotations import annotation_signals, record_start
from core.readers.edf.header import Header
from core.readers.edf.records import Records
from core.readers.job import Job

_FIRST_PROBES = 64
_AT_ONCE = 4096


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
