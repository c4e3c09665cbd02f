"""What the frozen programs run."""

import multiprocessing
import os
import sys
from contextlib import suppress
from typing import TextIO


def _somewhere_to_write() -> TextIO:
    """Windows gives a windowed program no streams, and a refusal to start should leave a trace."""
    from core.storage.folders import log_folder

    with suppress(OSError):
        log_folder().mkdir(parents=True, exist_ok=True)
        return (log_folder() / "last-start.log").open("w", buffering=1, encoding="utf-8")
    return open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123


if __name__ == "__main__":
    multiprocessing.freeze_support()
    if sys.stdout is None or sys.stderr is None:
        sys.stdout = sys.stderr = _somewhere_to_write()

    from cpdgui.cli import main

    sys.exit(main())
