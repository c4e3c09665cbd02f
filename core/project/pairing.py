"""A recording and its project, as they are between opening and the first save."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, Self

from core.project.contents import Project, Revision
from core.recording.model import Recording

OUTDATED_RUNS = "outdated_runs"
"""In the project's state: the runs that searched other content than the recording has now."""
BATCH_PRESET = "batch_preset"
"""In the project's state: the last batch's preset, which may suggest the first labels."""
UNSEEN_WARNINGS = "unseen_warnings"
"""In the project's state: what a batch would have told the person, until they open it."""


@dataclass(frozen=True)
class Particulars:
    """What a project's state says of its recording, which another machine may have read."""

    files: Sequence[Path]
    start: datetime | None
    duration: float
    import_options: Mapping[str, Any]

    @classmethod
    def of(cls, recording: Recording) -> Self:
        options = dict(recording.import_options)
        return cls(recording.files, recording.start, recording.duration, options)


class Displaced(NamedTuple):
    """The project of the recording that had this one's name before."""

    path: Path
    project: Project
    revision: Revision | None
    files: Sequence[Path]
    """Where that recording is now, if it was found."""


@dataclass(frozen=True)
class Paired:
    """A project together with the recording that it is to be saved for."""

    recording: Recording | Particulars
    project: Project
    project_path: Path | None
    """Where the project was read from; None if there is none yet."""
    fingerprints: list[str]
    notices: Sequence[str] = ()
    revision: Revision | None = None
    """The revision of the file when it was read. None if there is none, or it is damaged."""
    stamps: Sequence[str] = ()
    """The files' sizes and times of writing, from before they were read."""
    retimed: bool = False
    """The project was carried over to other files or another reading."""
    rewritten: bool = False
    """Whether the project's imprint differs from the one in its file."""
    inherited: Path | None = None
    """The project of another file, from which it goes on."""
    own_runs: Sequence[str] = ()
    """The runs in an inherited project that searched this very recording."""
    displaced: Displaced | None = None


@dataclass(frozen=True)
class Opened(Paired):
    """A project and its recording, which is open and must be closed."""

    recording: Recording

    @property
    def warnings(self) -> list[str]:
        return [*self.notices, *self.recording.warnings]

    @property
    def has_project(self) -> bool:
        return bool(self.project_path or self.inherited)
