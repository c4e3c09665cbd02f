"""Keeps a batch from writing to a project that the window has open, or is opening."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class Holds:
    """The recordings whose projects a batch must leave alone for now."""

    def __init__(self) -> None:
        self._files: frozenset[Path] = frozenset()
        self._writing = threading.Lock()

    def take(self, files: Iterable[Path]) -> None:
        """Call before reading their project. It waits for a write that is under way."""
        with self._writing:
            self._files |= set(files)

    def keep_only(self, files: Iterable[Path]) -> None:
        """Never waits, so the GUI thread may call it while nothing is being opened."""
        self._files = frozenset(files)

    @contextmanager
    def writing(self, file: Path) -> Iterator[bool]:
        """Whether the file's project may be written, which stays so to the end of the block."""
        with self._writing:
            yield file not in self._files
