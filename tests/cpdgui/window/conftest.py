import gc
import threading

import pytest

from core.readers.cached import finish_writing
from cpdgui.window.widgets.preferences import Preferences
from cpdgui.window.widgets.workers import running_jobs, stop_all_jobs
from tests.cpdgui.window.driver import Driver, pause


@pytest.fixture
def app(qtbot):
    """A window on its start page. pytest-qt fails the test on an exception in a slot."""
    threads = set(threading.enumerate())
    gc.disable()  # As in the app, garbage is collected only on the GUI thread.
    Preferences().reviews_by_time = True  # So that a test can say which mark comes next.
    driver = Driver()
    yield driver
    driver.window.close()
    assert not driver.window.isVisible()
    stop_all_jobs()
    finish_writing()
    driver.window.deleteLater()
    pause(0.02)
    assert not running_jobs
    stop_all_jobs()  # Ends the idle thread of a job that began during the pause.
    gc.collect(1)
    gc.enable()
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def steps(app, steps_csv):
    """The window on a recording with three clear changes, at 400, 900 and 1,400 s."""
    app.window.open_file(steps_csv)
    app.settle()
    assert [mark.time for mark in app.marks] == [400, 900, 1400]
    return app
