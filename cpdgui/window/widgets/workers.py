"""Runs work off the GUI thread, and brings the answer back to it."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from core.errors import CpdError
from core.progress import Progress

Answer = TypeVar("Answer")

running_jobs: set[Progress] = set()


class _Courier(QObject):
    """Outlives every worker, so that a thread never touches an object that Qt has deleted."""

    arrived = Signal(object, object, object)


@cache
def _courier() -> _Courier:
    return _Courier()


@cache
def _threads() -> ThreadPoolExecutor:
    """It makes a thread whenever none is idle, so no job waits for another."""
    return ThreadPoolExecutor(sys.maxsize, "job")


def timer(
    parent: QObject, milliseconds: int, effect: Callable[[], object], repeating: bool = False
) -> QTimer:
    """A timer that calls `effect` once it has been started and has run out."""
    made = QTimer(parent, singleShot=not repeating, interval=milliseconds)
    made.timeout.connect(effect)
    return made


class Worker(QObject):
    """One job at a time: a new job cancels the last, whose answer is then dropped.

    A job is also cancelled when its worker is deleted, such as with its dialog.
    `work` must hold no Qt object, or the last reference to one could die on the wrong thread.
    """

    busy_changed = Signal()
    refused = Signal(object)
    """The job raised this CpdError."""
    stopped = Signal()
    """The job was cancelled, or failed."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.progress: Progress | None = None
        self._done: Callable[[Any], None] | None = None
        self._latest: list[Progress] = []
        self._work: Callable[[Progress], object] | None = None
        self._launch = timer(self, 0, self._submit)
        self.destroyed.connect(partial(_cancel, self._latest))
        _courier().arrived.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self.progress is not None

    def start(
        self, work: Callable[[Progress], Answer], done: Callable[[Answer], None], text: str = ""
    ) -> None:
        _cancel(self._latest)
        self.progress, self._done = Progress(text), done
        self._latest.append(self.progress)
        # Once the GUI thread has done what it is doing, or the two would fight over the GIL.
        self._work = work
        self._launch.start()
        self.busy_changed.emit()

    def cancel(self) -> None:
        if self.progress:
            _cancel(self._latest)
            self.progress = self._done = None
            self.busy_changed.emit()
            self.stopped.emit()

    def _submit(self) -> None:
        work, self._work = self._work, None
        if work and self.progress and not self.progress.cancelled:
            running_jobs.add(self.progress)
            _threads().submit(_run, work, self.progress, _courier())

    def _receive(self, progress: Progress, answer: object, error: Exception | None) -> None:
        done = self._done
        if progress is not self.progress or done is None:
            return
        self.progress = self._done = None
        self._latest.clear()
        self.busy_changed.emit()
        if error:
            self.stopped.emit()
        if isinstance(error, CpdError):
            self.refused.emit(error)
        elif error:
            raise error
        else:
            done(answer)


def _cancel(jobs: list[Progress], *_: object) -> None:
    while jobs:
        jobs.pop().cancel()


def _telling_of_compilations(progress: Progress) -> AbstractContextManager[None]:
    """The start page's jobs must not load numba; the one that first does so sees to this itself."""
    if "core.jit.compiled" not in sys.modules:
        return nullcontext()
    from core.jit.compiled import watching

    return watching(progress)


def _run(work: Callable[[Progress], object], progress: Progress, courier: _Courier) -> None:
    try:
        with _telling_of_compilations(progress):
            answer = work(progress)
    except MemoryError:
        problem = CpdError(
            "There is not enough memory; use fewer channels or a coarser resolution."
        )
        courier.arrived.emit(progress, None, problem)
    except Exception as error:
        courier.arrived.emit(progress, None, error)
    else:
        courier.arrived.emit(progress, answer, None)
    finally:
        running_jobs.remove(progress)


def stop_all_jobs() -> None:
    """Cancel every job, and wait for the threads to end."""
    for progress in running_jobs.copy():
        progress.cancel()
    _threads().shutdown()
    _threads.cache_clear()
