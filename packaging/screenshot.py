"""Detects on the pump demo offscreen, and writes a picture of the window.

The README's picture: python packaging/screenshot.py docs/images/window.png --review
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import qInstallMessageHandler

from core.annotations.model import Status
from core.display.text import DAY, count_text
from core.exchange.formats import choose_format, write_export
from core.folders import cache_folder
from core.simulation.pump import EVENT_DAYS
from cpdgui.window.app import start_qt
from cpdgui.window.main_window import MainWindow
from cpdgui.window.workers import Worker, stop_all_jobs

LABELS = {"strainer cleaned": "Service", "bearing damaged": "Fault", "bearing replaced": "Replace"}


def show_message(kind: object, context: object, text: str) -> None:
    """The offscreen platform's list of what it cannot do is of no interest."""
    if not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)


def wait_for_jobs(window: MainWindow, process_events: Callable[[], None]) -> None:
    while True:
        process_events()
        if not any(worker.busy for worker in window.findChildren(Worker)):
            return
        time.sleep(0.02)


def review_some(window: MainWindow) -> None:
    document = window.document
    for event, label in LABELS.items():
        marks = document.marks.annotations
        nearest = min(marks, key=lambda mark: abs(mark.time - EVENT_DAYS[event] * DAY))
        document.review.label(nearest, label)
    document.select(next(m for m in document.marks.annotations if m.status is Status.SUGGESTED))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--annotations", type=Path, help="also export every mark to this file")
    parser.add_argument("--review", action="store_true", help="label the first three events")
    options = parser.parse_args()
    options.picture.parent.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as home:
        # A home of its own keeps the person's demo project and preferences out of it.
        os.environ["CPDGUI_CACHE"] = str(cache_folder())
        os.environ.update(CPDGUI_HOME=home, QT_QPA_PLATFORM="offscreen")
        qInstallMessageHandler(show_message)
        app = start_qt()
        window = MainWindow()
        window.showNormal()
        window.resize(1366, 768)
        window.opener.open_demo("pump")
        wait_for_jobs(window, app.processEvents)
        if window.workspace is None or window.document.review.run is None:
            sys.exit(window.banner.text.text() or "The demo failed.")
        if options.review:
            review_some(window)
        window.document.saver.flush()
        wait_for_jobs(window, app.processEvents)
        if not window.grab().save(str(options.picture)):
            sys.exit(f"{options.picture} cannot be written.")
        print(f"Wrote a picture of the window to {options.picture}")
        if path := options.annotations:
            export = window.document.export(Status)
            write_export(export, path, choose_format(path))
            print(f"Wrote {count_text(len(export.annotations), 'annotation')} to {path}")
        window.close()
        stop_all_jobs()


if __name__ == "__main__":
    main()
