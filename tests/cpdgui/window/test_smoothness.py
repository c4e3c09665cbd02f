"""Starting, compiling and closing keep the window responsive, and leave nothing behind."""

import gc
import shutil
import threading
import weakref

import pytest
from PySide6.QtCore import QObject, QTimer
from PySide6.QtTest import QTest

from core.annotations.model import Annotation, Status
from core.errors import CpdError
from core.jit.compiled import COMPILING, INT, typed_kernel
from core.jit.disk_cache import KernelCache
from core.project.file import read_project, read_revision
from cpdgui.window.shell import collector
from cpdgui.window.widgets.basics import row
from cpdgui.window.widgets.form_dialog import FormDialog
from cpdgui.window.widgets.workers import Worker, stop_all_jobs
from tests.benchmarks.start import HEAVY, OURS, modules_when_painted
from tests.cpdgui.window.driver import LEFT, pause, wait_until


class TooLong(CpdError):
    resolution = 10


def until_cancelled(progress):
    while True:
        progress.check()
        threading.Event().wait(0.002)


def test_the_window_is_painted_before_anything_heavy_is_imported(user_home):
    loaded = modules_when_painted(OURS, user_home)
    assert "cpdgui.window.shell.main_window" in loaded
    assert not loaded & {*HEAVY, "asyncio", "cpdgui.window.shell.workspace"}


@pytest.mark.parametrize("owner", ["detector", "builder", "fits"])
def test_a_first_compilation_is_announced_and_the_window_goes_on(steps, monkeypatch, owner):
    released, threads = threading.Event(), []

    def hold(*_):
        threads.append(threading.current_thread())
        released.wait(60)

    monkeypatch.setattr(KernelCache, "save_overload", hold)
    fresh = typed_kernel(INT(INT))(lambda x: x + 1)
    worker = steps.tracks.fits if owner == "fits" else getattr(steps, owner)
    bar = steps.window.status_bar
    try:
        worker.start(lambda _: fresh(1), int)
        wait_until(lambda: COMPILING in (bar.message.text(), bar.background_text.text()), 30)
        steps.key("M")
        assert len(steps.marks) == 4
    finally:
        released.set()
    steps.settle()
    wait_until(lambda: threads)
    assert threading.main_thread() not in threads
    threads[0].join()


def test_a_job_is_cancelled_when_its_owner_is_deleted(app):
    owner = QObject(app.window)
    worker = Worker(owner)
    worker.start(until_cancelled, print)
    progress = worker.progress
    owner.deleteLater()
    pause(0.02)
    assert progress.cancelled


def test_a_recording_that_arrives_ends_the_dialogs_and_jobs_of_the_last(steps):
    steps.key("Ctrl+E")
    dialog, endings = steps.dialog(), []
    dialog.finished.connect(endings.append)
    job = Worker(steps.tracks)
    job.start(until_cancelled, print)
    steps.window.close_recording()
    assert endings == [FormDialog.DialogCode.Rejected]
    assert not job.busy


def while_assembling(app, path, act):
    """Opens `path`, and does `act` between two stages of making its panels."""
    app.window.opener.opened.connect(lambda _: QTimer.singleShot(0, act))
    app.window.open_file(path)
    app.settle()


def test_escape_while_the_panels_are_made_keeps_the_open_recording(steps, steps_csv):
    other = shutil.copy(steps_csv, steps_csv.with_name("other.csv"))
    space = steps.workspace
    while_assembling(steps, other, lambda: steps.key("Esc"))
    assert steps.workspace is space
    assert steps.window.findChildren(type(space)) == [space]
    steps.key("Space", "R")
    assert steps.marks[0].status is Status.REJECTED


def test_an_edit_made_while_the_next_recording_is_assembled_is_saved(steps, steps_csv):
    other = shutil.copy(steps_csv, steps_csv.with_name("other.csv"))
    project, review = steps.document.saver.path, steps.document.review
    while_assembling(steps, other, lambda: review.add(123.0))
    assert steps.document.path == other
    assert [each.time for each in read_project(project).annotations] == [123.0]


@pytest.mark.parametrize("closing_at_once", [False, True])
def test_a_large_edit_counts_as_unsaved_until_it_is_written(steps, closing_at_once):
    document, saver = steps.document, steps.document.saver
    many = [Annotation(f"m{n}", n + 0.5, n, channels=("Flow",) * (n % 2)) for n in range(1234)]
    document.review.put("import", many)
    assert saver.unsaved_edits == 1
    if closing_at_once:
        steps.window.close_recording()
    wait_until(lambda: saver.saved, 30)
    saved = read_project(saver.path)
    assert saved.annotations == list(saved.history[-1].edit.after) == many
    assert read_revision(saver.path) == saved.revision


def test_a_drag_ends_with_its_recording(steps):
    canvas, review, place = steps.canvas, steps.document.review, steps.at(500)
    steps.press(canvas, steps.at(400))
    steps.hover(canvas, place)
    steps.window.close_recording()
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=place)
    steps.release(steps.window, place)
    assert review.next_undo is None


def test_a_double_click_applies_a_dialog_once(app):
    applied, endings = [], []

    class Counting(FormDialog):
        def apply(self):
            applied.append(True)
            self.accept()

    dialog = Counting(app.window, "Once")
    dialog.set_content(row())
    dialog.finished.connect(endings.append)
    dialog.open()
    dialog.ok_button.click()
    dialog.ok_button.click()
    dialog.buttons.rejected.emit()
    assert (applied, endings) == ([True], [FormDialog.DialogCode.Accepted])


def test_a_closed_recording_leaves_memory(steps):
    recording = weakref.ref(steps.document.recording)
    steps.detector.refused.emit(TooLong("It would take long."))
    assert steps.window.banner.remedy_buttons[0].isVisible()
    steps.key("Space", "G", "P", "Ctrl+W")
    stop_all_jobs()
    pause(0.05)
    gc.collect()
    assert recording() is None


def test_a_recording_left_out_of_collections_is_freed_when_nobody_is_busy(steps, monkeypatch):
    monkeypatch.setattr(collector, "SLOW_SECONDS", -1)
    recording = weakref.ref(steps.document.recording)
    steps.document.itself = steps.document
    own = collector.Collector(steps.window)
    try:
        gc.unfreeze()
        own._collect_all()
        steps.key("Ctrl+W")
        stop_all_jobs()
        pause(0.05)
        gc.collect()
        assert recording() is not None
        for _ in range(collector.IDLE_TICKS + 2):
            own.collect()
        assert recording() is None
    finally:
        gc.unfreeze()
