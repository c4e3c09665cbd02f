"""The elbow's other views, segments, zones, earlier runs, steps, spans and preset files."""

import json

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

import cpdgui
from cpdgui.cli import main
from tests.recordings import stepped_values


def view(app, title):
    app.choose(app.elbow.view_box, title)
    app.settle()
    return app.elbow.plot


def times(app):
    return [mark.time for mark in app.marks]


def click_cell(app, table, row, column):
    app.click(table.viewport(), table.visualRect(table.model().index(row, column)).center())


def test_the_rules_view_names_each_rules_choice(steps, steps_csv):
    steps.detect_with(method="segneigh")
    lines = [item.toPlainText() for item in view(steps, "Rules").rule_texts]
    shown = {
        rule: int(line.split(":")[0]) for line in lines for rule in line.split(": ")[1].split(", ")
    }
    assert {"bic", "aic", "hqc", "mbic", "lebarbier", "elbow", "whiteness", "cv"} <= set(shown)
    for rule in ("bic", "elbow", "hqc"):
        assert shown[rule] == len(cpdgui.detect(steps_csv, method="segneigh", select=rule).times)


def test_a_click_on_the_penalty_view_gives_that_penaltys_answer(steps, steps_csv):
    steps.detect_with(method="pelt")
    plot = view(steps, "Penalty")
    for penalty in (100, 15000, 70000):
        steps.click(plot.viewport(), plot.point_at(np.log10(penalty), 50).toPoint())
        assert times(steps) == cpdgui.detect(steps_csv, method="pelt", penalty=penalty).times


def test_dragging_the_threshold_chooses_as_the_elbow_rule_does(steps, steps_csv):
    steps.detect_with(method="segneigh", select="elbow")
    plot = view(steps, "Bends")
    start, end = (plot.point_at(10, height).toPoint() for height in (0.75, 0.0))
    steps.drag(plot.viewport(), start, end)
    threshold = steps.document.settings["threshold"]
    expected = cpdgui.detect(steps_csv, method="segneigh", select="elbow", threshold=threshold)
    assert threshold < 0.05
    assert times(steps) == expected.times


def test_the_selected_segment_shows_its_fit_and_statistics(steps):
    steps.detect_with(method="pelt", cost="line")
    steps.key("Space", "Space", "G")
    steps.settle()
    flow, values = steps.document.recording.channel("Flow"), stepped_values()[450:700, 1]
    line = steps.tracks.fits.lines[900, 1400][flow]
    assert line.fitted == pytest.approx(np.polyval(np.polyfit(line.times, values, 1), line.times))
    panel = steps.segment_panel
    assert panel.channel_box.currentText() == "Flow"
    assert [float(cell.text()) for cell in panel.cells["Mean"]] == pytest.approx([20, 32], abs=0.3)
    for plot in (panel.histogram, panel.spectrum, panel.correlation):
        assert len(plot.getPlotItem().listDataItems()) == 2


def test_a_click_between_marks_selects_that_segment_and_track(steps):
    steps.key("G")
    steps.click(steps.canvas, steps.at(100))
    steps.settle()
    panel = steps.segment_panel
    assert panel.channel_box.currentText() == "Pressure"
    assert [cell.text() for cell in panel.cells["Length"]] == ["–", "6.67 min"]
    steps.key("Shift+F")
    steps.settle()
    assert len(steps.tracks.fits.lines) == 4


def test_zones_colour_the_segments_and_come_back(steps, steps_csv):
    plain = steps.canvas.grab().toImage()
    steps.key("Z")
    dialog = steps.dialog()
    for line, text in ((dialog.borders, "5, -2"), (dialog.borders, "-2, 5")):
        line.setFocus()
        steps.key("Ctrl+A")
        steps.type(text)
        steps.key("Return")
    steps.dialog_closed()
    assert steps.canvas.grab().toImage() != plain
    steps.key("Ctrl+W")
    steps.open(steps_csv)
    assert list(steps.tracks.zones.zone_of.values()) == [1, 2, 2, 0]


def test_earlier_runs_are_overlaid_and_returned_to(steps):
    steps.detect_with(method="binseg", n_changes=1)
    steps.click(steps.list_tabs, steps.list_tabs.tabRect(1).center())
    click_cell(steps, steps.run_table, 0, 2)
    ((title, _, overlaid),) = steps.tracks.run_lanes.rows
    assert (title, overlaid.tolist(), len(steps.marks)) == ("1. auto", [400, 900, 1400], 1)
    click_cell(steps, steps.run_table, 0, 0)
    assert (times(steps), steps.document.settings.given) == ([400, 900, 1400], {})


def test_detecting_in_view_leaves_the_other_suggestions(steps, steps_csv):
    steps.document.use_values({"method": "pelt", "n_changes": 3})
    steps.document.view.show(600, 1200)
    steps.key("Shift+D")
    steps.settle()
    found = times(steps)
    assert (found[0], found[-1], len(found)) == (400, 1400, 5)
    assert 900 in found
    assert all(600 < time < 1200 for time in found[1:-1])
    steps.key("Ctrl+W")
    steps.open(steps_csv)
    assert times(steps) == found


def test_a_chain_of_steps_is_edited_shown_and_used(steps):
    steps.unfold_method()
    steps.click(steps.method_panel.steps_button)
    dialog = steps.dialog()
    for name in ("difference", "detrend", "moving-average"):
        next(each for each in dialog.add_button.menu().actions() if each.data() == name).trigger()
    dialog.fields["window"].widget.setFocus()
    steps.type("9")
    steps.click(dialog.up_button)
    dialog.list.setCurrentRow(0)
    steps.click(dialog.remove_button)
    steps.click(dialog.ok_button)
    steps.dialog_closed()
    chain = [{"name": "moving-average", "window": 9}, {"name": "detrend"}]
    assert steps.document.settings["steps"] == chain
    assert [lane.source for lane in steps.canvas.lanes] == ["Pressure", "Pressure", "Flow", "Flow"]
    steps.key("D")
    steps.settle()
    assert [step["name"] for step in steps.document.review.run.settings["steps"]] == [
        step["name"] for step in chain
    ]
    steps.key("O")
    steps.settle()
    assert len(steps.canvas.lanes) == 2


def test_a_saved_preset_gives_the_same_answer_in_the_window_and_the_cli(steps, steps_csv, capsys):
    path = steps_csv.with_name("mine.json")
    steps.document.use_values({"method": "binseg", "n_changes": 2, "channels": ["Pressure"]})
    for action in ("save_preset", "load_preset"):
        steps.window.commands.named[action].trigger()
        steps.dialog()
        steps.key("Ctrl+A")
        steps.type(str(path))
        steps.key("Return")
        steps.dialog_closed()
        steps.document.use_values({"channels": ["Flow"]})
    main(["detect", str(steps_csv), "--preset", str(path), "--json"])
    from_cli = [each["time"] for each in json.loads(capsys.readouterr().out)["changepoints"]]
    assert times(steps) == from_cli == [400, 1400]


def test_a_long_job_says_so_first_and_runs_at_the_offered_resolution(app, tmp_path):
    path = tmp_path / "long.csv"
    values = np.repeat([0.0, 3.0], 30_000) + np.random.default_rng(0).standard_normal(60_000)
    np.savetxt(path, values, "%.3f", header="level", comments="")
    app.open(path)
    app.document.use_values({"method": "segneigh", "cost": "ecdf", "time_limit": 1})
    app.key("D")
    app.settle()
    assert "resolution" in app.banner
    assert len(app.document.runs) == 1
    app.click(app.window.banner.remedy_buttons[0])
    app.settle()
    resolution = app.document.settings["resolution"]
    assert len(app.document.runs) == 2
    assert any(abs(time - 30_000) <= resolution for time in times(app))


def test_a_mark_limited_to_a_channel_is_drawn_on_its_track_only(steps):
    steps.key("Space", "A", "C")
    steps.dialog()
    steps.key("Space", "Down", "Space", "Return")
    steps.dialog_closed()
    assert (steps.marks[0].channels, steps.marks[0].limited) == (("Flow",), True)
    assert QApplication.focusWidget() is steps.canvas
    steps.key("Esc")
    steps.settle()
    image, x = steps.canvas.grab().toImage(), int(steps.canvas.x_of(400))
    upper, lower = (image.pixelColor(x, y).lightness() for y in (2, image.height() - 2))
    assert (upper > 200, lower < 100) == (True, True)
