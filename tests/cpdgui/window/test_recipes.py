"""A paper's recipe, run from the window on its public data."""

import shutil

import cpdgui


def test_the_hydraulic_preset_suggests_what_python_finds(app, shared_data, tmp_path):
    path = shutil.copy(shared_data / "hydraulic" / "dataset.csv", tmp_path / "hydraulic.csv")
    app.window.open_file(path)
    app.settle()
    app.choose(app.window.tool_bar.preset_box, "hydraulic")
    app.settle()
    expected = cpdgui.detect(cpdgui.open_recording(path), preset="hydraulic").times
    assert [mark.time for mark in app.marks] == expected != []
