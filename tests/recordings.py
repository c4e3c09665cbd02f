"""Small simulated recordings for tests."""

from datetime import datetime, timedelta

import numpy as np

from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime

START = datetime(2024, 3, 1, 8)
CHANGES = [200, 450, 700]


def stepped_values(seed=0):
    random = np.random.default_rng(seed)
    lengths = np.diff([0, *CHANGES, 1000])
    levels = np.repeat([[0, 20], [9, 20], [9, 32], [-4, 32]], lengths, axis=0)
    return levels + random.standard_normal(levels.shape)


def write_steps(path, names="Pressure (bar),Flow"):
    """1,000 rows two seconds apart, with clear steps at `CHANGES`."""
    rows = [
        f"{START + timedelta(seconds=2 * number)},{first:.4f},{second:.4f}"
        for number, (first, second) in enumerate(stepped_values())
    ]
    path.write_text("\n".join([f"time,{names}", *rows, ""]), encoding="utf-8")
    return path


def in_memory(values, time=None, **particulars):
    columns = np.asarray(values, float).reshape(len(values), -1).T
    time = time or RegularTime(len(values), 1.0)
    channels = [Channel.in_memory(f"x{n}", "", time, each) for n, each in enumerate(columns)]
    return Recording(tuple(channels), **particulars)
