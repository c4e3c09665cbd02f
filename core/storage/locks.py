"""A lock between processes that the system lifts when its holder dies, so it is never stale."""

import errno
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

_TAKEN = (errno.EACCES, errno.EAGAIN, errno.EWOULDBLOCK)
_MOST_TEXT = 1 << 16
_WINDOWS = os.name == "nt"


class LockTaken(Exception):
    """Somebody else has the lock."""


class FileLock:
    """A lock whose file exists while it is held, and may carry a text for others to read.

    Raises OSError where the file cannot be made or the file system has no locks.
    """

    def __init__(self, path: Path, patience: float = 0.0) -> None:
        self.path = path
        end = time.monotonic() + patience
        while True:
            try:
                self._take()
                # Its last holder may have deleted the file between our opening and locking it.
                if not self.is_held:
                    os.close(self._file)
                    self._take()
                return
            except LockTaken:
                if time.monotonic() >= end:
                    raise
                time.sleep(0.02)

    @property
    def is_held(self) -> bool:
        """Not after its drive was unplugged, even if that is back."""
        try:
            return os.path.samestat(os.fstat(self._file), self.path.stat())
        except OSError:
            return False

    def read(self) -> bytes:
        os.lseek(self._file, 0, os.SEEK_SET)
        return os.read(self._file, _MOST_TEXT)

    def write(self, text: bytes) -> None:
        os.lseek(self._file, 0, os.SEEK_SET)
        os.ftruncate(self._file, os.write(self._file, text))

    def release(self, delete: bool = True) -> None:
        delete = delete and self.is_held
        # Only its holder can delete it safely, but Windows deletes no file that is open.
        if delete and not _WINDOWS:
            self._delete()
        with suppress(OSError):
            os.close(self._file)
        if delete and _WINDOWS:
            self._delete()

    def _delete(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _take(self) -> None:
        binary = getattr(os, "O_BINARY", 0)
        try:
            self._file = os.open(self.path, os.O_RDWR | os.O_CREAT | binary, 0o666)
        except PermissionError:  # Another user's.
            self._file = os.open(self.path, os.O_RDONLY | binary)
        try:
            _lock(self._file)
        except OSError as error:
            os.close(self._file)
            if error.errno in _TAKEN:
                raise LockTaken from None
            with suppress(OSError):
                if not self.path.stat().st_size:  # Or it is somebody else's.
                    self.path.unlink()
            raise


if sys.platform == "win32":
    import msvcrt

    def _lock(file: int) -> None:
        # Past the text, since nobody else can read a locked byte.
        os.lseek(file, _MOST_TEXT, os.SEEK_SET)
        msvcrt.locking(file, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(file: int) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
