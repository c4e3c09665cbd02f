"""Reads a project or, failing that, its backup; and replaces a file without losing what it held."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from core.display.text import count_text
from core.errors import CpdError
from core.project.backups import UNSAVED, backups_of, newest_backup, read_backup
from core.project.contents import Project, Revision
from core.project.faults import CannotSave, Damaged, explain
from core.project.file import read_project, read_revision, read_state, save_records
from core.storage.atomic import replacing

_NO_BACKUP = (
    "this computer has no backup of it, so open or pack it on the one where it was edited, "
    "or move it away to start afresh"
)


class Recovered(NamedTuple):
    """A project as read from its file or from a backup, with what to tell of that."""

    project: Project
    revision: Revision | None
    """That of the file, which `project` may be ahead of. None if the file is damaged."""
    notices: Sequence[str] = ()


def recover(path: Path, fingerprints: Sequence[str]) -> Recovered:
    """Writes nothing."""
    try:
        project = read_project(path)
    except Damaged as damage:
        if restored := _restored(path, fingerprints):
            return restored
        raise Damaged(path, damage.detail, _NO_BACKUP) from damage
    if project == Project():
        notice = f"{path.name} is empty and has no backup on this computer, so it starts afresh."
        return _restored(path, fingerprints) or Recovered(project, project.revision, [notice])
    return _with_unsaved_edits(path, project) or Recovered(project, project.revision)


def mention_backup(path: Path, fingerprints: Sequence[str]) -> list[str]:
    """A project that is gone may have been deleted on purpose, so it is not brought back."""
    for backup in backups_of(path) if newest_backup(path) else ():
        with suppress(CpdError, OSError):
            project = read_backup(backup)
            if project.state.get("fingerprints") == list(fingerprints):
                return [
                    f"{path.name} is gone, so this recording starts afresh. To bring back "
                    f"{_contents(project)} of {_made(backup)}, import {backup}."
                ]
    return []


def write_whole(path: Path, project: Project, keep_edits: bool = True) -> Path | None:
    """Returns where the old file now is, if it was damaged or had edits that `project` lacks."""
    aside = None
    try:
        if path.exists():
            if not path.stat().st_size:
                raise Damaged(path, "it is empty")
            if project.contains(read_project(path).revision) or not keep_edits:
                save_records(path, [project], create=True)
                return None
            aside = _free_name(path, "replaced")
    except Damaged:
        aside = _free_name(path, "damaged")
    except OSError as error:
        raise explain(path, error) from error
    try:
        # In this order, `path` holds the old project or the new wherever the app is killed.
        with replacing(path) as scratch:
            save_records(scratch, [project], create=True)
            if aside:
                _set_aside(path, aside)
            # SQLite would play the journal of a file that is gone into the new one.
            path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
    except CpdError as error:
        if isinstance(error, CannotSave):
            raise CannotSave(path, error.cause, error.remedy) from error
        raise explain(path, error.__cause__ or error) from error
    return aside


def _set_aside(path: Path, aside: Path) -> None:
    try:
        with replacing(aside) as copy:
            shutil.copyfile(path, copy)
    except CpdError:  # A bad sector, or no room.
        path.rename(aside)


def _restored(path: Path, fingerprints: Sequence[str]) -> Recovered | None:
    for backup in backups_of(path, fingerprints):
        with suppress(CpdError, OSError):
            project = read_backup(backup)
            notice = (
                f"{path.name} is damaged, so its backup of {_made(backup)} is used, which holds "
                f"{_contents(project)}. Before anything is saved there, the damaged file is set "
                f"aside as {_free_name(path, 'damaged').name}."
            )
            return Recovered(project, None, [notice])
    return None


def _with_unsaved_edits(path: Path, saved: Project) -> Recovered | None:
    """The app was ended while the project's disk was full or away."""
    with suppress(CpdError, OSError):
        backup = newest_backup(path)
        state = read_state(backup) if backup else {}
        same = state.get("fingerprints") == saved.state.get("fingerprints")
        if backup and same and state.get(UNSAVED):
            project = read_backup(backup)
            more = read_revision(backup).edits - saved.revision.edits
            if more > 0 and project.contains(saved.revision):
                notice = (
                    f"Recovered from the backup of {_made(backup)}: {count_text(more, 'edit')} "
                    f"that could not be saved to {path.name} at the time."
                )
                return Recovered(project, saved.revision, [notice])
    return None


def _contents(project: Project) -> str:
    marks = count_text(project.mark_count, "reviewed mark")
    return f"{marks} and {count_text(len(project.runs), 'run')}"


def _made(backup: Path) -> str:
    return f"{datetime.fromtimestamp(backup.stat().st_mtime):%Y-%m-%d %H:%M}"


def _free_name(path: Path, word: str) -> Path:
    names = (f"{path.name}.{word}{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(each for each in map(path.with_name, names) if not each.exists())
