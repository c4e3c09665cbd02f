"""What the shared drawing code shows: names, scales, marks in a crowd, and vectors in files."""

from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from core.annotations.model import Annotation, Status
from core.display.inspection.zones import Zones
from cpdgui.window.features.view.snapshot import view_bytes
from cpdgui.window.tracks.drawing.frame import rasterise
from tests.cpdgui.window.test_tracks import inked, open_table

SVG = "{http://www.w3.org/2000/svg}"


def texts(app):
    root = ElementTree.fromstring(view_bytes(app.tracks, ".svg"))
    return [each.text for each in root.iter(f"{SVG}text")]


def put(app, times, status):
    marks = [Annotation(f"{status}{time}", time, time, status=status) for time in times]
    app.document.review.put("import", marks)
    app.settle()


@pytest.mark.parametrize("count", [3, 22, 50])
def test_every_track_has_its_whole_name_and_a_scale(app, tmp_path, count):
    names = [f"Comp Motor Winding T{n}" if count < 50 else f"E{n}" for n in range(count)]
    columns = [100.5 + 10 * n + np.arange(99) % 2 * 5 for n in range(count)]
    open_table(app, tmp_path, ",".join(names), columns)
    app.tracks.show_lanes(count)
    written = f" {' '.join(texts(app))} "
    assert len(app.canvas.lanes) == count
    for name, lane in zip(names, app.canvas.lanes, strict=True):
        low, high = lane.limit_texts
        assert all(f" {text} " in written for text in (name, low, high))
    assert app.tracks.width() - app.canvas.width() <= 160


def test_an_accepted_mark_keeps_its_line_and_flag_among_hundreds(steps):
    put(steps, np.arange(1.0, 1999, 5).tolist(), Status.SUGGESTED)
    put(steps, [1203.0], Status.ACCEPTED)
    assert [flag.mark.time for flag in steps.tracks.label_lane.flags()] == [1203]
    image = steps.canvas.grab().toImage()
    dark = [x for x in range(image.width()) if image.pixelColor(x, 2).lightness() < 100]
    assert dark == pytest.approx([steps.canvas.x_of(1203)] * 2, abs=2)


def test_marks_hide_no_part_of_a_trace(app, tmp_path):
    open_table(app, tmp_path, "time,level", [np.arange(2000), np.arange(2000) % 2])
    before = inked(app)
    put(app, [300.0, 600.0], Status.SUGGESTED)
    put(app, [900.0], Status.ACCEPTED)
    assert inked(app)[20:-20][before[20:-20]].all()


def test_the_paths_of_a_file_lie_where_the_screen_has_its_traces(steps):
    canvas = steps.canvas
    frame = replace(canvas.frame(), exported=True)
    paths = rasterise([lambda painter, _: canvas.export(painter)], frame)
    for lane in canvas.lanes:
        for x in (50, canvas.width() // 2, canvas.width() - 50):
            rows = range(int(lane.top), int(lane.bottom))
            middles = [
                np.mean([y for y in rows if _is_blue(image.pixelColor(x, y))])
                for image in (paths, canvas.render_frame())
            ]
            assert middles[0] == pytest.approx(middles[1], abs=6)


def _is_blue(colour: QColor) -> bool:
    return colour.blue() - colour.red() > 30


def test_flags_in_an_svg_are_shapes(steps):
    steps.key("Space", "1")
    assert b"<image" not in view_bytes(steps.tracks, ".svg")
    assert steps.marks[0].label in texts(steps)


def test_the_strips_share_their_sides_and_never_overlap(steps):
    steps.document.set_zones(Zones("Pressure", [3.0, 5.0]))
    for time in (100.0, 150.0, 200.0):
        steps.document.review.add(time, 300.0)
    steps.key("P")
    steps.settle()
    places = [strip.geometry() for _, strip in steps.tracks.strips if strip.isVisible()]
    assert len(places) == 5
    for upper, lower in pairwise(places):
        assert upper.bottomLeft() + QPoint(0, 1) == lower.topLeft()
        assert upper.width() == lower.width()
