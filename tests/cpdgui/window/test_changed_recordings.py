"""The window on a recording that has grown, was replaced, or is read another way."""

import zipfile

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from cpdgui.cli import main
from tests.core.project.logs import Log, look, mark
from tests.cpdgui.window.driver import wait_until

LOG = Log()


def choose(app, command, path):
    app.window.commands.named[command].trigger()
    app.dialog()
    app.type(str(path))
    app.key("Return")


def accepted_samples(app):
    base = app.document.recording.time
    return [base.nearest(each.time) for each in app.marks if each.status == "accepted"]


@pytest.fixture
def signed_off(app, tmp_path):
    app.window.open_file(LOG.write(tmp_path / "march.csv", range(500)))
    app.settle()
    app.detect_with(method="pelt", cost="mean", penalty_factor=3)
    app.key("Space", "1", "Ctrl+R")
    app.dialog()
    app.key("Alt+R")
    app.dialog_closed()
    assert (accepted_samples(app), app.document.signed_off) == ([100], True)
    return app


@pytest.mark.parametrize(("first", "files"), [(0, 1), (450, 2), (500, 2)])
def test_the_next_export_keeps_decisions_and_settings_and_goes_to_what_is_new(
    signed_off, tmp_path, first, files
):
    app = signed_off
    choose(app, "next_export", LOG.write(tmp_path / "april.csv", range(first, 900)))
    app.dialog_closed()
    document = app.document
    sample = document.recording.time.nearest
    assert (len(document.recording.files), accepted_samples(app)) == (files, [100])
    assert document.review.run.settings["method"] == "pelt"
    waiting = [sample(each.time) for each in app.marks if each.status == "suggested"]
    assert waiting == [500, 600, 700, 800]
    assert sample(document.selected.time) == 500
    assert 400 < sample(document.view.start) < 500 and sample(document.view.stop) == 899
    assert "new data" in app.banner
    assert not app.annotating.progress.box.isChecked()


def test_a_log_that_grew_after_its_sign_off_is_not_reported_as_finished(signed_off, tmp_path):
    def report():
        assert main(["report", str(path), "-o", str(tmp_path / "report.pdf")]) == 0
        return " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())

    path = signed_off.document.path
    signed_off.key("Ctrl+W")
    assert "The review was finished" in report()
    LOG.write(path, range(550))
    assert "was finished" not in report()
    assert f"Not reviewed: {LOG.stamps[500][:16]} to" in report()


def test_the_window_asks_before_it_places_marks_on_other_values(app, tmp_path):
    mark(path := LOG.write(tmp_path / "a.csv", range(600)), [30, 300])
    Log(seed=1).write(path, range(90, 600))
    app.window.open_file(path)
    dialog = app.dialog()
    app.key("Return")
    assert dialog.isVisible() and app.window.workspace is None
    app.click(dialog.choices.button(0), dialog.choices.button(0).rect().topLeft() + QPoint(8, 8))
    app.key("Return")
    app.dialog_closed()
    assert [each.time / 600 for each in app.marks] == [-60, 210 + 6]
    assert (
        "1 outside" in app.annotating.progress.text.toolTip() + app.annotating.progress.text.text()
    )


def test_open_with_options_starts_from_the_stored_ones(app, tmp_path):
    path = Log(dated=False).write(tmp_path / "a.csv", range(600))
    mark(path, [200, 400], options={"rate": 100})
    choose(app, "open_with", path)
    wait_until(lambda: getattr(QApplication.activeModalWidget(), "seen", None))
    assert app.dialog().fields["rate"].value() == "100"
    app.key("Return")
    app.dialog_closed()
    assert (app.document.recording.time.rate, accepted_samples(app)) == (100, [200, 400])


def test_a_pack_from_the_window_has_the_last_edit(steps, tmp_path):
    steps.key("Space", "1")
    choose(steps, "pack", pack := tmp_path / "pack.zip")
    steps.dialog_closed()
    with zipfile.ZipFile(pack) as archive:
        archive.extractall(tmp_path / "theirs")
    assert look(tmp_path / "theirs" / "steps.csv")[0] == {"Replace": 200}
