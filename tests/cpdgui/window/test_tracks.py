"""Looking around: zoom, pan, channels, themes, and what reaches the screen."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from core.display import pyramid
from cpdgui.window.widgets import theme


def span(app):
    return app.document.view.start, app.document.view.stop


def inked(app):
    """Which pixels of the tracks hold a trace, which is the only blue thing there."""
    image = app.canvas.grab().toImage()
    pixels = np.array(image.constBits()).reshape(image.height(), -1, 4).astype(int)
    return pixels[..., 0] - pixels[..., 2] > 40


def open_table(app, folder, header, columns):
    path = folder / "table.csv"
    np.savetxt(path, np.column_stack(columns), "%.10g", ",", header=header, comments="")
    app.window.open_file(path)
    app.settle()


def test_keys_zoom_and_pan(steps):
    steps.key("+")
    assert span(steps) == (500, 1500)
    steps.key("Right", "Right", "Left")
    assert span(steps) == (600, 1600)
    steps.key("Shift+Right")
    assert span(steps) == (1000, 2000)
    steps.key("Home")
    assert span(steps) == (0, 2000)


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(steps):
    point = steps.at(1200)
    under_pointer = steps.canvas.time_at(point.x())
    steps.scroll(steps.canvas, point, up=360)
    assert steps.document.view.span < 1000
    assert steps.canvas.time_at(point.x()) == pytest.approx(under_pointer)
    steps.drag(steps.canvas, point, point - QPoint(90, 0))
    assert steps.canvas.time_at(point.x() - 90) == pytest.approx(under_pointer)


def test_the_overview_selects_a_span_and_slides_it(steps):
    overview = steps.tracks.overview
    quarter = QPoint(overview.width() // 4, 0)
    middle = QPoint(overview.width() // 2, 20)
    steps.drag(overview, middle - quarter, middle)
    assert span(steps) == pytest.approx((500, 1000), abs=8)
    steps.drag(overview, middle - quarter / 2, middle + quarter / 2)
    assert span(steps) == pytest.approx((1000, 1500), abs=12)


def test_the_readout_gives_the_time_and_the_value(steps):
    steps.document.view.show(590, 610)
    steps.hover(steps.canvas, steps.at(600))
    value = steps.document.recording.channel("Pressure").read(300, 301)[0]
    assert steps.window.status_bar.readout.text() == f"2024-03-01 08:10:00    Pressure: {value} bar"
    steps.key("T")
    steps.hover(steps.canvas, steps.at(600) + QPoint(1, 0))
    assert steps.window.status_bar.readout.text().startswith("10:00 ")


def test_a_gap_is_left_blank_and_a_missing_value_hides_nothing(app, tmp_path):
    time = np.r_[0:4000, 6000:10000]
    values = np.sin(time / 50.0) + 1e7
    values[::97] = np.nan
    open_table(app, tmp_path, "time,level", [time, values])
    columns = inked(app).any(axis=0)
    left, right = app.at(4000).x(), app.at(6000).x()
    assert not columns[left + 2 : right - 2].any()
    assert min(columns[:left].mean(), columns[right:].mean()) > 0.9
    assert inked(app).any(axis=1).mean() > 0.9


def test_a_long_recording_loads_its_samples_around_the_view(app, tmp_path, monkeypatch):
    columns = [np.arange(20000), np.random.default_rng(0).standard_normal(20000)]
    pictures = []
    for kept in (pyramid.MOST_SAMPLES_KEPT, 0):
        monkeypatch.setattr(pyramid, "MOST_SAMPLES_KEPT", kept)
        open_table(app, tmp_path, "time,noise", columns)
        assert len(app.document.traces["noise"].detail.values) == min(kept, 20000)
        app.document.view.show(9000, 9200)
        app.settle()
        pictures.append(inked(app))
    assert pictures[0].any()
    assert np.array_equal(*pictures)


def test_many_channels_scroll(app, tmp_path):
    names = [f"c{number}" for number in range(60)]
    open_table(app, tmp_path, ",".join(names), np.random.default_rng(0).standard_normal((60, 99)))
    page = len(app.canvas.lanes)
    assert 10 < page < 30
    app.key("PgDown")
    assert [lane.trace.channel.name for lane in app.canvas.lanes] == names[page : 2 * page]
    app.key("Ctrl++")
    assert len(app.canvas.lanes) < page


def test_channels_are_hidden_and_left_out_separately(steps):
    steps.show_left_side()
    table = steps.channel_panel.table
    for row, column in ((0, 1), (1, 2)):
        steps.click(table.viewport(), table.visualRect(table.model().index(row, column)).center())
    assert [lane.trace.channel.name for lane in steps.canvas.lanes] == ["Flow"]
    steps.key("D")
    steps.settle()
    assert [mark.time for mark in steps.marks] == [400, 1400]


def test_the_channel_list_works_from_the_keyboard(steps):
    steps.show_left_side()
    steps.channel_panel.table.setFocus()
    steps.key("Down", "Right", "Right", "Space")
    assert steps.document.used == ["Pressure"]
    assert steps.document.selected is None


def test_scale_to_the_view(steps):
    steps.document.view.show(0, 300)
    whole = inked(steps).any(axis=1).sum()
    steps.key("F")
    assert inked(steps).any(axis=1).sum() > 2 * whole


def test_the_dark_theme_reaches_every_panel(steps):
    steps.window.commands.named["theme_dark"].trigger()
    steps.settle()
    for widget in (steps.canvas, steps.elbow.plot, steps.review_list.table, steps.tracks.gutter):
        assert widget.grab().toImage().pixelColor(1, widget.height() - 3) == QColor(
            theme.DARK.surface
        )


def test_the_window_fits_a_small_screen_and_the_tracks_get_most_of_it(steps):
    steps.unfold_method()
    least = steps.window.minimumSizeHint()
    assert least.width() <= 1024
    assert least.height() <= 600
    assert steps.tracks.width() > 0.55 * steps.window.width()


@pytest.mark.parametrize(("size", "low"), [(48, 12), (40_000, 300)])
def test_a_lasting_excursion_is_never_drawn_as_a_flat_line(app, tmp_path, size, low):
    values = 19 + np.sin(np.arange(size)) / 4
    values[-low:] -= 12
    open_table(app, tmp_path, "time,level", [np.arange(size), values])
    (lane,) = app.canvas.lanes
    assert lane.trace.value(lane.limits[0]) < 7
