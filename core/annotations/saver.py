"""Writes records to the project file in order, on a thread of its own."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from core.annotations.project import Record, save_records
from core.errors import CpdError

log = logging.getLogger(__name__)


class Saver:
    """A record that cannot be written stays queued, and goes with the next attempt."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.problem = ""
        """Why the last attempt failed; empty if it did not."""
        self.on_attempt: Callable[[], None] = lambda: None
        """Called on the saver's thread."""
        self._waiting: list[Record] = []
        self._lock = threading.Lock()
        self._thread = ThreadPoolExecutor(1, "saver")

    @property
    def saved(self) -> bool:
        return not self._waiting

    def save(self, *records: Record) -> None:
        """With no records, this retries what is queued."""
        with self._lock:
            self._waiting += records
        self._thread.submit(self._attempt)

    def flush(self) -> bool:
        """Wait for one more attempt, and say whether everything is on disk."""
        self._thread.submit(self._attempt).result()
        return self.saved

    def close(self) -> None:
        self._thread.shutdown()

    def _attempt(self) -> None:
        with self._lock:
            records = list(self._waiting)
        if not records:
            return
        try:
            save_records(self.path, records)
        except CpdError as error:
            self.problem = str(error)
        except Exception as error:
            log.exception("Saving to %s failed", self.path)
            self.problem = f"The project file {self.path} cannot be written ({error})."
        else:
            self.problem = ""
            with self._lock:
                del self._waiting[: len(records)]
        self.on_attempt()
