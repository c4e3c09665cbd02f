"""The annotations in a project file, laid on the samples that they were made on."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from core.errors import CpdError
from core.exchange.export import IMPORTED_SETTINGS
from core.exchange.found import ImportedAnnotations
from core.exchange.source import Reader, Source
from core.progress import Progress
from core.project.contents import Project
from core.project.recognising import laid_on
from core.project.recovery import recover
from core.project.strays import strays
from core.recording.model import Recording


def read_project_file(source: Source) -> ImportedAnnotations:
    if not _is_project(source):
        raise CpdError("it is not a project file; choose another format.")
    recording = None if "line_up" in source.options else source.recording
    project, found = project_on(source.path, recording, source.job.progress)
    return replace(found, annotations=tuple(project.review().annotations))


def project_on(
    path: Path, recording: Recording | None, progress: Progress
) -> tuple[Project, ImportedAnnotations]:
    """The project, on the recording's samples if it has them, and an import of it with no marks."""
    project, _, warnings = recover(path, ())
    state, warnings = project.state, list(warnings)
    start = datetime.fromisoformat(state["start"]) if state.get("start") else None
    duration = state.get("duration")
    if recording and recording.files and state.get("files"):
        placed = None
        with suppress(OSError):
            placed = laid_on(project, path, recording, progress)
        if placed:
            project, start, duration = placed, recording.start, recording.duration
            warnings += strays(project.annotations, project.imprint, duration).sentences
        else:
            warnings.append(
                f"{path.name} is the project of a different recording: the samples that its marks "
                f"were made on are not found in {recording.files[0].name}."
            )
    settings = {run.id: run.settings for run in project.runs.values()}
    settings = state.get(IMPORTED_SETTINGS, {}) | settings
    return project, ImportedAnnotations((), start, duration, tuple(warnings), run_settings=settings)


def _is_project(source: Source) -> bool:
    return source.head.startswith(b"SQLite format 3\0")


PROJECT_READER = Reader("project", "cpdgui project", _is_project, read_project_file, whole=True)
