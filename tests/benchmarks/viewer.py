"""Panning 64 channels x 1 h at 256 Hz, beside mne-qt-browser, in windows of the same size.

Run as `python packaging/dev.py bench viewer`. It uses the display if there is one.
"""

import os
import statistics
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import h5py
import mne
import numpy as np
from PySide6.QtCore import QSize

from core.folders import cache_folder
from cpdgui.window.app import start_qt
from cpdgui.window.main_window import MainWindow
from cpdgui.window.workers import Worker, stop_all_jobs

CHANNELS, RATE, SECONDS, VIEW = 64, 256, 3600, 10
SIZE = QSize(1600, 900)
ROUNDS, FRAMES = 5, 30


def wait(app, busy):
    app.processEvents()
    while busy():
        app.processEvents()
        time.sleep(0.01)


def our_viewer(app, samples, folder):
    path = folder / "eeg.h5"
    with h5py.File(path, "w") as file:
        file.create_dataset("eeg", data=samples.T).attrs["sampling_rate"] = RATE
    window = MainWindow()
    window.showNormal()
    window.resize(SIZE)
    window.open_file(path)
    wait(app, lambda: any(worker.busy for worker in window.findChildren(Worker)))
    window.space.tracks.show_lanes(CHANNELS)
    window.space.tracks.canvas.repaint()
    assert len(window.space.tracks.canvas.lanes) == CHANNELS
    return window, lambda start: window.document.view.show(start, start + VIEW)


def their_viewer(app, samples):
    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.RawArray(samples * 1e-6, mne.create_info(CHANNELS, RATE, "eeg"))
    figure = raw.plot(duration=VIEW, n_channels=CHANNELS, use_opengl=False, precompute=True)
    figure.resize(SIZE)
    wait(app, lambda: not figure.mne.data_precomputed)
    return figure, lambda start: figure.mne.plt.setXRange(start, start + VIEW, padding=0)


def frame_times(app, window, pan, first):
    """Each frame is a move and the repaint of all that it touched."""
    window.raise_()
    settled = time.monotonic() + 0.3
    wait(app, lambda: time.monotonic() < settled)
    before, times = window.grab().toImage(), []
    for frame in range(FRAMES):
        began = time.perf_counter()
        pan(first + 2.5 * frame)
        app.processEvents()
        times.append(time.perf_counter() - began)
    assert window.grab().toImage() != before
    return times


def main():
    if not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    samples = 10 * np.random.default_rng(0).standard_normal((CHANNELS, RATE * SECONDS), np.float32)
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(
            CPDGUI_CACHE=str(cache_folder()), CPDGUI_HOME=home, _MNE_FAKE_HOME_DIR=home
        )
        app = start_qt()
        viewers = [our_viewer(app, samples, Path(home)), their_viewer(app, samples)]
        times = [[], []]
        for number in range(ROUNDS):
            for measured, viewer in zip(times, viewers, strict=True):
                measured += frame_times(app, *viewer, first=100 + 600 * number)
        for window, _ in viewers:
            window.close()
        stop_all_jobs()
    ours, theirs = (1000 * statistics.median(each) for each in times)
    print(f"Median frame on {app.platformName()}, {CHANNELS} channels, {VIEW} s in view:")
    print(f"cpdgui {ours:.1f} ms, mne-qt-browser {version('mne-qt-browser')} {theirs:.1f} ms")
    print(f"{theirs / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
