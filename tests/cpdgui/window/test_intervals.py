"""Drawing and shaping intervals, by mouse and by keyboard."""

import pytest
from PySide6.QtCore import QPoint


def spans(app):
    return [(mark.time, mark.end) for mark in app.marks if mark.duration]


def on_flag(app, mark, seconds):
    lane = app.tracks.label_lane
    area = next(flag.area for flag in lane.flags() if flag.mark.id == mark.id)
    return QPoint(round(lane.x_of(seconds)), round(area.center().y()))


def test_by_mouse(steps):
    lane = steps.tracks.label_lane
    with steps.holding("Shift"):
        steps.drag(steps.canvas, steps.at(700), steps.at(500))
    steps.drag(lane, QPoint(steps.at(1500).x(), 10), QPoint(steps.at(1800).x(), 10))
    assert spans(steps) == [pytest.approx(each, abs=5) for each in ((500, 700), (1500, 1800))]
    mark = steps.document.selected
    steps.drag(lane, on_flag(steps, mark, 1650), on_flag(steps, mark, 1700))
    assert spans(steps)[1][0] == pytest.approx(1550, abs=8)
    steps.drag(lane, on_flag(steps, mark, 1700), on_flag(steps, mark, 1990))
    assert steps.document.selected.duration == mark.duration
    assert steps.document.selected.end == steps.document.recording.duration

    drawn = steps.marks
    with steps.holding("Shift"):
        steps.press(steps.canvas, steps.at(100))
        steps.hover(steps.canvas, steps.at(200))
    steps.key("Esc")
    steps.release(steps.canvas, steps.at(250))
    assert steps.marks == drawn


def test_by_keyboard(steps):
    steps.document.view.show(500, 700)
    steps.tracks.pointer.time = None
    steps.key("V", "Right", "Right", ".", "V")
    assert spans(steps) == [(600, 642)]
    steps.key(",", "Alt+.", "Alt+.", "Alt+,")
    assert spans(steps) == [(598, 644)]
    steps.key("Ctrl+.", "Ctrl+.", "Ctrl+,")
    assert spans(steps) == [(600, 646)]
    steps.key("X")
    assert spans(steps) == [(600, 640), (640, 646)]
    steps.key("Shift+Space", "J")
    assert spans(steps) == [(600, 646)]
    steps.key("V", "Right", "Esc")
    assert (spans(steps), steps.tracks.pointer.dragged) == ([(600, 646)], None)


def test_from_two_marks_and_from_a_segment(steps):
    steps.key("Space", "Ctrl+Space", "I")
    assert [(mark.time, mark.end) for mark in steps.marks] == [(400, 900), (1400, 1400)]
    steps.click(steps.canvas, steps.at(1100))
    steps.key("I")
    assert spans(steps) == [(400, 900), (900, 1400)]


def test_typed_times_and_channels(steps):
    steps.key("Shift+V")
    dialog = steps.dialog()
    for text in ("100.25 s", "50 s", "fault", "nothing"):
        steps.type(text)
        steps.key("Tab")
    steps.key("Return")
    assert "end is before the start" in dialog.problem.text()
    dialog.end.setText("+1 min")
    steps.key("Return")
    assert "No channel is called “nothing”" in dialog.problem.text()
    steps.key("Shift+Tab")
    steps.type("flo")
    steps.key("Return")
    steps.dialog_closed()
    mark = steps.document.selected
    assert (mark.time, mark.end, mark.label) == (100.25, 160.25, "Fault")
    assert (mark.channels, mark.limited) == (("Flow",), True)

    steps.key("Shift+I")
    steps.dialog()
    steps.key("Tab")
    steps.type("+10 s")
    steps.key("Return")
    steps.dialog_closed()
    assert spans(steps) == [(100.25, 110.25)]
    assert steps.document.selected.channels == ("Flow",)

    steps.key("C")
    steps.dialog()
    steps.key("P")
    steps.key("Down", "Down", "Space", "Return")
    steps.dialog_closed()
    assert steps.document.selected.channels == ("Pressure", "Flow")


def test_overlapping_intervals_can_each_be_read_and_selected(steps):
    lane, review = steps.tracks.label_lane, steps.document.review
    added = [review.add(950.0, 400.0, label=name) for name in ("Fault", "Repair", "Check")]
    steps.settle()
    flags = [flag for flag in lane.flags() if flag.mark.duration]
    assert sorted(flag.text for flag in flags) == ["Check", "Fault", "Repair"]
    assert all(lane.rect().toRectF().contains(flag.area) for flag in flags)
    assert not any(a.area.intersects(b.area) for a in flags for b in flags if a is not b)
    for mark in added:
        steps.click(lane, on_flag(steps, mark, 1200))
        assert steps.document.selected == mark
    reached = set()
    for _ in added:
        steps.click(steps.canvas, steps.at(1200))
        reached.add(steps.document.selected)
    assert reached == set(added)
    for _ in added:
        steps.click(steps.canvas, steps.at(950))
        reached.remove(steps.document.selected)
