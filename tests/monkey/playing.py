"""Feeds the monkey's events to the window, from the app's own event loop."""

import threading
import time
from collections import Counter
from functools import partial
from random import Random

from PySide6.QtCore import QThread, QTimer
from PySide6.QtWidgets import QApplication

from cpdgui.window.shell.actions import COMMANDS
from cpdgui.window.shell.main_window import MainWindow
from cpdgui.window.widgets.workers import running_jobs, stop_all_jobs
from tests.monkey import hands
from tests.monkey.gestures import Gestures
from tests.monkey.hands import WAIT, Event
from tests.monkey.sandbox import RECORDINGS, lock_path_field
from tests.monkey.watching import Faults, Footprint, growth

TOUR = {
    "long.edf": "next zoom_in zoom_in zoom_in next_montage spectrogram seizure detect",
    "untidy.csv": "next segment fits snap find_similar zoom_in fit",
    "steps.csv": "next accept refine more",
}
"""Commands, and a preset."""
ROUND = 2000
"""Events between two looks at the memory."""
PATIENCE = 180
"""Seconds. A compilation cannot be cancelled, so its thread may outlive a job for a while."""


class Monkey:
    def __init__(self, seed, events, folder, trace=False):
        self.gestures, self.faults = Gestures(Random(seed), folder), Faults()
        self.wanted, self.sent, self.sent_mid_job, self.closed_mid_job = events, 0, 0, 0
        self.commands, self.dialogs, self.footprints = Counter(), Counter(), []
        self._trace, self._threads = trace, set(threading.enumerate())
        self._script, self._levels = self._play(), []

    @property
    def window(self):
        return self.gestures.window

    def run(self):
        app = QApplication.instance()
        app.setQuitOnLastWindowClosed(False)
        QTimer.singleShot(0, self._tick)
        app.exec()

    def _tick(self):
        """Sending an event runs timers, this one too; it goes on only in a dialog's own loop."""
        level = QThread.currentThread().loopLevel()
        if self._levels and level <= self._levels[-1]:
            QTimer.singleShot(1, self._tick)
            return
        self._levels.append(level)
        try:
            event = next(self._script)
        except Exception as error:
            if not isinstance(error, StopIteration):
                self.faults.raised(error)
            QApplication.exit()
            return
        QTimer.singleShot(0 if event.send else 10, self._tick)
        try:
            if event.send:
                self._send(event)
        finally:
            self._levels.pop()

    def _send(self, event):
        self.sent += 1
        self.sent_mid_job += bool(running_jobs)
        self.faults.latest.append(event.name)
        if self._trace:
            print(event.name, flush=True)
        if self.window.workspace and (problem := self.window.document.saver.problem):
            self.faults.note(f"not saved: {problem}")
        marks = self.window.document.marks if self.window.workspace else None
        if marks and not (marks.ends >= marks.starts).all():
            self.faults.note("a mark ends before it starts")
        lock_path_field()
        front = QApplication.activeModalWidget() or self.window
        self.dialogs[type(front).__name__] += 1
        # The test display has no window manager to pass the focus around.
        if QApplication.activeWindow() is not front and front.isVisible():
            front.activateWindow()
            QApplication.processEvents()
        event.send()

    def _play(self):
        self._start()
        yield from self._tour()
        while self.sent < self.wanted:
            end = min(self.sent + ROUND, self.wanted)
            while self.sent < end:
                yield from (event for event in self.gestures.next() if self.window.isVisible())
                if not self.window.isVisible():
                    yield from self._after_closing()
                    self._start()
            yield from self._measure()
        for problem in growth(self.footprints):
            self.faults.note(problem)
        for name in RECORDINGS:
            yield from self._close_mid_job(name)
            self._start()
        self.window.close()
        yield from self._after_closing()

    def _start(self):
        self.gestures.window = window = MainWindow()
        for name in COMMANDS:
            window.commands.named[name].triggered.connect(
                lambda *_, name=name: self.commands.update([name])
            )
        window.showNormal()
        window.setGeometry(0, 0, 1366, 768)

    def _tour(self):
        """Everything that runs a kernel, once, before chance takes over."""
        for name, commands in TOUR.items():
            yield hands.drop(self.window, [self.gestures.folder / name])
            yield from self.gestures.wait(0.05, PATIENCE)
            for command in commands.split():
                if command in COMMANDS:
                    yield hands.key(self.window, COMMANDS[command].keys[0])
                else:
                    presets = self.window.tool_bar.preset_box
                    yield Event(command, partial(presets.activated.emit, presets.findData(command)))
                yield from self.gestures.wait(0.02, PATIENCE)
            assert self.window.document.path.name == name
            assert self.window.document.runs

    def _dismiss_dialogs(self):
        for _ in range(20):
            if hands.in_front(self.window) is not self.window:
                yield hands.key(self.window, "Esc")
                yield WAIT
        if (front := hands.in_front(self.window)) is not self.window:
            raise AssertionError(f"Escape does not close {type(front).__name__}")

    def _measure(self):
        self.window.opener.cancel()
        self.window.work.close()
        yield from self._dismiss_dialogs()
        yield Event("close the recording", self.window.close_recording)
        yield from self._threads_end()
        self.footprints.append(Footprint.now(self.window, self.faults))
        print(f"{self.sent:,} events: {self.footprints[-1]}", flush=True)

    def _close_mid_job(self, name):
        """While it opens, or just after a search has begun."""
        yield hands.drop(self.window, [self.gestures.folder / name])
        if name != RECORDINGS[0]:
            yield from self.gestures.wait(most=PATIENCE)
            if self.window.workspace:
                self.window.space.detect()
        self.closed_mid_job += self.gestures.busy
        self.window.close()
        yield from self._after_closing()

    def _after_closing(self):
        """As `app.run` does it."""
        stop_all_jobs()
        self.window.deleteLater()
        yield from self._threads_end()

    def _threads_end(self):
        deadline = time.monotonic() + PATIENCE
        while (left := set(threading.enumerate()) - self._threads) and time.monotonic() < deadline:
            if not running_jobs:
                stop_all_jobs()  # Ends the idle threads of jobs that began after the closing.
            yield WAIT
        for thread in left:
            self.faults.note(f"the thread {thread.name} is left running")
        self._threads |= left
        yield from [WAIT] * 10
