"""Compiles what a first recording needs, in a process of its own, while the start page shows.

A thread would race the first opening for the imports, and share the GIL with the window.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE

from core.project.location import short_hash
from core.storage.folders import cache_folder
from cpdgui import __version__

_PACKAGE = Path(__file__).resolve().parents[2]
_ATTACHED = "--attached"


def _receipt() -> Path:
    return cache_folder() / "kernels" / f"warm-{short_hash(f'{_PACKAGE} {__version__}')}"


@contextmanager
def warming_up() -> Iterator[subprocess.Popen[bytes] | None]:
    """The process, which ends with the block. An installer, or an earlier start, leaves no need."""
    process = None
    with suppress(OSError):
        if not getattr(sys, "frozen", False) and not _receipt().exists():
            command = [sys.executable, "-m", __name__, _ATTACHED]
            process = subprocess.Popen(command, cwd=_PACKAGE.parent, stdout=PIPE, stderr=DEVNULL)
    try:
        yield process
    finally:
        if process:
            with process:
                process.terminate()


def _end_with_window() -> None:
    """A window that is killed cannot end this process, but its end of the pipe closes."""
    with suppress(OSError):
        while os.write(sys.stdout.fileno(), b"."):
            time.sleep(0.1)
    os._exit(1)


def warm_up() -> None:
    """Draw, search and explain a short signal with a step, a spike and a rhythm."""
    import numpy as np

    from core.channels.setup import ChannelSetup
    from core.progress import Progress
    from cpdgui.detection import detect, opened
    from cpdgui.window.document.loading import set_up_anew

    samples = np.random.default_rng(0).normal(size=(4000, 2))
    samples[2000:] += 3
    samples[500, 0] = 1e3
    with opened(samples, None) as recording:
        set_up_anew(recording, ChannelSetup(), (0, 1), Progress())
    detect(samples).complete()
    detect(np.sin(np.arange(2000) ** 1.1)).complete()
    _receipt().parent.mkdir(parents=True, exist_ok=True)
    _receipt().touch()


if __name__ == "__main__" and not _receipt().exists():
    if _ATTACHED in sys.argv:
        threading.Thread(target=_end_with_window, daemon=True).start()
    warm_up()
