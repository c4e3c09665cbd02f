"""Opens a recording together with its project, and notices when the two no longer match."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TypeVar

from core.display.text import count_text, duration_text
from core.folders import data_folder
from core.progress import Progress
from core.project import location, orphans
from core.project.backups import Backup
from core.project.faults import CannotSave, ChangedMeanwhile, Contested, is_writable
from core.project.file import (
    EditRecord,
    Project,
    Record,
    Revision,
    read_revision,
    save_records,
)
from core.project.locating import (
    RIVAL_SEEN,
    Located,
    RecordingMissing,
    Request,
    files_of,
    locate,
)
from core.project.location import ELSEWHERE
from core.project.locking import locked
from core.project.recovery import write_whole
from core.project.retiming import by_sample, retimed
from core.project.saver import Saver
from core.readers import open_recording
from core.readers.assembly import instant
from core.recording.model import Recording

__all__ = [
    "BATCH_PRESET",
    "OUTDATED_RUNS",
    "UNSEEN_WARNINGS",
    "Located",
    "Opened",
    "Paired",
    "Particulars",
    "RecordingMissing",
    "Request",
    "files_of",
    "locate",
    "open_with_project",
    "pair",
    "prepare_project",
    "start_saving",
]

OUTDATED_RUNS = "outdated_runs"
"""In the project's state: the runs that searched other content than the recording has now."""
BATCH_PRESET = "batch_preset"
"""In the project's state: the last batch's preset, which may suggest the first labels."""
UNSEEN_WARNINGS = "unseen_warnings"
"""In the project's state: what a batch would have told the person, until they open it."""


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
            # Permissions do not tell the whole truth on network shares and on Windows.
            with suppress(CannotSave):
                return _save(opened, private, records)
            raise
    if source == beside:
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
    if RIVAL_SEEN in old:
        state[RIVAL_SEEN] = old[RIVAL_SEEN]
    return state


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # On another drive.
        return str(file)
