"""A window whose event loop is timed while things are done in it."""

import os
import sys
import threading
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from cpdgui.window.shell.app import start_qt
from cpdgui.window.shell.main_window import MainWindow
from cpdgui.window.widgets.workers import Worker, stop_all_jobs

NOTICEABLE = 0.1
"""Seconds."""
QUIET_TICKS = 25
"""An answer is drawn, and may start another job, after its own job has ended."""


class Pause(NamedTuple):
    seconds: float
    own: float
    """The GUI thread's processor time in it. The rest was spent waiting for the GIL or a core."""
    during: str


class Sampler(threading.Thread):
    """Tells where the other threads were during a pause. It needs the GIL, so it comes late."""

    def __init__(self):
        super().__init__(daemon=True)
        self.places = Counter()
        self.start()

    def run(self):
        while True:
            began = time.perf_counter()
            time.sleep(0.005)
            for thread, frame in sys._current_frames().items():
                calls = []
                while frame and thread != self.ident:
                    module = frame.f_globals.get("__name__", "")
                    if not calls or module.startswith(("cpdgui.", "core.")):
                        calls.append(f"{Path(frame.f_code.co_filename).stem}:{frame.f_lineno}")
                    frame = frame.f_back
                gui = thread == threading.main_thread().ident
                where = ("GUI " if gui else "job ") + " < ".join(calls[:6])
                self.places[where] += (time.perf_counter() - began) * bool(calls)

    def tell(self, pause):
        places, self.places = self.places, Counter()
        if pause.seconds > 0.7 * NOTICEABLE:
            print(f"{pause.during}: {1000 * pause.seconds:.0f} ms, {1000 * pause.own:.0f} its own")
            for where, seconds in Counter(dict(places)).most_common(7):
                print(f"  {1000 * seconds:4.0f} ms {where}")


class Session:
    def __init__(self, stacks=False):
        """`stacks` prints what every thread is doing whenever a pause becomes noticeable."""
        if not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
            os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        self.app, self._sampler = start_qt(), Sampler() if stacks else None
        self.window = MainWindow()
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.app.processEvents()
        self.pauses = {}
        """The longest for each kind of work."""
        self._errors = []
        sys.excepthook = lambda kind, error, trace: self._errors.append(error)

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def idle(self):
        saving = self.window.workspace and not self.window.document.saver.saved
        return not (saving or any(each.busy for each in self.window.findChildren(Worker)))

    def command(self, work, name, until=None):
        action = self.window.commands.named[name]
        assert action.isEnabled(), name
        self.time(work, name, action.trigger, until)

    def time(self, work, step, act=None, until=None):
        """Does `act`, and runs the event loop `until` that holds, or else until all is done."""
        loop, timer = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        last, quiet = (time.perf_counter(), time.thread_time()), 0

        def tick():
            nonlocal last, quiet
            now = time.perf_counter(), time.thread_time()
            pause, last = Pause(now[0] - last[0], now[1] - last[1], step), now
            self.pauses[work] = max(pause, self.pauses.get(work, pause))
            if self._sampler:
                self._sampler.tell(pause)
            quiet = 0 if until or not self.idle() else quiet + 1
            if self._errors or quiet == QUIET_TICKS or (until and until()):
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        if self._sampler:
            self._sampler.places.clear()
        if act:
            QTimer.singleShot(0, act)
        loop.exec()
        timer.stop()
        if self._errors:
            raise self._errors[0]

    def end(self):
        self.window.close()
        stop_all_jobs()
