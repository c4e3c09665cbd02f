"""Notes whatever goes wrong while the monkey plays."""

import ctypes
import gc
import logging
import sys
import threading
import traceback
import warnings
import weakref
from collections import Counter, deque
from functools import partial
from pathlib import Path
from types import FunctionType, MethodType
from typing import NamedTuple

from numba.core import event as numba_events
from PySide6.QtCore import QObject, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from core.recording.model import Recording
from cpdgui.window.shell.manual.dialog import ManualDialog
from cpdgui.window.widgets.workers import Worker

OFFSCREEN_REMARKS = ("This plugin does not support", "QStandardPaths", "Mouse event ")
MOST_MEGABYTES, MOST_OBJECTS = 40, 50
"""What the second half of a run may add, for the methods and dialogs that it is first to meet."""


class Faults(logging.Handler):
    """Each kind once, with the events that led to it."""

    def __init__(self):
        super().__init__(logging.WARNING)
        self.counts, self.latest = Counter(), deque(maxlen=12)
        sys.excepthook = lambda kind, error, trace: self.raised(error)
        sys.unraisablehook = threading.excepthook = lambda what: self.raised(what.exc_value)
        warnings.showwarning = lambda text, kind, file, line, *_: self.note(
            f"{text} ({file}:{line})"
        )
        logging.getLogger().addHandler(self)
        qInstallMessageHandler(self._hear_qt)
        numba_events.register("numba:compiler_lock", _Compilations(self))
        self._recordings = []
        _before(Worker, "start", self._inspect_job)
        _before(Recording, "close", lambda own: self._recordings.append(weakref.ref(own)))

    @property
    def closed_recordings(self):
        """How many are still in memory."""
        return len({id(each) for reference in self._recordings if (each := reference())})

    def note(self, kind, details=""):
        self.counts[kind] += 1
        if self.counts[kind] == 1:
            print(f"\nFAULT {kind}\n{details}after: {'; '.join(self.latest)}\n", flush=True)

    def raised(self, error):
        places = traceback.extract_tb(error.__traceback__)[-1:]
        where = "".join(f" at {Path(each.filename).name}:{each.lineno}" for each in places)
        self.note(type(error).__name__ + where, "".join(traceback.format_exception(error)))

    def emit(self, record):
        self.note(f"logged: {record.getMessage()}")

    def _inspect_job(self, worker, work, *rest, **named):
        for held in _held_by(work):
            if isinstance(held, QObject):
                self.note(f"a job of {type(worker).__name__} holds {type(held).__name__}")

    def _hear_qt(self, kind, context, text):
        if kind != QtMsgType.QtDebugMsg and not text.startswith(OFFSCREEN_REMARKS):
            self.note(f"Qt: {text}", "".join(traceback.format_stack(limit=5)[:-1]))


def _before(owner, name, watcher):
    method = getattr(owner, name)

    def watched(*arguments, **named):
        watcher(*arguments, **named)
        return method(*arguments, **named)

    setattr(owner, name, watched)


def _held_by(work, depth=3):
    parts = []
    if isinstance(work, partial):
        parts = [work.func, *work.args, *work.keywords.values()]
    elif isinstance(work, MethodType):
        parts = [work.__self__]
    elif isinstance(work, FunctionType):
        parts = gc.get_referents(*work.__closure__ or ())
    for part in parts:
        yield part
        yield from _held_by(part, depth - 1) if depth else ()


class _Compilations(numba_events.Listener):
    """numba takes this lock both to compile a kernel and to load it from the cache.

    Where that is announced, it happens on a thread beside the job's own.
    """

    def __init__(self, faults):
        self._faults = faults

    def on_start(self, event):
        thread = threading.current_thread()
        if thread is threading.main_thread() or thread.name.startswith("job"):
            how = "unannounced" if thread.name.startswith("job") else "on the GUI thread"
            own = [
                each for each in traceback.extract_stack() if "site-packages" not in each.filename
            ]
            where = "".join(traceback.format_list(own[-7:-1]))
            self._faults.note(f"a kernel loads {how}, in {own[-3].name}", where)

    def on_end(self, event):
        pass


class Footprint(NamedTuple):
    """What the process holds while no recording is open."""

    megabytes: float
    """Resident; 0 where the system does not tell."""
    objects: Counter
    """Qt's, by class."""
    recordings: int

    @classmethod
    def now(cls, window, faults):
        gc.unfreeze()  # As the app does once nobody is busy.
        gc.collect()
        gc.freeze()
        status, megabytes = Path("/proc/self/status"), 0.0
        if status.exists():
            getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
            megabytes = int(status.read_text().partition("VmRSS:")[2].split()[0]) * 1024 / 1e6
        alive = {*QApplication.allWidgets(), *window.findChildren(QObject)}
        if manual := window.findChild(ManualDialog):  # The window keeps one, at its page.
            alive -= {manual, *manual.findChildren(QObject)}
        return cls(
            megabytes, Counter(type(each).__name__ for each in alive), faults.closed_recordings
        )

    def __str__(self):
        return (
            f"{self.megabytes:.0f} MB, {self.objects.total()} Qt objects, "
            f"{self.recordings} recordings"
        )


def growth(footprints):
    """What has grown steadily, in words."""
    middle, last = footprints[len(footprints) // 2], footprints[-1]
    if last.megabytes - middle.megabytes > MOST_MEGABYTES:
        yield f"memory grew from {middle.megabytes:.0f} to {last.megabytes:.0f} MB"
    if (added := last.objects - middle.objects).total() > MOST_OBJECTS:
        yield f"Qt objects pile up: {added.most_common(5)}"
    if last.recordings:
        yield f"{last.recordings} closed recordings are still in memory"
