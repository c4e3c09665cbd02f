"""The window on a 1920x1080 screen at 200%, and text in places that have little room."""

from itertools import combinations, pairwise

import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import QDialog

from cpdgui.window.tracks import linked_view
from tests.cpdgui.window.driver import pause
from tests.cpdgui.window.tour import tour

ROOM = QSize(960, 470)
"""What a title bar and a task bar leave."""


@pytest.fixture
def small(app, steps_csv):
    app.window.resize(ROOM)
    app.window.open_file(steps_csv)
    app.settle()
    return app


def test_every_page_and_dialog_fits(app, steps_csv):
    app.window.resize(ROOM)
    sizes = {
        place: top.minimumSizeHint() if isinstance(top, QDialog) else top.size()
        for place, top in tour(app, steps_csv)
    }
    assert len(sizes) > 30
    assert {place: size for place, size in sizes.items() if size.boundedTo(ROOM) != size} == {}


def test_the_tracks_get_the_room_until_the_left_panel_is_asked_for(small):
    assert not small.left_side.isVisible() and small.canvas.width() > 400
    small.click(small.window.tool_bar.buttons["left_side"])
    small.settle()
    assert small.left_side.isVisible() and small.window.size() == ROOM


def test_what_was_left_out_comes_back_in_a_taller_window(small):
    assert not small.selected_panel.before_after.isVisible()
    small.window.resize(1366, 690)
    small.settle()
    assert small.selected_panel.before_after.isVisible()


def test_export_stays_in_sight_beside_the_controls_of_a_folder(small, steps_csv):
    small.window.work.open(steps_csv.parent)
    small.settle()
    small.window.work.show(False)
    small.window.work.navigator.batch.show()
    small.settle()
    assert small.window.tool_bar.buttons["export"].isVisible()


def test_the_texts_on_a_low_plot_keep_apart(small):
    small.detect_with(method="pelt")
    small.choose(small.elbow.view_box, "Rules")
    small.settle()
    plot = small.elbow.plot
    boxes = [each.sceneBoundingRect().adjusted(0, 2, 0, -2) for each in plot.rule_texts]
    assert boxes and not any(a.intersects(b) for a, b in combinations(boxes, 2))
    axis = plot.axes["bottom"]
    axis.whole_numbers = False
    ticks = sorted(value for _, values in axis.tickValues(0.078, 0.083, 100) for value in values)
    width = QFontMetrics(axis.style["tickFont"]).horizontalAdvance("0.078")
    assert ticks and all((b - a) / 0.005 * 100 > width for a, b in pairwise(ticks))


def test_go_to_time_spells_out_a_time_in_full(app, tmp_path):
    rows = "".join(f"2024-03-01 08:00:{n / 200:06.3f},{n * n % 7}\n" for n in range(4000))
    (path := tmp_path / "fast.csv").write_text("time,flow\n" + rows)
    app.window.open_file(path)
    app.settle()
    app.key("Ctrl+G")
    meaning = app.dialog().meaning
    app.type("19.125 s")
    assert "from the start" in meaning.text()
    assert meaning.fontMetrics().horizontalAdvance(meaning.text()) <= meaning.width()
    app.key("Esc")
    app.dialog_closed()


def test_no_caption_of_a_track_runs_into_another(app, tmp_path, monkeypatch):
    written = []

    class Noting(QPainter):
        def drawText(self, box, flags, text):
            place = self.boundingRect(box, int(flags), text)
            # Lines may share the blank at their edges.
            written.append((text, place.adjusted(0, 1, 0, -1)))

    header = "time (s),Discharge pressure (bar),Bearing temperature (°C)\n"
    rows = "".join(f"{n},{1000.25 + n % 7},{2000.5 + n % 5}\n" for n in range(300))
    (path := tmp_path / "pump.csv").write_text(header + rows, encoding="utf-8")
    app.window.open_file(path)
    app.settle()
    monkeypatch.setattr(linked_view, "QPainter", Noting)
    for height in range(60, 160, 4):
        app.canvas.setFixedHeight(height)
        app.tracks.gutter.setFixedHeight(height)
        pause(0.005)
        written.clear()
        app.tracks.gutter.grab()
        pairs = combinations([each for each in written if each[0]], 2)
        assert len(written) > 1
        assert [(a, b) for (a, one), (b, other) in pairs if one.intersects(other)] == [], height
