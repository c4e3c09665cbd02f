"""The seizure preset in the window."""

import pytest

from core.simulation import eeg


def test_the_preset_suggests_one_interval_that_can_be_accepted(app, tmp_path):
    eeg.write_eeg(path := tmp_path / "eeg.h5")
    app.open(path)
    app.choose(app.window.tool_bar.preset_box, "seizure")
    app.settle()
    (mark,) = app.marks
    assert (mark.time, mark.end) == pytest.approx((eeg.ONSET, eeg.END), abs=1)
    assert mark.channels[0] == "F7-T7"
    assert mark.channels[0] in mark.reason
    app.canvas.setFocus()
    app.key("]")
    assert [bool(each.duration) for each in app.marks] == [True, True]
    app.key("[", "Space", "1")
    (accepted,) = app.marks
    assert (accepted.label, accepted.duration) == ("Seizure", mark.duration)
