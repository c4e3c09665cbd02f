"""The folder of entries, kept under a size by dropping those that were used longest ago."""

import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from core.storage.cache.entry import CacheEntry, DamagedEntry, write_entry
from core.storage.folders import cache_folder
from core.storage.scratch import SUFFIX as _PARTIAL
from core.storage.scratch import scratch_for

USUAL_CAP_MB = 4000
SPARE_BYTES = 2**29
"""Left free on the drive, where projects are saved too."""
_ABANDONED_SECONDS = 3600
_WHOLE = ".entry"


def entries_folder() -> Path:
    return cache_folder() / "recordings"


def cap_bytes() -> int:
    """`CPDGUI_CACHE_MB` sets it, and 0 turns the cache off."""
    try:
        return int(float(os.environ.get("CPDGUI_CACHE_MB", "")) * 1e6)
    except (ValueError, OverflowError):
        return USUAL_CAP_MB * 10**6


def find(key: str) -> CacheEntry | None:
    """The entry of that name, opened; None if it is absent or damaged."""
    path = entries_folder() / (key + _WHOLE)
    try:
        entry = CacheEntry(path) if cap_bytes() > 0 else None
    except DamagedEntry:
        discard(path)
        return None
    except OSError:
        return None
    with suppress(OSError):
        _mark_used(path)
    return entry


def keep(key: str, facts: object, arrays: Iterable[Iterable[NDArray[Any]]], size: int) -> bool:
    """Write an entry of about `size` bytes, whole or not at all; False if that was not possible.

    It is not flushed to the drive: the checksums catch what a power cut leaves.
    """
    folder = entries_folder()
    if size > cap_bytes():
        return False
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Entries hold a recording's values, which may be private.
        folder.mkdir(mode=0o700, exist_ok=True)
        _shrink(folder, cap_bytes() - size)
        if shutil.disk_usage(folder).free < size + SPARE_BYTES:
            return False
        with scratch_for([folder / (key + _WHOLE)]) as scratch:
            with scratch.paths[0].open("wb") as file:
                write_entry(file, facts, arrays)
            _mark_used(scratch.paths[0])
            scratch.put_in_place()
        _shrink(folder, cap_bytes())
    except OSError:
        return False
    return True


def discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _mark_used(path: Path) -> None:
    """In the modification time, as many drives keep no access time."""
    now = time.time_ns()
    os.utime(path, ns=(now, now))


def _shrink(folder: Path, room: int) -> None:
    entries = []
    for path in folder.iterdir():
        # Another process may be evicting too.
        with suppress(OSError):
            status = path.stat()
            if path.suffix == _WHOLE:
                entries.append((status.st_mtime_ns, status.st_size, path))
            elif path.suffix == _PARTIAL and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                path.unlink()
    total = sum(size for _, size, _ in entries)
    for _, size, path in sorted(entries):
        if total <= room:
            break
        # Windows refuses to delete an entry that is open.
        with suppress(OSError):
            path.unlink()
            total -= size
