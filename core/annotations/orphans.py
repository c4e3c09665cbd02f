"""Finds the project that a recording left behind when it was moved or renamed."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from core.annotations.location import SUFFIX, short_hash
from core.annotations.project import read_state
from core.errors import CpdError
from core.folders import data_folder


def linked_files(project: Path) -> list[Path]:
    """Where the project expects its recording: around itself, unless it is in the data folder."""
    state = read_state(project)
    folder = project.parent
    if project.is_relative_to(data_folder().resolve() / "projects"):
        folder = Path(state.get("folder", folder))
    names = state.get("files", [project.stem])
    # A recording and its project that were renamed together still belong together.
    if len(names) == 1 and (folder / project.stem).exists():
        names = [project.stem]
    return [(folder / name).resolve() for name in names]


def remember(project: Path, fingerprints: Sequence[str]) -> None:
    with suppress(OSError):
        note = _note(fingerprints)
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_bytes(bytes(project))


def find_orphan(files: Sequence[Path], fingerprints: Sequence[str]) -> Path | None:
    """A project of these very bytes whose own files are gone. A mere copy starts afresh."""
    candidates = []
    with suppress(OSError, ValueError):
        candidates.append(Path(_note(fingerprints).read_bytes().decode(errors="surrogateescape")))
    with suppress(OSError):
        # By name alone, since a batch asks this for each of a folder's thousands of files.
        names = set(os.listdir(files[0].parent))  # noqa: PTH208
        alone = (n for n in names if n.endswith(SUFFIX) and n.removesuffix(SUFFIX) not in names)
        candidates += [files[0].parent / name for name in sorted(alone)]
    for project in candidates:
        with suppress(CpdError, OSError):
            same = read_state(project).get("fingerprints") == list(fingerprints)
            if same and not all(file.exists() for file in linked_files(project)):
                return project
    return None


def _note(fingerprints: Sequence[str]) -> Path:
    return data_folder() / "whereabouts" / short_hash(" ".join(fingerprints))
