"""Zooming and panning by touchpad, pinch and box, and the link between the strips."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtWidgets import QApplication

from tests.cpdgui.window.driver import NO_KEYS, pause
from tests.cpdgui.window.test_tracks import open_table, span

PHASE = Qt.ScrollPhase


def swipe(strip, point, *moves, keys=NO_KEYS):
    """Two fingers on a touchpad, which gives pixels and phases."""
    place, button = QPointF(point), Qt.MouseButton.NoButton
    updates = [(PHASE.ScrollUpdate, move) for move in moves]
    for phase, move in ((PHASE.ScrollBegin, (0, 0)), *updates, (PHASE.ScrollEnd, (0, 0))):
        event = QWheelEvent(place, place, QPoint(*move), QPoint(), button, keys, phase, False)
        QApplication.sendEvent(strip.viewport() if keys == NO_KEYS else strip, event)


def test_a_sideways_swipe_pans_by_its_pixels_even_when_it_strays(steps):
    steps.document.view.show(500, 1500)
    time = steps.canvas.time_at(300)
    swipe(steps.canvas, QPoint(300, 50), (-40, 2), (-3, 9), (-17, 0))
    assert steps.canvas.x_of(time) == pytest.approx(240)
    assert steps.document.view.span == pytest.approx(1000)
    swipe(steps.canvas, QPoint(240, 50), (1, 30), (9, 20))
    assert steps.canvas.x_of(time) == pytest.approx(240)
    assert steps.document.view.span == pytest.approx(1000 / 1.3)


def test_a_swipe_with_shift_scrolls_the_channels_by_its_pixels(app, tmp_path):
    open_table(app, tmp_path, ",".join(f"c{n}" for n in range(60)), [range(99)] * 60)
    swipe(app.tracks, QPoint(300, 200), (0, -10), keys=Qt.KeyboardModifier.ShiftModifier)
    assert app.canvas.bands[0].top == pytest.approx(-10, abs=0.5)


@pytest.mark.parametrize("name", ["canvas", "label_lane", "axis"])
def test_a_pinch_zooms_about_the_fingers(steps, name):
    strip, place = getattr(steps.tracks, name), QPointF(200, 5)
    time, kind = strip.time_at(200), Qt.NativeGestureType.ZoomNativeGesture
    device = QPointingDevice.primaryPointingDevice()
    event = QNativeGestureEvent(kind, device, 2, place, place, place, 0.25, QPointF())
    QApplication.sendEvent(strip.viewport(), event)
    assert (steps.document.view.span, strip.x_of(time)) == pytest.approx((1600, 200))


def test_a_dragged_box_zooms_and_moves_no_mark(steps):
    with steps.holding("Alt"):
        steps.press(steps.canvas, steps.at(900))
        steps.hover(steps.canvas, steps.at(600))
        assert steps.canvas.zoom_box.isVisible()
        assert steps.canvas.zoom_box.getRegion() == pytest.approx((600, 900), abs=3)
        steps.release(steps.canvas, steps.at(600))
    assert span(steps) == pytest.approx((600, 900), abs=3)
    assert not steps.canvas.zoom_box.isVisible()
    assert [mark.time for mark in steps.marks] == [400, 900, 1400]


def test_a_drag_on_the_axis_zooms_unless_it_goes_back(steps):
    axis, (left, right) = steps.tracks.axis, (QPoint(steps.at(t).x(), 9) for t in (400, 1000))
    steps.press(axis, left)
    steps.hover(axis, right)
    steps.release(axis, left)
    assert span(steps) == (0, 2000)
    steps.drag(axis, left, right)
    assert span(steps) == pytest.approx((400, 1000), abs=3)
    steps.events.double_click(axis, left)
    assert (span(steps), len(steps.marks)) == ((0, 2000), 3)


def test_the_strips_follow_the_view_box_and_a_pan_paints_once(steps):
    tracks, frames = steps.tracks, []
    steps.canvas.overlays.append(lambda _, frame: frames.append((frame.start, frame.stop)))
    steps.settle()
    frames.clear()
    steps.canvas.box.setXRange(100, 700)
    pause(0.05)
    assert frames == [span(steps)] == [(100, 700)]
    assert tracks.axis.item.range == [100, 700]
    assert (tracks.label_lane.painted.start, tracks.label_lane.painted.stop) == (100, 700)
