"""A project's record of the rows that its marks were imported from."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from core.recording.model import Recording

IMPORTED_ROWS = "imported_rows"
"""The entry of a project's state: for each file, its `paths` and its `rows` by annotation id."""


class SourceRows(NamedTuple):
    """Where annotations stand in a file that an export can merge into."""

    file: Path
    rows: Mapping[str, str]
    """The fingerprint of each annotation's row, by its id."""


def rows_from(state: Mapping[str, Any], file: Path, recording: Recording) -> dict[str, str]:
    """The fingerprint of the row that each annotation had in that file, by its id."""
    paths = {*_paths(file, recording)}
    entries = (each for each in state.get(IMPORTED_ROWS) or () if paths & {*each["paths"]})
    return {name: row for each in entries for name, row in each["rows"].items()}


def imported_ids(state: Mapping[str, Any]) -> set[str]:
    return {name for each in state.get(IMPORTED_ROWS) or () for name in each["rows"]}


def state_with(
    state: Mapping[str, Any], source: SourceRows, recording: Recording
) -> dict[str, Any]:
    """The entries to set in the state so that it records `source`; none if it does already."""
    known, paths = rows_from(state, source.file, recording), _paths(source.file, recording)
    if source.rows.items() <= known.items():
        return {}
    others = [each for each in state.get(IMPORTED_ROWS) or () if not {*paths} & {*each["paths"]}]
    return {IMPORTED_ROWS: [*others, {"paths": paths, "rows": {**known, **source.rows}}]}


def _paths(file: Path, recording: Recording) -> list[str]:
    """The one from the recording's folder still holds after a data set has moved."""
    paths = [file.resolve()]
    if recording.path:
        with suppress(ValueError):  # On Windows, no path leads to another drive.
            paths.append(Path(os.path.relpath(paths[0], recording.path.resolve().parent)))
    return [each.as_posix() for each in paths]
