"""A delimited text file as a recording."""

import csv
from datetime import datetime

import numpy as np

from core.readers.job import Job
from core.readers.signatures import refuse_other_kinds
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime, StampedTime, TimeBase


def read_text(job: Job) -> Recording:
    raw = job.path.read_bytes()
    refuse_other_kinds(raw)
    lines = raw.decode("utf-8-sig").splitlines()
    names, *rows = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    columns = list(zip(names, zip(*rows, strict=True), strict=True))
    time: TimeBase = RegularTime(len(rows), job.options.rate or 1)
    start = None
    if ":" in rows[0][0]:
        stamps = [datetime.fromisoformat(cell) for cell in columns.pop(0)[1]]
        start = stamps[0]
        time = StampedTime([(stamp - stamps[0]).total_seconds() for stamp in stamps])
    channels = tuple(
        Channel.in_memory(name, "", time, np.array([float(cell or "nan") for cell in cells]))
        for name, cells in columns
    )
    return Recording(channels, start, timed=bool(start or job.options.rate))
