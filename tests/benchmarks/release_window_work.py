"""Times the window's works that are named on standard input, in the tree on the path.

It uses only those helpers of the benchmarks that the last release has too.
"""

import json
import os
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np

ACTS = 10
_PAN, _MARKS = "pan, 64 channels x 1 h", "10,000 annotations"


@cache
def application():
    from tests.benchmarks.annotations import start_qt

    return start_qt()


@cache
def wide_window():
    from tests.benchmarks.viewer import CHANNELS, RATE, SECONDS, our_viewer

    samples = 10 * np.random.default_rng(0).standard_normal((CHANNELS, RATE * SECONDS), np.float32)
    return our_viewer(application(), samples, Path(os.environ["CPDGUI_HOME"]))[0]


@cache
def marked_window():
    from tests.benchmarks.annotations import annotate, open_window

    window = open_window(application(), Path(os.environ["CPDGUI_HOME"]) / "marked.h5")
    annotate(window.document)
    return window


def pan(window, span, step):
    def show(number):
        start = step * number % (3600 - span)
        window.document.view.show(start, start + span)

    return window, show


def commands(*names):
    window = marked_window()
    window.document.view.show(100, 110)
    window.commands.named["next_undecided"].trigger()
    return window, lambda number: window.commands.named[names[number % len(names)]].trigger()


ACTIONS = {
    f"{_PAN}, 10 s view": lambda: pan(wide_window(), 10, 2.5),
    f"{_PAN}, whole hour in view": lambda: pan(wide_window(), 3580, 1),
    f"A frame with {_MARKS}, 10 s in view": lambda: pan(marked_window(), 10, 1),
    f"A frame with {_MARKS}, the hour in view": lambda: pan(marked_window(), 3500, 1),
    f"A label and the step to the next among {_MARKS}, drawn": lambda: commands("label_1"),
    f"A move along the elbow among {_MARKS}, drawn": lambda: commands("fewer", "more"),
}
"""Each gives a window, and a function that makes the act with a given number in it."""
START = "start"


def times_of_acts(window, act, first):
    """In the GUI thread's processor time, each with the repaint of all that it touched."""
    from tests.benchmarks.annotations import settle

    app, times = application(), []
    settle(app, window)
    before = window.grab().toImage()
    for number in range(first, first + ACTS):
        began = time.thread_time()
        act(number)
        app.processEvents()
        times.append(time.thread_time() - began)
        settle(app, window)
        assert number > first or window.grab().toImage() != before
    return times


def time_of_start():
    from tests.benchmarks.start import OURS, modules_when_painted

    with tempfile.TemporaryDirectory() as home:
        began = time.perf_counter()
        modules_when_painted(OURS, home)
        return time.perf_counter() - began


def serve():
    from tests.benchmarks.annotations import cache_folder, stop_all_jobs

    if not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(CPDGUI_CACHE=str(cache_folder()), CPDGUI_HOME=home)
        prepared = cache(lambda work: ACTIONS[work]())
        for turn, work in enumerate(map(str.strip, sys.stdin)):
            first = turn * ACTS + 1
            times = [time_of_start()] if work == START else times_of_acts(*prepared(work), first)
            print(json.dumps(times), flush=True)
        for window in application().topLevelWidgets():
            window.close()
        stop_all_jobs()


if __name__ == "__main__":
    serve()
