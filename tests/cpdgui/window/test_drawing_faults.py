"""The drawing faults that users of other viewers report, each shown to be absent here."""

import time
from datetime import datetime, timedelta

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from core.display import pyramid
from core.display.viewing.filters import Filters
from core.display.viewing.processing import Processing
from core.recording.model import Channel
from core.recording.timebase import RegularTime
from cpdgui.window.shell.workspace import Workspace
from cpdgui.window.tracks.drawing import frame
from tests.cpdgui.window.test_tracks import inked, open_table


@pytest.fixture(autouse=True)
def no_detection(monkeypatch):
    monkeypatch.setattr(Workspace, "detect", lambda *_: None)


@pytest.fixture
def far_from_utc(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("the machine's zone cannot be changed here")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "PST8")
        time.tzset()
        yield
    time.tzset()


def times_shown(app, x):
    tracks = app.tracks
    app.hover(app.canvas, QPoint(x, 40))
    ticks = [tick.label for tick in app.canvas.ticks()]
    return ticks, tracks.origin.text(), app.window.status_bar.readout.text()


def test_the_overview_is_not_in_local_time_while_the_tracks_are_in_utc(app, tmp_path, far_from_utc):
    start = datetime.fromisoformat("2024-03-01T23:00+05:30")
    rows = [f"{(start + timedelta(minutes=n)).isoformat()},{int(n >= 120)}.5" for n in range(480)]
    (tmp_path / "log.csv").write_text("\n".join(["time,level", *rows]))
    app.window.open_file(tmp_path / "log.csv")
    app.settle()
    app.reviewing.add(7200)
    overview = app.tracks.overview
    image, ink = overview.grab().toImage(), QColor(app.document.marks.colour(app.marks[0]))
    (x, *_) = (x for x in range(image.width()) if image.pixelColor(x, 25) == ink)
    assert x == pytest.approx(app.at(7200).x(), abs=2)
    app.document.view.show(20_000, 23_600)
    app.click(overview, QPoint(x, 25))
    ticks, origin, readout = times_shown(app, app.at(7200).x())
    assert ("01:00" in ticks, origin) == (True, "2024-03-02 UTC+05:30")
    assert readout.startswith("2024-03-02 01:00 ")


def test_a_missing_origin_is_not_shown_as_1970(app, tmp_path):
    open_table(app, tmp_path, "time,level", [np.arange(0, 9e4, 100), np.sin(np.arange(900))])
    app.key("T")
    ticks, origin, readout = times_shown(app, 0)
    assert (ticks[0], origin, readout.split()[0]) == ("0:00:00", "Elapsed time", "0:00:00")
    assert not app.window.commands.named["clock"].isEnabled()


@pytest.mark.parametrize("filters", [Filters(), Filters(low_pass=0.1)], ids=["plain", "filtered"])
def test_one_nan_neither_hides_a_trace_nor_is_drawn_at_full_scale(app, tmp_path, filters):
    values = 1000 + np.arange(20_000) / 20_000
    values[10_000] = np.nan
    open_table(app, tmp_path, "time,level", [np.arange(20_000), values])
    app.tracks.stack.processed.use(Processing(filters=filters))
    for half_span, least_drawn in ((10_000, 0.99), (500, 0.99), (50, 0.96)):
        app.document.view.show(10_000 - half_span, 10_000 + half_span)
        app.settle()
        ink = inked(app)
        assert ink.any(axis=0).mean() > least_drawn
        assert ink.sum(axis=0).max() < 8
    assert not ink[:, app.at(10_000).x()].any()


def test_the_view_does_not_stall_when_zoomed_into_millions_of_rows(app, tmp_path, monkeypatch):
    """Counts what a frame reads, the times it looks up, and the columns it draws."""
    monkeypatch.setattr(pyramid, "MOST_SAMPLES_KEPT", 0)
    with h5py.File(tmp_path / "long.h5", "w") as file:
        values = (np.arange(5_000_000) % 1000).astype(np.int16)
        file.create_dataset("level", data=values).attrs["sampling_rate"] = 1000
    app.window.open_file(tmp_path / "long.h5")
    app.settle()
    work = {"read": 0, "times": 0, "columns": 0}

    def count(owner, name, kind, size):
        original = getattr(owner, name)

        def counted(*given):
            answer = original(*given)
            work[kind] += size(answer)
            return answer

        monkeypatch.setattr(owner, name, counted)

    count(Channel, "read", "read", len)
    count(RegularTime, "time_at", "times", np.size)
    count(frame, "envelope", "columns", lambda spans: spans.shape[1])
    width = app.canvas.width()
    for span in (5000, 500, 50, 5, 0.5, 0.02):
        work.update(dict.fromkeys(work, 0))
        app.document.view.show(2500 - span / 2, 2500 + span / 2)
        app.settle()
        app.settle()
        assert inked(app).any(axis=0).mean() > 0.9
        assert work["read"] <= 70 * width
        assert work["times"] <= 20 * width
        assert 0 < work["columns"] <= 8 * width
    work["read"] = 0
    app.key(*["Right"] * 10)
    app.settle()
    assert work["read"] == 0
