"""What can go wrong with a project file, each in its own words."""

import errno
import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

from core.errors import CpdError
from core.storage.atomic import NO_ROOM

_LEAST_ROOM = 1 << 16


class CannotSave(CpdError):
    """The disk refuses, and may not for ever."""

    def __init__(self, path: Path, cause: str, remedy: str) -> None:
        what = f"The project file {path} cannot be written because {cause}"
        super().__init__(what, remedy, file=path)
        self.path, self.cause, self.remedy = path, cause, remedy


class Contested(CannotSave):
    """Another program has a say in the project."""


class InUse(Contested):
    """Another window holds the project's lock."""

    def __init__(self, path: Path, holder: str) -> None:
        who = f" ({holder})" if holder else ""
        super().__init__(path, f"it is open in another cpdgui window{who}", "close it there")


class ChangedMeanwhile(Contested):
    """The project file has edits that were made after it was read."""

    def __init__(self, path: Path) -> None:
        cause = "it was edited somewhere else after it was read here"
        super().__init__(path, cause, "open it again to see those edits")


class Damaged(CpdError):
    """The project file cannot be trusted, and a backup has to stand in for it."""

    def __init__(self, path: Path, detail: object, remedy: str = "") -> None:
        remedy = remedy or "open its recording in the window, which restores it from a backup"
        what = f"The project file {path} is damaged ({detail}) and was left untouched"
        super().__init__(what, remedy, file=path)
        self.detail = detail


def is_writable(path: Path) -> bool:
    """Missing write bits count even for an administrator, who could override them."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def can_write(path: Path) -> bool:
    """Whether the file and its folder are writable, as far as they exist."""
    return all(is_writable(each) for each in (path.parent, path) if each.exists())


def shows_damage(error: sqlite3.Error) -> bool:
    """A missing table is a plain error, and text that cannot be decoded has no code."""
    return _code(error) in (0, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def explain(path: Path, error: BaseException) -> CannotSave:
    """SQLite says "disk I/O error" for nearly everything, so the disk itself is asked too."""
    number, folder = getattr(error, "errno", None), path.parent
    full = _code(error) == sqlite3.SQLITE_FULL or number in NO_ROOM
    denied = number in (errno.EACCES, errno.EPERM, errno.EROFS)
    with suppress(OSError):
        if not folder.is_dir() and not (full or denied):
            return CannotSave(
                path, "its drive or folder is no longer there", "plug in or reconnect the drive"
            )
        if folder.is_dir() and not is_writable(folder):
            return CannotSave(path, "its folder is read-only", "make that writable")
        if path.exists() and not is_writable(path):
            return CannotSave(path, "it is read-only", "make it writable")
        full = full or shutil.disk_usage(folder).free < _LEAST_ROOM
    if full:
        return CannotSave(path, "its disk is full", "make room on it")
    if number == errno.ENOENT:
        return CannotSave(path, "it was moved or deleted, or its drive is gone", "put it back")
    if _code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return CannotSave(path, "another program has locked it", "close that program")
    detail = getattr(error, "strerror", None) or error
    return CannotSave(
        path,
        f"its disk refused ({detail})",
        "check that the disk is connected and writable, and that you have room on it",
    )


def _code(error: BaseException) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF
