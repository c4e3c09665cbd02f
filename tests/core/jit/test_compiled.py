import os
import shutil
import subprocess
import sys
import threading

import pytest

from core.errors import Cancelled
from core.jit.compiled import COMPILING, FLOATS, INT, INTS, should_stop, typed_kernel, watching
from core.jit.disk_cache import KernelCache
from core.progress import Progress

CALLEE = "from core.jit.compiled import kernel\n@kernel()\ndef value():\n    return {}\n"
CALLER = (
    "from core.callee import value\nfrom core.jit.compiled import kernel\n"
    "@kernel()\ndef twice():\n    return 2 * value()\n"
)


def test_the_cache_is_used_and_notices_an_edit_to_a_callee(tmp_path, pytestconfig):
    core = tmp_path / "core"
    shutil.copytree(pytestconfig.rootpath / "core", core)
    (core / "caller.py").write_text(CALLER)

    def answer_and_hits(value):
        (core / "callee.py").write_text(CALLEE.format(value))
        code = "from core.caller import twice; print(twice(), len(twice.stats.cache_hits))"
        environment = {**os.environ, "CPDGUI_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [answer_and_hits(value) for value in (1, 1, 4)] == [["2", "0"], ["2", "1"], ["8", "0"]]


def spin(cancel_flag, done):
    for turn in range(10**11):
        if should_stop(cancel_flag, done, 0.5):
            return turn
    return -1


def test_a_running_kernel_reports_and_sees_a_cancel():
    progress, turns = Progress(), []
    spinning = typed_kernel(INT(INTS, FLOATS))(spin)
    spinning.load()
    thread = threading.Thread(
        target=lambda: turns.append(spinning(progress.cancel_flag, progress.done))
    )
    thread.start()
    while progress.fraction == 0 and thread.is_alive():
        thread.join(0.01)
    progress.cancel()
    thread.join()
    assert turns[0] >= 0


def test_a_compilation_is_announced_and_does_not_hold_up_a_cancel(tmp_path, monkeypatch):
    monkeypatch.setenv("CPDGUI_CACHE", str(tmp_path))
    released = threading.Event()
    monkeypatch.setattr(KernelCache, "save_overload", lambda *_: released.wait(60))

    class CancelsOnNotice(Progress):
        def check(self):
            if self.text == COMPILING:
                raise Cancelled

    slow = typed_kernel(INT(INT))(lambda x: x + 1)
    try:
        with watching(CancelsOnNotice()), pytest.raises(Cancelled):
            slow(1)
    finally:
        released.set()
    assert slow(1) == 2
