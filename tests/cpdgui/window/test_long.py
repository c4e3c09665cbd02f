"""A long recording is usable at once, while its pyramids build."""

import threading

import h5py
import numpy as np
import pytest
from PySide6.QtGui import QColor

from core.display import pyramid
from core.errors import CpdError
from core.recording.model import Channel
from core.storage.cache.entry import CacheEntry
from cpdgui.window.widgets.theme import colours
from cpdgui.window.widgets.workers import stop_all_jobs
from tests.cpdgui.window.driver import pause, wait_until
from tests.cpdgui.window.test_tracks import inked, span

RATE, SECONDS, CHANGE = 100, 2000, 1200


class Drive:
    """Lets the build have `allowed` tiles, and then holds it, or fails."""

    def __init__(self, monkeypatch):
        self.allowed, self.tiles, self.fails, self.threads = 0, 0, False, set()
        add_tile = pyramid.Trace.add_tile

        def held(trace, number):
            while self.tiles >= self.allowed:
                if self.fails:
                    raise CpdError("Cannot read eeg.h5.")
                threading.Event().wait(0.002)
            self.tiles += 1
            add_tile(trace, number)

        monkeypatch.setattr(pyramid.Trace, "add_tile", held)
        for owner, name in ((Channel, "read"), (CacheEntry, "_fill")):
            monkeypatch.setattr(owner, name, self.noting_the_thread(getattr(owner, name)))

    def noting_the_thread(self, method):
        def noted(*arguments, **options):
            self.threads.add(threading.current_thread())
            return method(*arguments, **options)

        return noted


@pytest.fixture
def path(tmp_path):
    values = np.random.default_rng(0).standard_normal((RATE * SECONDS, 2))
    values[RATE * CHANGE :] += 3
    with h5py.File(tmp_path / "eeg.h5", "w") as file:
        file.create_dataset("signal", data=values).attrs["sampling_rate"] = RATE
    return tmp_path / "eeg.h5"


@pytest.fixture
def drive(app, path, monkeypatch):
    """The window on a long recording, none of whose pyramids is built."""
    monkeypatch.setattr(pyramid, "MOST_SAMPLES_KEPT", 0)
    monkeypatch.setattr(pyramid, "TILE_SHIFT", 12)
    drive = Drive(monkeypatch)
    app.window.open_file(path)
    wait_until(lambda: app.window.workspace and app.canvas.lanes)
    yield drive
    drive.allowed = np.inf
    assert threading.main_thread() not in drive.threads


def drawn(app):
    return inked(app).any(axis=0)


def striped(widget):
    """Which columns have stripes; the overview's are under a veil outside the view."""
    image = widget.grab().toImage()
    pixels = np.array(image.constBits()).view(np.uint32).reshape(image.height(), -1)
    return (pixels == QColor(colours().border).rgb()).mean(axis=0) > 0.08


def test_it_can_be_browsed_marked_and_detected_in_before_anything_is_built(app, drive):
    assert span(app) == (0, 80)
    assert drawn(app).mean() > 0.95
    assert not striped(app.canvas).any()
    assert app.window.status_bar.background.isVisible()
    overview = app.tracks.overview
    app.click(overview)
    wait_until(lambda: drawn(app).mean() > 0.95, 20)
    app.hover(app.canvas, app.at(1010))
    app.key("M")
    wait_until(lambda: app.document.runs)
    assert [mark.time for mark in app.marks] == pytest.approx([1010, CHANGE], abs=1)
    assert drive.tiles == 0


def test_the_tracks_and_the_overview_fill_in_with_steady_scales(app, drive):
    wait_until(lambda: app.document.runs)
    app.key("Home")
    widgets = app.canvas, app.tracks.overview
    assert all(striped(widget).mean() > 0.85 for widget in widgets)
    scales = [lane.limits for lane in app.canvas.lanes]
    drive.allowed = 50
    wait_until(lambda: drawn(app).mean() > 0.49, 20)
    middle = app.canvas.width() // 2
    for widget in widgets:
        assert not striped(widget)[: middle - 20].any()
        assert striped(widget)[middle + 20 :].mean() > 0.9
    assert [lane.limits for lane in app.canvas.lanes] == scales
    wait_until(lambda: 450 < app.window.status_bar.background.value() < 550, 20)
    drive.allowed = np.inf
    app.settle()
    assert drawn(app).mean() > 0.95
    assert not any(striped(widget).any() for widget in widgets)
    assert not app.window.status_bar.background.isVisible()


def test_the_second_opening_builds_nothing(app, drive, path):
    drive.allowed = np.inf
    app.settle()
    app.key("Home")
    picture, tiles = inked(app), drive.tiles
    app.window.close_recording()
    app.window.open_file(path)
    app.settle()
    assert np.array_equal(inked(app), picture)
    assert drive.tiles == tiles


def test_closing_in_the_middle_stops_the_build_and_leaves_nothing(app, drive, cache_entries):
    app.window.close_recording()
    drive.allowed = np.inf
    pause(0.3)
    assert drive.tiles <= 1
    stop_all_jobs()
    assert (app.banner, app.window.status_bar.background.isVisible()) == ("", False)
    assert not cache_entries.exists()


def test_a_failed_build_says_so_and_can_go_on(app, drive):
    wait_until(lambda: app.document.runs)
    drive.allowed, drive.fails = 20, True
    app.settle()
    assert app.banner == "Cannot read eeg.h5."
    drive.allowed = np.inf
    app.click(app.window.banner.remedy_buttons[0])
    app.settle()
    assert all(trace.complete for trace in app.document.traces.values())
    assert drive.tiles == 2 * 49
