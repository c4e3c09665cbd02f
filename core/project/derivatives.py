"""The folder under derivatives/ in which a study keeps its projects, apart from the raw data."""

import json
from contextlib import suppress
from pathlib import Path

from core.project.raters import Rater, rater_of_project
from core.readers.bids.layout import DESCRIPTION, OURS, data_set_of, is_data_set


def project_folder(file: Path, rater: Rater | None) -> Path:
    """Where a recording's project belongs, for a further rater or else for the first."""
    if rater:
        return rater.folder / file.parent.relative_to(rater.study)
    top = data_set_of(file)
    return top / OURS / file.parent.relative_to(top) if top else file.parent


def recording_folder(project: Path) -> Path:
    """The inverse of `project_folder`."""
    if rater := rater_of_project(project):
        return rater.study / project.parent.relative_to(rater.folder)
    top = _study_above(project)
    mirrored = top and top / project.parent.relative_to(top / OURS)
    return mirrored if mirrored and data_set_of(mirrored / project.name) else project.parent


def make_folder_for(project: Path) -> None:
    """Make a project's place under derivatives/, and describe that folder as BIDS asks."""
    if (top := _study_above(project)) is None:
        return
    with suppress(OSError):
        project.parent.mkdir(parents=True, exist_ok=True)
        if is_data_set(top) and not is_data_set(top / OURS):
            (top / OURS / DESCRIPTION).write_text(_description(), encoding="ascii")


def _study_above(project: Path) -> Path | None:
    return next((f.parents[1] for f in project.parents if f.parts[-2:] == OURS.parts), None)


def _description() -> str:
    program = {"Name": "cpdgui"}
    from importlib.metadata import PackageNotFoundError, version  # Slow to import.

    with suppress(PackageNotFoundError):
        program["Version"] = version("cpdgui")
    values = {"Name": "cpdgui projects", "BIDSVersion": "1.9.0", "DatasetType": "derivative"}
    return json.dumps(values | {"GeneratedBy": [program]}, indent=2) + "\n"
