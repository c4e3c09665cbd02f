"""An open file that any thread can read."""

import os
import threading
from collections.abc import Iterable
from pathlib import Path

from core.readers.blocks import reading


class OpenFile:
    """A file read by position. A memory map would crash the process when its drive is pulled."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("rb", buffering=0)
        self._lock = threading.Lock()
        self.size = os.fstat(self._file.fileno()).st_size

    def read(self, position: int, size: int) -> bytes:
        return self.gather([position], size)

    def gather(self, positions: Iterable[int], size: int) -> bytes:
        """The `size` bytes at each position, end to end."""
        pieces = []
        with self._lock, reading(self._path):
            for position in positions:
                self._file.seek(position)
                piece = self._file.read(size)
                while len(piece) < size:
                    if not (more := self._file.read(size - len(piece))):
                        raise EOFError
                    piece += more
                pieces.append(piece)
        return b"".join(pieces)

    def close(self) -> None:
        with self._lock:
            self._file.close()
