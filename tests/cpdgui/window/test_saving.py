"""What the window says and offers when a project cannot be written."""

import shutil
import sys

import pytest
from PySide6.QtCore import QTimer

from cpdgui.window.shell import saving
from cpdgui.window.widgets.workers import timer
from tests.cpdgui.window.driver import wait_until
from tests.safety.projects import annotate, sitting, times_in


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(saving, "RETRY_MS", 30)


@pytest.fixture
def stick(tmp_path, steps_csv):
    (tmp_path / "E").mkdir()
    return steps_csv.rename(tmp_path / "E" / steps_csv.name)


@pytest.fixture
def pulled(app, stick):
    """One mark was saved before the stick went, and one was not."""
    if sys.platform == "win32":
        pytest.skip("deletes a folder with an open file")
    show(app, stick)
    app.key("Space", "A")
    assert app.document.saver.flush()
    shutil.copytree(stick.parent, stick.parent.with_name("away"))
    shutil.rmtree(stick.parent)
    app.document.review.add(50.0)
    wait_until(lambda: "no longer there" in app.banner, 10)
    return app


def show(app, path):
    app.window.open_file(path)
    app.settle()


def status(app):
    return app.window.status_bar.saved.text()


def press(app, owner, text):
    app.click(next(each for each in owner if each.text() == text))


def choose(app, path):
    wait_until(lambda: app.dialog().windowTitle() == "Save the project elsewhere", 10)
    app.type(str(path))
    app.key("Return")


def test_saving_resumes_by_itself_and_a_dismissed_banner_returns_until_then(pulled, stick):
    assert status(pulled) == "Not saved"
    pulled.click(pulled.window.banner.dismiss_button)
    pulled.document.saver.flush()
    pulled.settle()
    assert pulled.banner == ""
    pulled.document.review.add(60.0)
    assert "no longer there" in pulled.banner
    stick.parent.with_name("away").rename(stick.parent)
    wait_until(lambda: status(pulled) == "Saved", 10)
    assert (pulled.banner, times_in(pulled.document.saver.path)) == ("", [50, 60, 400])


def test_the_banner_saves_it_elsewhere_and_the_recording_finds_it(pulled, stick, tmp_path):
    press(pulled, pulled.window.banner.remedy_buttons, saving.ELSEWHERE)
    choose(pulled, tmp_path / "rescue")
    pulled.dialog_closed()
    wait_until(lambda: "rescue.cpdproj, and every edit is saved" in pulled.banner, 10)
    pulled.document.review.add(60.0)
    pulled.key("Ctrl+W")
    stick.parent.with_name("away").rename(stick.parent)
    show(pulled, stick)
    assert [each.time for each in pulled.marks] == [50, 60, 400, 900, 1400]
    assert (pulled.banner, pulled.document.saver.path.name) == ("", "rescue.cpdproj")


def test_quitting_offers_to_save_it_elsewhere(pulled, tmp_path):
    pulled.key("Ctrl+Q")
    question = pulled.dialog()
    assert "loses 1 edit." in question.text()
    press(pulled, question.buttons(), saving.ELSEWHERE)
    choose(pulled, tmp_path / "rescue.cpdproj")
    wait_until(lambda: not pulled.window.isVisible(), 10)
    assert times_in(tmp_path / "rescue.cpdproj") == [50, 400]


def test_a_second_window_may_look_and_leave(app, stick):
    with sitting(stick) as first:
        first.add(10)
        content = first.saver.path.read_bytes()
        show(app, stick)
        wait_until(lambda: "open in another cpdgui window" in app.banner, 10)
        assert [each.time for each in app.marks] == [10]
        app.key("Ctrl+W")
        assert (app.window.workspace, first.saver.path.read_bytes()) == (None, content)


def test_a_second_window_is_told_of_the_first_ones_edits_and_can_take_them(app, stick):
    with sitting(stick) as first:
        first.add(10)
        show(app, stick)
        first.add(20)
    wait_until(lambda: "edited somewhere else" in app.banner, 10)
    press(app, app.window.banner.remedy_buttons, "Open it again")
    app.settle()
    wait_until(lambda: status(app) == "Saved", 10)
    assert ([each.time for each in app.marks], app.banner) == ([10, 20], "")


def test_a_restored_project_says_what_it_holds(app, stick):
    annotate(stick, 10, 20).write_bytes(b"")
    show(app, stick)
    assert "is damaged" in app.banner and "2 reviewed marks" in app.banner
    assert [each.time for each in app.marks] == [10, 20]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ignores a folder's read-only flag")
def test_a_read_only_folder_is_mentioned_once(app, stick):
    stick.parent.chmod(0o555)
    for first_time in (True, False):
        show(app, stick)
        assert ("read-only" in app.banner) == first_time
    stick.parent.chmod(0o755)


def test_a_panel_that_outlives_its_recording_writes_nothing(steps):
    space, document = steps.window.space, steps.document
    late = timer(space, 0, lambda: document.review.add(5.0))
    late.start()
    steps.window.close_recording()
    document.set_clock(not document.time_text.clock)
    assert document.saver.saved
    assert not any(each.isActive() for each in space.findChildren(QTimer))
    steps.settle()
