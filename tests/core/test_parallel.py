"""Work on other cores gives the answers of plain calls, and ends when it is not wanted."""

import threading

import pytest

from core import parallel
from core.errors import Cancelled
from core.parallel import in_advance, on_threads, out_of_turn, streamed, taking_turns
from core.progress import Progress


@pytest.fixture(params=[1, 2])
def cores(request, monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: request.param)
    return request.param


def endless(progress):
    while True:
        progress.check()
        threading.Event().wait(0.001)


def test_answers_come_in_the_order_of_the_items(cores):
    assert on_threads(lambda x, _: x * x, range(50), Progress()) == [x * x for x in range(50)]


def test_work_in_advance_is_done_once_and_gives_its_answer(cores):
    threads = []
    with in_advance(lambda _: threads.append(threading.current_thread()) or 7) as answer:
        assert answer(Progress()) == 7
    assert [each is threading.current_thread() for each in threads] == [cores == 1]


def test_its_error_reaches_only_a_caller_who_asks(cores):
    with in_advance(lambda _: 1 / 0):
        pass
    with pytest.raises(ZeroDivisionError), in_advance(lambda _: 1 / 0) as answer:
        answer(Progress())


def test_work_that_was_not_needed_leaves_no_thread(cores):
    before = set(threading.enumerate())
    with in_advance(endless):
        pass
    assert set(threading.enumerate()) <= before


def test_a_cancel_ends_the_wait_for_it(cores):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled), in_advance(endless) as answer:
        answer(progress)


def test_threads_that_take_turns_overlap_only_out_of_turn(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 2)
    inside, both = [], threading.Barrier(2, timeout=30)

    def work(item, _):
        inside.append(item)
        threading.Event().wait(0.01)
        alone = inside == [item]
        inside.remove(item)
        with out_of_turn():
            both.wait()
        return alone

    with taking_turns():
        assert on_threads(work, range(6), Progress()) == [True] * 6


def test_turns_outlast_nested_work_an_error_and_a_cancel(cores):
    def nested(progress):
        with taking_turns():
            return on_threads(lambda x, _: 6 // x, [1, 2, 3], progress)

    with taking_turns(), in_advance(nested) as answer:
        with pytest.raises(ZeroDivisionError):
            on_threads(lambda x, _: 1 // x, [1, 0, 1], Progress())
        with in_advance(endless):
            pass
        assert answer(Progress()) == [6, 3, 2]


def test_a_stream_is_in_order_stays_close_behind_and_leaves_no_thread(cores):
    before, begun = set(threading.enumerate()), []
    with streamed(lambda x, _: begun.append(x) or x * x, range(1000), Progress()) as answers:
        assert [next(answers) for _ in range(20)] == [x * x for x in range(20)]
    assert 20 <= len(begun) <= 20 + cores
    assert set(threading.enumerate()) <= before


def test_a_streams_error_comes_in_its_place(cores):
    with streamed(lambda x, _: 6 // x, [1, 2, 0, 3], Progress()) as answers:
        assert [next(answers), next(answers)] == [6, 3]
        with pytest.raises(ZeroDivisionError):
            next(answers)
