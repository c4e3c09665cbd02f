"""A simulated recording, annotations for it, and a way to write them."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from core.annotations.model import Annotation, Status
from core.annotations.schemes import builtin_scheme
from core.exchange.export import Export
from core.exchange.formats import FORMATS, write_export
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime

START = datetime(2024, 3, 1, 8, 15, 30)
SCHEME = builtin_scheme("seizure")
NAMES = ("Fp1-F7", "T3", "EEG O2")


def eeg(start=START, seconds=600, rate=250.0):
    time = RegularTime(round(seconds * rate), rate)
    return Recording(
        tuple(Channel.in_memory(n, "uV", time, np.zeros(time.size)) for n in NAMES), start
    )


def accepted(time, duration=0.0, label="", channels=(), **values):
    made = Annotation(f"at {time}", time, time, duration, label, channels=tuple(channels))
    return replace(made, **{"status": Status.ACCEPTED, "limited": bool(channels), **values})


EEG = eeg()
SEIZURES = [
    accepted(12.344, 30.508, "Focal, aware", NAMES[:2]),
    accepted(300.004, 61.0, "Seizure"),
]
MARKS = [SEIZURES[0], accepted(100.1, 0, "Artifact", NAMES[2:]), accepted(200.0), SEIZURES[1]]


def write(folder, name, marks=MARKS, recording=EEG, settings=None):
    """The file, and what was reported as lost."""
    path = folder / f"out{FORMATS[name].suffix}"
    export = Export(recording, marks, settings or {}, SCHEME)
    return path, " ".join(write_export(export, path, FORMATS[name]))


def spans(marks):
    return [(round(each.time, 6), round(each.duration, 6)) for each in marks]


def essentials(marks):
    return [(*span, m.label, m.channels) for span, m in zip(spans(marks), marks, strict=True)]
