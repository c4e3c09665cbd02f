"""The seizure preset in the window."""

import pytest

from core.evaluation.simulation import eeg
from cpdgui.window.features.review.label_bar import LabelBar


def test_a_new_eeg_starts_with_the_preset_which_suggests_one_interval(app, tmp_path):
    eeg.write_eeg(path := tmp_path / "eeg.h5")
    app.open(path)
    assert app.window.tool_bar.preset_box.currentData() == "seizure"
    assert app.elbow.count.text() == "1 interval"
    (mark,) = app.marks
    assert (mark.time, mark.end) == pytest.approx((eeg.ONSET, eeg.END), abs=1)
    assert mark.channels[0] == "F7-T7"
    assert mark.channels[0] in mark.reason
    axis = app.elbow.plot.axes["bottom"]
    assert axis.labelText == "Number of intervals"
    assert axis.tickValues(-0.04, 1.04, 250) == [(1, [0, 1])]
    app.canvas.setFocus()
    app.key("]")
    assert [bool(each.duration) for each in app.marks] == [True, True]
    app.key("[", "Space", "1")
    (accepted,) = app.marks
    assert (accepted.label, accepted.duration) == ("Seizure", mark.duration)


def test_a_chosen_preset_is_kept(app, tmp_path):
    eeg.write_eeg(path := tmp_path / "eeg.h5")
    app.open(path)
    app.document.use_values({})
    app.key("Ctrl+W")
    app.open(path)
    assert app.window.tool_bar.preset_box.currentData() == "automatic"


def test_every_seizure_label_is_in_sight(app, tmp_path):
    eeg.write_eeg(path := tmp_path / "eeg.h5")
    app.open(path)
    bar = app.workspace.findChild(LabelBar)
    shown = [bar.widgetForAction(each).isVisible() for each in bar.actions() if each.isVisible()]
    assert shown == [True] * (len(app.document.scheme.labels) + 1)
