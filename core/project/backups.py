"""Copies of each project in the data folder, which outlive the drive that the project is on."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from core.errors import CpdError
from core.project.file import Project, Record, read_project, read_revision, read_state, save_records
from core.project.location import SUFFIX, short_hash
from core.storage.atomic import replacing
from core.storage.folders import data_folder

log = logging.getLogger(__name__)

KEPT = 3
"""The newest backups, and as many again that hold edits which the project does not."""
ORIGINAL = "backup_of"
UNSAVED = "unsaved_edits"
"""In a backup's state: how many of its last edits have not reached the project file."""


class Backup:
    """A new copy that follows the project in memory, so damage to the file cannot reach it."""

    def __init__(self, original: Path) -> None:
        self._original = original
        self._path = _folder(original) / f"{time.time_ns()}{SUFFIX}"
        self._in_step = False
        self._unsaved = 0

    def follow(self, project: Project, records: Sequence[Record], unsaved: int = 0) -> None:
        """`project` includes the `records` that are new since the last call. Never raises."""
        if not project.history or (self._in_step and not records and unsaved == self._unsaved):
            return
        own = {ORIGINAL: str(self._original), UNSAVED: unsaved}
        try:
            if self._in_step:
                self._in_step = False
                with suppress(CpdError):
                    save_records(self._path, [*records, own])
                    self._in_step = True
            if not self._in_step:
                with replacing(self._path, make_folder=True) as scratch:
                    save_records(scratch, [project, own], create=True)
                self._in_step = True
                self._prune(project)
            self._unsaved = unsaved
        except CpdError as error:
            log.info("No backup of %s: %s", self._original, error)

    def _prune(self, project: Project) -> None:
        apart = 0
        for path in _newest_first(self._path.parent)[KEPT:]:
            with suppress(CpdError):
                if not project.contains(read_revision(path)) and (apart := apart + 1) <= KEPT:
                    continue
            with suppress(OSError):
                path.unlink()
                path.with_name(f"{path.name}-journal").unlink()


def backups_of(original: Path, fingerprints: Sequence[str] = ()) -> Iterator[Path]:
    """Best first: of these very bytes, here or under another drive letter; then of this place."""
    own, others = _folder(original), []
    for path in _newest_first(own):
        with suppress(CpdError):
            if read_state(path).get("fingerprints") == list(fingerprints):
                yield path
            else:
                others.append(path)
    for path in _newest_first(own.parent, "*/") if fingerprints else ():
        with suppress(CpdError, OSError, KeyError):
            state = read_state(path)
            if state["fingerprints"] == list(fingerprints) and not Path(state[ORIGINAL]).exists():
                yield path
    yield from others


def newest_backup(original: Path) -> Path | None:
    return next(iter(_newest_first(_folder(original))), None)


def read_backup(path: Path) -> Project:
    project = read_project(path)
    for key in (ORIGINAL, UNSAVED):
        project.state.pop(key, None)
    return project


def _folder(original: Path) -> Path:
    name, place = short_hash(original.name), short_hash(str(original.parent))
    return data_folder() / "backups" / name / place


def _newest_first(folder: Path, below: str = "") -> list[Path]:
    try:
        found = folder.glob(f"{below}*{SUFFIX}")
        return sorted(found, key=lambda path: (path.stat().st_mtime_ns, path.name), reverse=True)
    except OSError:
        return []
