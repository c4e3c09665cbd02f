"""Opens a recording together with its project."""

import getpass
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.annotations.location import SUFFIX, find_project, fingerprint, is_writable, project_places
from core.annotations.project import Project, read_project, save_records
from core.atomic import replacing
from core.errors import CpdError
from core.progress import Progress
from core.readers import open_recording
from core.recording.model import Recording


@dataclass(frozen=True)
class Opened:
    path: Path
    recording: Recording
    project: Project
    project_path: Path | None
    """None if the recording has no project yet."""
    fingerprint: str

    @property
    def warnings(self) -> list[str]:
        warnings = list(self.recording.warnings)
        if self.project.state.get("fingerprint", self.fingerprint) != self.fingerprint:
            warnings.append(
                f"{self.path.name} has changed since its project was last opened; "
                "the annotations keep their times from the first sample, so check them."
            )
        return warnings


def open_with_project(
    path: Path, import_options: Mapping[str, Any], progress: Progress | None = None
) -> Opened:
    """Writes nothing. `path` may also name the project file beside a recording."""
    if path.suffix == SUFFIX:
        path = path.with_suffix("")
    project_path = find_project(path)
    project = read_project(project_path) if project_path else Project()
    options = {**project.state.get("import_options", {}), **import_options}
    recording = open_recording(path, progress, **options)
    return Opened(path.resolve(), recording, project, project_path, fingerprint(path))


def prepare_project(opened: Opened) -> Path:
    """Return a project file that can be written, making it if need be."""
    beside, private = project_places(opened.path)
    state = {
        "recording": opened.path.name,
        "fingerprint": opened.fingerprint,
        "import_options": dict(opened.recording.import_options),
    }
    existing = opened.project_path
    if existing != private:
        if is_writable(beside.parent) and (existing is None or is_writable(existing)):
            # Permissions do not tell the whole truth on network shares and on Windows.
            with suppress(CpdError):
                save_records(beside, [state], create=True)
                return beside
        if existing:
            with replacing(private, make_folder=True) as copy:
                shutil.copyfile(existing, copy)
    save_records(private, [state], create=True)
    return private


def current_author() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""
