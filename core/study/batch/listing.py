"""Finds the recordings in a folder, among exports, projects and notes."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from core.errors import CpdError
from core.exchange.registry import is_export
from core.output.copies import is_copy
from core.progress import Progress
from core.project.location import SUFFIX
from core.project.orphans import linked_files
from core.readers import FILE_PATTERNS
from core.readers.several import in_natural_order

_ENDINGS = tuple(pattern.removeprefix("*") for pattern in FILE_PATTERNS)
_NAMES_OF_OTHERS = re.compile(
    r"""\.annotations\.\w+$
    | ^(readme|licen[cs]e|changes|changelog|(sha\d+|md5)sums?)\.txt$
    | ^(participants|samples)\.tsv$ | _(channels|electrodes|scans|sessions)\.tsv$  # BIDS""",
    re.IGNORECASE | re.VERBOSE,
)


def recordings_in(folder: Path, progress: Progress | None = None) -> list[Path]:
    """The recordings in an absolute `folder` and its subfolders, in natural order."""
    try:
        return in_natural_order(list(_walk(folder, progress or Progress())))
    except OSError as error:
        raise CpdError(
            f"The folder {folder} cannot be read ({error.strerror}); check its name and its drive."
        ) from None


def recordings_among(paths: Sequence[Path], progress: Progress | None = None) -> list[Path]:
    """A folder stands for the recordings in it and a project for its own; a file for itself."""
    files = []
    for path in (Path(os.path.realpath(each.expanduser())) for each in paths):
        if os.path.isdir(path):  # noqa: PTH112
            files += [each.resolve() for each in recordings_in(path, progress)]
        else:
            files += _own_recording(path) if path.suffix == SUFFIX else [path]
    return list(dict.fromkeys(files))


def _own_recording(project: Path) -> list[Path]:
    try:
        linked = linked_files(project)
    except CpdError:
        return [project]  # Its turn in the batch reports the cause.
    return linked if len(linked) == 1 else []


def _walk(folder: Path, progress: Progress) -> Iterator[Path]:
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not entry.name.startswith(".")]
    for entry in entries:
        progress.check()
        try:
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(folder / entry.name, progress)
            elif _is_recording(entry):
                yield folder / entry.name
        except OSError:
            continue  # Such as lost+found, which only the system may read.


def _is_recording(entry: os.DirEntry[str]) -> bool:
    name = entry.name
    named = name.lower().endswith(_ENDINGS) and not (_NAMES_OF_OTHERS.search(name) or is_copy(name))
    return named and entry.is_file() and not is_export(Path(entry))
