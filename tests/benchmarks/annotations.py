"""Frames, edits and moves along the elbow with 10,000 annotations, beside the same with none.

Times are the GUI thread's own processor time, so other work on the machine does not count.
"""

import os
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from core.annotations.model import Status
from core.annotations.run import ElbowPoint, Run, Suggestion
from core.storage.folders import cache_folder
from cpdgui.window.shell.app import start_qt
from cpdgui.window.shell.main_window import MainWindow
from cpdgui.window.widgets.workers import Worker, stop_all_jobs
from tests.benchmarks.row import Row

CHANNELS, RATE, SECONDS, MARKS = 16, 256, 3600, 10_000
REPEATS, STEPS = 40, 5
ONE_FRAME = 1 / 60


def settle(app, window):
    app.processEvents()
    while any(worker.busy for worker in window.findChildren(Worker)):
        app.processEvents()
        time.sleep(0.01)
    app.processEvents()


def open_window(app, path):
    samples = np.random.default_rng(0).standard_normal((RATE * SECONDS, CHANNELS), np.float32)
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=samples).attrs["sampling_rate"] = RATE
    window = MainWindow()
    window.showNormal()
    window.resize(1366, 768)
    window.open_file(path)
    while window.workspace is None:
        app.processEvents()
        time.sleep(0.01)
    window.space.detection.detector.cancel()
    settle(app, window)
    return window


def annotate(document):
    """Half are decided, in every label's colour; one in ten of those is an interval."""
    random = np.random.default_rng(1)
    times = random.choice(RATE * (SECONDS - 2), MARKS + STEPS, replace=False) / RATE
    found = [Suggestion(t, 1 + t % 7, (), reason="The level rose") for t in times.tolist()]
    path = [ElbowPoint(1 / (n + 1), tuple(sorted(found[: MARKS + n]))) for n in range(STEPS + 1)]
    run = Run("many", "", {}, "", 0.01, (ElbowPoint(2.0, ()), *path), 1)
    document.add_run(run)
    labels = document.scheme.labels
    decided = [
        replace(
            each,
            status=Status.ACCEPTED if n % 4 else Status.REJECTED,
            label=labels[n % len(labels)].name if n % 4 else "",
            duration=0.0 if n % 10 else 0.1,
        )
        for n, each in enumerate(document.marks.annotations[::2])
    ]
    document.review.put("annotate", decided)


def median_times(app, *acts):
    """Of each (window, act) with the repaint of all that it touched. They take turns."""
    for window, _ in acts:
        settle(app, window)
    before, times = [window.grab().toImage() for window, _ in acts], [[] for _ in acts]
    for number in range(REPEATS):
        for (window, act), look, own in zip(acts, before, times, strict=True):
            settle(app, window)
            began = time.thread_time()
            act(number)
            app.processEvents()
            own.append(time.thread_time() - began)
            if not number:
                assert window.grab().toImage() != look
    return [statistics.median(own) for own in times]


def pan(window, span):
    return window, lambda n: window.document.view.show(1 + n, 1 + n + span)


def measure(app, window, bare):
    document, actions = window.document, window.commands.named
    annotate(document)
    count = len(document.marks.annotations)
    frames = [median_times(app, pan(window, s), pan(bare, s)) for s in (10, SECONDS - 100)]
    peer = "cpdgui without annotations"
    found = [
        Row(f"A frame with {MARKS:,} annotations, {span} in view", ours, peer, theirs, 0.5)
        for span, (ours, theirs) in zip(("10 s", "the hour"), frames, strict=True)
    ]
    document.view.show(100, 110)
    actions["next_undecided"].trigger()
    open_before = document.marks.counts[Status.SUGGESTED]
    [edit] = median_times(app, (window, lambda n: actions["label_1"].trigger()))
    labelled = open_before - document.marks.counts[Status.SUGGESTED]
    [elbow] = median_times(app, (window, lambda n: actions["fewer" if n % 2 else "more"].trigger()))
    agree = labelled == REPEATS and count > 0.99 * MARKS
    return found + [
        Row(
            f"{work} among {MARKS:,} annotations, drawn",
            ours,
            "one frame at 60 Hz",
            ONE_FRAME,
            1,
            agree=agree,
        )
        for work, ours in (
            ("A label and the step to the next", edit),
            ("A move along the elbow", elbow),
        )
    ]


def rows():
    if not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(CPDGUI_CACHE=str(cache_folder()), CPDGUI_HOME=home)
        app = start_qt()
        windows = [open_window(app, Path(home) / name) for name in ("marked.h5", "bare.h5")]
        try:
            return measure(app, *windows)
        finally:
            for window in windows:
                window.close()
            stop_all_jobs()
