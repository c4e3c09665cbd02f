"""Every file that the window writes goes through the guard, and a copy is named in the banner."""

import pytest

from cpdgui.cli import main
from cpdgui.window.features.review.scheme import SchemeDialog
from cpdgui.window.widgets.workers import Worker
from tests.cpdgui.window.driver import wait_until
from tests.recordings import write_steps


def export_to(app, path):
    app.key("Ctrl+E")
    dialog = app.dialog()
    app.type(str(path))
    app.key("Return")
    return dialog


def agree(app, verb):
    question = app.dialog()
    app.click(next(each for each in question.buttons() if each.text() == verb))
    app.dialog_closed()


def test_an_export_refuses_a_recording_and_names_its_copy(steps, tmp_path):
    steps.key("Space", "1")
    dialog = export_to(steps, write_steps(tmp_path / "other.csv"))
    assert "other.csv is a recording" in dialog.problem.text()
    steps.key("Esc")
    steps.dialog_closed()
    (orders := tmp_path / "orders.csv").write_text("date,action\n2024-03-01 08:10,Repair\n")
    export_to(steps, orders)
    agree(steps, "Replace")
    assert "Kept a copy of the old orders.csv as orders.replaced-1.csv" in steps.banner
    steps.click(steps.window.banner.dismiss_button)
    export_to(steps, orders)
    agree(steps, "Replace")
    assert steps.banner == ""


def test_an_imported_row_is_deleted_from_its_events_file(steps, tmp_path):
    rows = ["onset\tduration\ttrial_type\tvalue", "100\t0\tpress\t31", "200\t0\tpress\t32"]
    (events := tmp_path / "events.tsv").write_text("\n".join([*rows, ""]))
    steps.key("Ctrl+Shift+I")
    dialog = steps.dialog()
    steps.type(str(events))
    wait_until(lambda: not dialog.reading, 20)
    steps.key("Return")
    steps.dialog_closed()
    steps.document.review.delete(steps.marks[0])
    export_to(steps, events)
    agree(steps, "Merge")
    assert events.read_text().splitlines() == rows[::2]
    assert "left 1 row untouched, replaced 0, removed 1" in steps.banner


@pytest.mark.parametrize("name", ["view.png", "preset.json"])
def test_a_picture_and_a_preset(steps, tmp_path, name):
    def save(path):
        steps.window.banner.hide()
        (steps.viewing.export_picture if "png" in name else steps.presets._save)(path)
        steps.settle()
        return steps.banner

    path = write_steps(tmp_path / name)
    assert "is a recording" in save(path)
    path.write_text("theirs")
    assert f"{path.stem}.replaced-1{path.suffix}" in save(path)
    assert save(path) == ""


def test_a_label_scheme(steps, tmp_path):
    (path := tmp_path / "labels.json").write_text("theirs")
    dialog = SchemeDialog(steps.document, Worker(steps.workspace), steps.workspace)
    dialog.open()
    dialog.save(path)
    steps.settle()
    assert "labels.replaced-1.json" in dialog.remark.text()
    dialog.reject()


@pytest.mark.parametrize("cause", ["is a recording", "is read-only"])
def test_the_project_saved_elsewhere(steps, tmp_path, cause):
    path = write_steps(tmp_path / "elsewhere.cpdproj")
    if cause == "is read-only":
        path.write_bytes((tmp_path / "steps.csv.cpdproj").read_bytes())
        path.chmod(0o444)
    before = path.read_bytes()
    steps.key("Space", "1")
    steps.document.saver.move_to(path)
    wait_until(lambda: cause in steps.banner, 10)
    assert path.read_bytes() == before


def test_a_report(steps, steps_csv, tmp_path, capsys):
    steps.key("Space", "1")
    wait_until(lambda: steps.window.status_bar.saved.text() == "Saved")
    command = ["report", str(steps_csv), "-o", str(path := write_steps(tmp_path / "r.pdf"))]
    assert main(command) == 2
    path.write_bytes(b"%PDF-1.4 signed")
    assert main(command) == 0
    assert "r.replaced-1.pdf" in capsys.readouterr().err
    steps.key("Ctrl+Z")
    steps.key("Ctrl+P")
    steps.dialog()
    steps.type(str(path))
    steps.key("Return")
    agree(steps, "Replace")
    assert "r.replaced-2.pdf" in steps.banner
    wait_until(lambda: steps.window.status_bar.saved.text() == "Saved")
    assert main([*command, "--title", "Again"]) == 0
    assert "copy" not in capsys.readouterr().err
