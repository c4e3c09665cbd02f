"""Finds a recording's project, or a project's recording, before any sample is read."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from core.errors import CpdError
from core.project import location, orphans
from core.project.file import (
    Project,
    Revision,
    read_revision,
)
from core.project.location import ELSEWHERE
from core.project.recovery import mention_backup, recover
from core.readers.several import in_natural_order
from core.recording.timebase import TimeBase

RIVAL_SEEN = "rival_seen"
"""In the project's state: the last edit of another project file that the person was told of."""


class RecordingMissing(CpdError):
    """The project is there and can be relinked, but a file of its recording is not."""

    def __init__(self, file: Path, project: Path) -> None:
        super().__init__(
            f"{file.name} is no longer in {file.parent}, but its annotations are safe in "
            f"{project.name}; put it back, or relink the project to its new place."
        )
        self.project = project


@dataclass(frozen=True)
class Request:
    paths: Sequence[Path]
    """A recording's files, or its project file."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Import options, on top of those that the project has stored. None clears one."""
    relinked: Path | None = None
    """A project of other files, whose annotations these files take over."""
    previous_time: TimeBase | None = None
    """How the samples were timed before the import options were changed."""


@dataclass(frozen=True)
class Located:
    """A recording's files and their project, before any sample is read."""

    files: list[Path]
    project: Project
    project_path: Path | None
    fingerprints: list[str]
    notices: Sequence[str]
    revision: Revision | None


def files_of(request: Request) -> tuple[list[Path], Path | None]:
    """The recording's files, and their project if they have one."""
    files = in_natural_order([path.expanduser().resolve() for path in request.paths])
    project = None
    if len(files) == 1 and files[0].suffix == location.SUFFIX and files[0].is_file():
        project = files[0]
        files = orphans.linked_files(project)
    # A person who names a project gets it, unless the app itself has carried it on in private.
    if project is None:
        project = location.find_project(files)
    elif project in (places := location.project_places(files)):
        project = location.last_edited(filter(os.path.isfile, places))
    elif not orphans.last_known_state(project).get(ELSEWHERE):
        project = location.find_project(files) or project
    for file in files:
        if project and not file.exists():
            raise RecordingMissing(file, project)
    return files, project


def locate(request: Request) -> Located:
    files, own = files_of(request)
    try:
        fingerprints = [location.fingerprint(file) for file in files if file.is_file()]
    except OSError:
        fingerprints = []  # Opening the recording says why.
    source, notices = request.relinked or own, []
    if fingerprints and not request.relinked:
        if own is None and (source := orphans.find_orphan(files, fingerprints)):
            notices += [f"This recording was moved or renamed; its annotations come from {source}."]
        elif own and (apart := orphans.find_saved_elsewhere(fingerprints, own)):
            source = location.last_edited([own, apart], apart)
    notices += _missing_elsewhere(files, source)
    if source is None:
        notices += mention_backup(location.project_places(files)[0], fingerprints)
        return Located(files, Project(), None, fingerprints, notices, None)

    project, revision, recovered = recover(source, fingerprints)
    if request.relinked and project.state.get("fingerprints") != fingerprints:
        project.state.pop(ELSEWHERE, None)
    if not request.relinked or project.state.get(ELSEWHERE):
        notices += _rivals(files, source, project)
    elif own and own != source and recover(own, fingerprints).project.history:
        raise CpdError(
            f"{files[0].name} has annotations of its own in {own}; move that away first."
        )
    return Located(files, project, source, fingerprints, [*recovered, *notices], revision)


def _missing_elsewhere(files: Sequence[Path], source: Path | None) -> list[str]:
    """Said until the person carries on without it."""
    note = location.signpost(files)
    apart = location.read_note(note)
    if apart is None or location.saved_elsewhere(files):
        return []
    with suppress(ValueError, OSError):
        edited = datetime.fromisoformat(read_revision(source).at if source else "")
        if edited.timestamp() > note.stat().st_mtime:
            return []
    return [
        f"This recording's project was saved as {apart}, which is not there now; "
        "the edits made in it are missing here."
    ]


def _rivals(files: Sequence[Path], source: Path, project: Project) -> list[str]:
    """Tells, once, of another project of the same recording that has gone its own way."""
    for other in location.existing_projects(files):
        with suppress(CpdError):
            if other == source or project.contains(theirs := read_revision(other)):
                continue
            if project.state.get(RIVAL_SEEN) != theirs.at:
                project.state[RIVAL_SEEN] = theirs.at
                return [
                    f"This recording has two projects. This is {source}; {other} has edits that "
                    "it lacks, so import that one or compare with it."
                ]
    return []
