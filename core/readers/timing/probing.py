"""Finds that a very long time column is one even run, without reading all of it."""

from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.errors import CpdError
from core.readers.job import Job
from core.readers.table import Column, Table, in_memory
from core.readers.timing.columns import read_stamps
from core.readers.timing.spacing import time_base
from core.readers.timing.timeline import Timeline, timeline
from core.recording.timebase import RegularTime

PROBED_FROM = 2**21
HEAD = 100_000
"""The rows that settle what a column of numbers counts."""
WINDOWS, WINDOW = 64, 1024


def even_run(table: Table, times: list[Column], job: Job) -> tuple[Timeline, float] | None:
    """The timeline of the first rows and the rate, if stretches from all over lie on one grid.

    A gap or a lost row shifts every later stamp off the grid. After None, read the whole column.
    """
    if table.size < PROBED_FROM or len(times) != 1 or times[0].dates is not None:
        return None
    firsts = np.linspace(HEAD, table.size - WINDOW, WINDOWS).astype(int).tolist()
    spans = [(0, HEAD), *((first, first + WINDOW) for first in firsts)]
    rows = np.concatenate([np.arange(*span) for span in spans])
    pieces = []
    for span in spans:
        job.progress.check()
        pieces.append(times[0].read(*span))
    column = replace(times[0], read=in_memory(np.concatenate(pieces)))
    trial = replace(job, warnings=[])
    try:
        stamps = read_stamps(replace(table, columns=[column], size=len(rows)), [column], trial)
        assumptions = list(trial.warnings)
        line = timeline(stamps, trial, table.locate)
    except CpdError:
        job.progress.check()
        return None
    rate = _rate(line.seconds, rows) if trial.warnings == assumptions else None
    if rate is None:
        return None
    for sentence in assumptions:
        job.warn(sentence)
    return replace(line, seconds=line.seconds[:HEAD]), rate


def _rate(seconds: Floats, rows: np.ndarray) -> float | None:
    head = time_base(seconds[:HEAD])
    if not isinstance(head, RegularTime) or len(head.gap_ends):
        return None
    rounding = np.abs(head.times() - seconds[:HEAD]).max()
    slack = min(max(2 * rounding, 0.01 * head.period), 0.4 * head.period)
    # The head's rate may be a round number that a whole day shows to be slightly off.
    for rate in (head.rate, float(rows[-1] / seconds[-1])):
        if np.abs(rows / rate - seconds).max() <= slack:
            return rate
    return None
