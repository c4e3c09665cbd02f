"""One writer to a project at a time, across programs, users and computers."""

import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.annotations.author import current_author
from core.project.faults import InUse
from core.storage.locks import FileLock, LockTaken

PATIENCE_SECONDS = 0.5
"""A command holds the lock for one write only, and that is worth waiting for."""


def lock_project(project: Path, patience: float = PATIENCE_SECONDS) -> FileLock | None:
    """None where there can be no lock. Each write still checks the project's revision."""
    path = project.with_name(f".{project.stem}.lock")
    try:
        lock = FileLock(path, patience)
    except LockTaken:
        holder = ""
        with suppress(OSError):
            holder = " ".join(path.read_bytes()[:120].decode(errors="replace").split())
        raise InUse(project, holder) from None
    except OSError:
        return None
    with suppress(OSError):
        holder = " on ".join(filter(None, (current_author(), platform.node())))
        lock.write(holder.encode(errors="replace"))
    return lock


@contextmanager
def locked(project: Path) -> Iterator[None]:
    lock = lock_project(project)
    try:
        yield
    finally:
        if lock:
            lock.release()
