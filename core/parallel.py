"""Spreads independent pieces of work, which are mostly compiled code, over the cores."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

from core.progress import Progress

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_MOST_THREADS = 4
"""More would only wait for the GIL between their kernels."""
_POLL_SECONDS = 0.02


class _Held(threading.local):
    turn: "threading.Lock | None" = None


_held = _Held()
"""The lock of the threads that this one takes turns with, while it is this one's turn."""


@contextmanager
def taking_turns(worthwhile: bool = True) -> Iterator[None]:
    """A block whose threads run Python one at a time, and overlap only in calls `out_of_turn`.

    Every array operation lets go of the GIL. Where they take microseconds, waking the other
    threads each time takes longer than those threads save.
    """
    with _in_turn(threading.Lock() if worthwhile and not _held.turn else None):
        yield


@contextmanager
def _in_turn(turn: "threading.Lock | None") -> Iterator[None]:
    if turn is None:
        yield
        return
    try:
        turn.acquire()
        _held.turn = turn
        yield
    finally:
        if _held.turn:  # Not after Ctrl+C during a wait for the turn.
            _held.turn = None
            turn.release()


@contextmanager
def out_of_turn(worthwhile: bool = True) -> Iterator[None]:
    """A block around a long call that needs no GIL, or a wait. It must hold no other lock."""
    if not worthwhile or (turn := _held.turn) is None:
        yield
        return
    _held.turn = None
    turn.release()
    try:
        yield
    finally:
        turn.acquire()
        _held.turn = turn


def _for_a_thread(work: Callable[..., _Answer]) -> Callable[..., _Answer]:
    """The work with this thread's context and turns."""
    context, turn = copy_context(), _held.turn

    def run(*arguments: object) -> _Answer:
        with _in_turn(turn):
            return context.copy().run(work, *arguments)

    return run


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def on_threads(
    work: Callable[[_Item, Progress], _Answer],
    items: Sequence[_Item],
    progress: Progress,
    worthwhile: bool = True,
) -> list[_Answer]:
    """Each item's answer, in order. Unless threads are `worthwhile`, this thread does it all."""
    threads = min(core_count(), _MOST_THREADS, len(items)) if worthwhile else 1
    if threads < 2:
        return [work(item, meter.aside()) for item, meter in progress.over(items)]
    pool, work = ThreadPoolExecutor(threads, "work"), _for_a_thread(work)
    with out_of_turn():
        try:
            jobs = [pool.submit(work, item, progress.aside()) for item in items]
            return [job.result() for job, _ in progress.over(jobs)]
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def streamed(
    work: Callable[[_Item, Progress], _Answer], items: Sequence[_Item], progress: Progress
) -> Iterator[Iterator[_Answer]]:
    """Each item's answer in order, worked out on threads that keep only a few items ahead."""
    # One core is left to the caller, who works on the answers.
    if (threads := min(core_count(), _MOST_THREADS, len(items)) - 1) < 1:
        yield (work(item, progress.aside()) for item in items)
        return
    pool, work = ThreadPoolExecutor(threads, "work"), _for_a_thread(work)
    jobs = (pool.submit(work, item, progress.aside()) for item in items)

    def answers() -> Iterator[_Answer]:
        begun = deque(islice(jobs, threads))
        while begun:
            begun.extend(islice(jobs, 1))
            with out_of_turn():
                answer = begun.popleft().result()
            yield answer

    try:
        yield answers()
    finally:
        with out_of_turn():
            pool.shutdown(cancel_futures=True)


@contextmanager
def in_advance(
    work: Callable[[Progress], _Answer], worthwhile: bool = True
) -> Iterator[Callable[[Progress], _Answer]]:
    """The same work, begun on another core in case it is needed. The block's end cancels it.

    It waits for no turn, so it should be nearly all compiled code.
    """
    if not worthwhile or core_count() < 2:
        yield work
        return
    own = Progress()
    pool = ThreadPoolExecutor(1, "work")
    job = pool.submit(copy_context().run, work, own)

    def answer(progress: Progress) -> _Answer:
        with out_of_turn():
            while not wait([job], timeout=_POLL_SECONDS).done:
                progress.report(own.fraction)
        return job.result()

    try:
        yield answer
    finally:
        own.cancel()
        with out_of_turn():
            pool.shutdown()
