"""The annotations in a project file, read without its recording."""

from datetime import datetime

from core.errors import CpdError
from core.exchange.export import IMPORTED_SETTINGS
from core.exchange.found import Found
from core.exchange.source import Reader, Source
from core.project.file import read_project


def read_project_file(source: Source) -> Found:
    if not _is_project(source):
        raise CpdError("it is not a project file; choose another format.")
    project = read_project(source.path)
    state = project.state
    settings = {run.id: run.settings for run in project.runs.values()}
    return Found(
        tuple(project.review().annotations),
        datetime.fromisoformat(state["start"]) if state.get("start") else None,
        state.get("duration"),
        run_settings=state.get(IMPORTED_SETTINGS, {}) | settings,
    )


def _is_project(source: Source) -> bool:
    return source.head.startswith(b"SQLite format 3\0")


PROJECT_READER = Reader("project", "cpdgui project", _is_project, read_project_file, whole=True)
