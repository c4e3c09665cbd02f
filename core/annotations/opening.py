"""Opens a recording together with its project, and notices when the two no longer match."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TypeVar

from core.annotations import location, orphans
from core.annotations.backups import Backup
from core.annotations.faults import CannotSave, ChangedMeanwhile, Contested, is_writable
from core.annotations.location import ELSEWHERE
from core.annotations.locking import locked
from core.annotations.project import (
    EditRecord,
    Project,
    Record,
    Revision,
    read_revision,
    save_records,
)
from core.annotations.recovery import mention_backup, recover, write_whole
from core.annotations.retiming import by_sample, retimed
from core.annotations.saver import Saver
from core.display.text import count_text, duration_text
from core.errors import CpdError
from core.folders import data_folder
from core.progress import Progress
from core.readers import open_recording
from core.readers.assembly import instant
from core.readers.several import in_natural_order
from core.recording.model import Recording
from core.recording.timebase import TimeBase

OUTDATED_RUNS = "outdated_runs"
"""In the project's state: the runs that searched other content than the recording has now."""
BATCH_PRESET = "batch_preset"
"""In the project's state: the last batch's preset, which may suggest the first labels."""
UNSEEN_WARNINGS = "unseen_warnings"
"""In the project's state: what a batch would have told the person, until they open it."""
_RIVAL_SEEN = "rival_seen"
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
class Particulars:
    """All that a project keeps of its recording, which another machine may have read."""

    files: Sequence[Path]
    start: datetime | None
    duration: float
    import_options: Mapping[str, Any]

    @classmethod
    def of(cls, recording: Recording) -> Self:
        options = dict(recording.import_options)
        return cls(recording.files, recording.start, recording.duration, options)


@dataclass(frozen=True)
class Located:
    """A recording's files and their project, before any sample is read."""

    files: list[Path]
    project: Project
    project_path: Path | None
    fingerprints: list[str]
    notices: Sequence[str]
    revision: Revision | None


@dataclass(frozen=True)
class Paired:
    recording: Recording | Particulars
    project: Project
    project_path: Path | None
    """Where the project was read from; None if there is none yet."""
    fingerprints: list[str]
    notices: Sequence[str] = ()
    revision: Revision | None = None
    """Of the file at `project_path` when it was read. None if there is none, or it is damaged."""
    retimed: bool = False


AnyPaired = TypeVar("AnyPaired", bound=Paired)


@dataclass(frozen=True)
class Opened(Paired):
    recording: Recording

    @property
    def warnings(self) -> list[str]:
        return [*self.notices, *self.recording.warnings]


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
    if (apart := location.read_note(location.signpost(files))) and not os.path.isfile(apart):  # noqa: PTH113
        notices.append(
            f"This recording's project was saved as {apart}, which is not there now; "
            "the edits made in it are missing here."
        )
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


def _rivals(files: Sequence[Path], source: Path, project: Project) -> list[str]:
    """Tells, once, of another project of the same recording that has gone its own way."""
    for other in location.existing_projects(files):
        with suppress(CpdError):
            if other == source or project.contains(theirs := read_revision(other)):
                continue
            if project.state.get(_RIVAL_SEEN) != theirs.at:
                project.state[_RIVAL_SEEN] = theirs.at
                return [
                    f"This recording has two projects. This is {source}; {other} has edits that "
                    "it lacks, so import that one or compare with it."
                ]
    return []


def pair(found: Located, recording: Particulars) -> Paired:
    """What `open_with_project` gives, for a recording that was read elsewhere."""
    paired = Paired(
        recording,
        found.project,
        found.project_path,
        found.fingerprints,
        found.notices,
        found.revision,
    )
    return _after_change(paired) if _has_changed(paired) else paired


def open_with_project(request: Request, progress: Progress | None = None) -> Opened:
    """Writes nothing."""
    found = locate(request)
    project = found.project
    options = {**project.state.get("import_options", {}), **request.options}
    recording = open_recording(found.files, progress, **options)
    opened = Opened(
        recording,
        found.project,
        found.project_path,
        found.fingerprints,
        found.notices,
        found.revision,
    )
    if _has_changed(opened):
        return _after_change(opened)
    before, now = request.previous_time, recording.time
    if before and before.size == now.size and not before.same_times(now):
        return replace(opened, project=retimed(project, by_sample(before, now)), retimed=True)
    return opened


def _has_changed(opened: Paired) -> bool:
    return bool(opened.project.state.get("fingerprints") not in (None, opened.fingerprints))


def _after_change(opened: AnyPaired) -> AnyPaired:
    recording, project = opened.recording, opened.project
    state, name = project.state, recording.files[0].name
    old = state["fingerprints"]
    pairs = zip(recording.files, old, strict=False)
    if len(old) <= len(recording.files) and all(location.has_only_grown(*each) for each in pairs):
        notice = f"{name} has grown since it was last opened; detect again to search the new part."
    else:
        notice = f"{name} has changed since it was last opened; check that the marks still fit."

    if state.get("start") and recording.start:
        shift = (
            instant(datetime.fromisoformat(state["start"])) - instant(recording.start)
        ).total_seconds()
        overlaps = -state["duration"] < shift < recording.duration
        # Stretches that share no time are the same samples with a corrected or anonymised date.
        if shift and overlaps and state["import_options"] == recording.import_options:
            project = retimed(project, lambda time: time + shift)
            opened = replace(opened, project=project, retimed=True)
            notice = (
                f"{name} has changed and now starts {duration_text(abs(shift))} "
                f"{'earlier' if shift > 0 else 'later'}; the annotations keep their clock times."
            )
    marks = (each for each in project.annotations if not each.deleted)
    if outside := sum(each.end < 0 or each.time > recording.duration for each in marks):
        notice += f" Outside it now, but kept: {count_text(outside, 'annotation')}."
    return replace(opened, notices=[*opened.notices, notice])


def prepare_project(opened: Paired, *records: Record) -> Path:
    """Return a project file for this recording that can be written, making it if need be.

    Any `records` are saved in the same transaction. Raises `Contested` if a window has it open.
    """
    files, source = opened.recording.files, opened.project_path
    beside, private = location.project_places(files)
    if source and opened.project.state.get(ELSEWHERE):
        return _save(opened, source, records)
    writable = all(is_writable(each) for each in (beside.parent, beside) if each.exists())
    if writable and source != private:
        try:
            return _save(opened, beside, records)
        except Contested:
            raise
        except CannotSave:
            pass  # Permissions do not tell the whole truth on network shares and on Windows.
    elif source == beside:
        with locked(beside):  # Whoever may write it could be doing so.
            pass
    return _save(opened, private, records)


def start_saving(opened: Opened) -> Saver:
    """A project that cannot be written yet still opens, and its saver keeps trying."""
    try:
        return Saver(prepare_project(opened), _as_prepared(opened))
    except CannotSave as fault:
        behind = opened.revision if fault.path == opened.project_path else None
        return Saver(fault.path, _as_prepared(opened), behind or Revision())


def _as_prepared(opened: Paired) -> Project:
    """The project as `prepare_project` leaves it."""
    project = opened.project.copy()
    project.apply(_particulars(opened))
    return project


def _save(opened: Paired, place: Path, records: Sequence[Record]) -> Path:
    project = _as_prepared(opened)
    project.apply(*records)
    with suppress(OSError):
        if place.is_relative_to(data_folder()):
            place.parent.mkdir(parents=True, exist_ok=True)
    with locked(place):
        if place != opened.project_path:
            if opened.project_path is None and os.path.isfile(place) and read_revision(place).edits:  # noqa: PTH113
                raise ChangedMeanwhile(place)
            write_whole(place, project)
        elif opened.revision is None:
            write_whole(place, project)
        elif opened.retimed or opened.revision != opened.project.revision:
            save_records(place, [project], expected=opened.revision)
        else:
            save_records(place, [_particulars(opened), *records], True, opened.revision)
        if any(isinstance(each, EditRecord) for each in records):
            Backup(place).follow(project, records)
    orphans.remember(place, project.state)
    return place


def _particulars(opened: Paired) -> dict[str, Any]:
    recording, old = opened.recording, opened.project.state
    folder = recording.files[0].parent
    state: dict[str, Any] = {
        "files": [_relative(file, folder) for file in recording.files],
        "folder": str(folder),
        "fingerprints": opened.fingerprints,
        "start": recording.start and recording.start.isoformat(),
        "duration": recording.duration,
        "import_options": dict(recording.import_options),
    }
    if _has_changed(opened) or old.get("import_options") not in (None, state["import_options"]):
        state[OUTDATED_RUNS] = list(opened.project.runs)
    if _RIVAL_SEEN in old:
        state[_RIVAL_SEEN] = old[_RIVAL_SEEN]
    return state


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # On another drive.
        return str(file)
