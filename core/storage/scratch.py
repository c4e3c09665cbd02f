"""Scratch files that are cleared away even if their process is killed.

Each job keeps a locked note of them in the data folder. A note that is no longer locked was
left by a dead process, and `sweep` finishes what that process could not.
"""

import json
import os
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from core.storage.folders import data_folder
from core.storage.locks import FileLock, LockTaken

SUFFIX = ".partial"
_DAYS_TO_WAIT_FOR_A_DRIVE = 90


class Scratch:
    """One hidden file beside each target."""

    def __init__(self, targets: Sequence[Path], note: FileLock | None) -> None:
        self.paths = [each.parent / f".{uuid.uuid4().hex[:12]}{SUFFIX}" for each in targets]
        self._targets, self._note = targets, note
        self._write_note(whole=False)

    def put_in_place(self) -> None:
        if len(self.paths) > 1:
            self._write_note(whole=True)
        for path, target in zip(self.paths, self._targets, strict=True):
            path.replace(target)

    def _write_note(self, whole: bool) -> None:
        if self._note:
            entries = [
                (str(path.absolute()), str(target.absolute()), _stamp(target) if whole else 0)
                for path, target in zip(self.paths, self._targets, strict=True)
            ]
            with suppress(OSError):
                self._note.write(json.dumps(entries).encode())


@contextmanager
def scratch_for(targets: Sequence[Path]) -> Iterator[Scratch]:
    """A block with a scratch file for each target; those not put in place are deleted after it."""
    sweep()
    note = None
    with suppress(OSError, LockTaken):
        _notes().mkdir(parents=True, exist_ok=True)
        note = FileLock(_notes() / uuid.uuid4().hex, patience=1)
    scratch = Scratch(targets, note)
    try:
        yield scratch
    finally:
        settled = [_delete(path, note) for path in scratch.paths]
        if note:
            note.release(delete=all(settled))


def sweep() -> None:
    """Delete dead processes' scratch files, but complete a set that was partly put in place."""
    with suppress(OSError):
        for path in list(_notes().iterdir()):
            with suppress(OSError, LockTaken):
                _settle(FileLock(path))


def _settle(note: FileLock) -> None:
    settled = [True]
    try:
        with suppress(ValueError, TypeError, LookupError):
            entries = [(Path(a), Path(b), stamp) for a, b, stamp in json.loads(note.read())]
            begun = not entries[0][0].exists()
            for path, target, stamp in entries:
                if path.suffix == SUFFIX:
                    if begun and stamp == _stamp(target):
                        with suppress(OSError):
                            path.replace(target)
                    settled.append(_delete(path, note))
    finally:
        note.release(delete=all(settled))


def _delete(path: Path, note: FileLock | None) -> bool:
    """False while it may still be there, as on a stick that has been pulled out."""
    for each in (path, path.with_name(f"{path.name}-journal")):  # The second is SQLite's.
        with suppress(OSError, ValueError):
            each.unlink()
    if os.path.isdir(path.parent) and not os.path.lexists(path):  # noqa: PTH112
        return True
    with suppress(OSError):
        if note:
            return time.time() - note.path.stat().st_mtime > _DAYS_TO_WAIT_FOR_A_DRIVE * 86400
    return True


def _stamp(target: Path) -> int:
    """Never 0, which in a note says that the set is not whole yet."""
    try:
        return target.stat().st_mtime_ns or 1
    except OSError:
        return 1


def _notes() -> Path:
    return data_folder() / "scratch"
