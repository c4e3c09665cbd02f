"""Finds the recordings in a folder, among exports, projects, notes and work orders."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from core.display.text import count_text
from core.errors import CpdError
from core.output.copies import is_copy
from core.progress import Progress
from core.project.file import read_outline
from core.project.location import SUFFIX, find_project
from core.readers import FILE_PATTERNS
from core.readers.bids.layout import OURS, is_data_set
from core.readers.job import listed
from core.readers.registry import FORMATS, companions_of, format_of, real_file
from core.readers.several import in_natural_order

_COMMON = {ending for each in FORMATS for ending in each.common_endings}
_ENDINGS = tuple({pattern.removeprefix("*") for pattern in FILE_PATTERNS} - _COMMON)
_BIDS_EXTRAS = ("derivatives", "sourcedata", "code", "stimuli", "phenotype", "docs", "logs")
_BIDS_IMAGES = ("anat", "func", "dwi", "fmap", "perf", "pet")
_NAMES_OF_OTHERS = re.compile(
    rf"""\.annotations\.\w+$ | \{SUFFIX}
    | ^(readme|licen[cs]e|changes|changelog|(sha\d+|md5)sums?)(\.txt)?$
    | ^(participants|samples)\.tsv$ | _(channels|electrodes|scans|sessions)\.tsv$  # BIDS
    | \.(pdf|png|jpe?g|gif|svg|docx?|pptx?|md|rst|html?|json|ya?ml|toml|ini|py|ipynb|lock)$
    | ^thumbs\.db$ | ^~\$""",
    re.IGNORECASE | re.VERBOSE,
)


def recordings_in(
    folder: Path, progress: Progress | None = None, left_out: list[Path] | None = None
) -> list[Path]:
    """The recordings in an absolute `folder` and its subfolders, in natural order.

    A pair is there once, as its main file. `left_out` gains the files and folders that may hold
    recordings for all that is known, which the person must be told of.
    """
    unknown: list[Path] = []
    try:
        found = list(_walk(folder, progress or Progress(), unknown))
    except OSError as error:
        raise CpdError(
            f"The folder {folder} cannot be read ({error.strerror}); check its name and its drive."
        ) from None
    if left_out is not None:
        left_out += in_natural_order(unknown)
    return in_natural_order(found)


def left_out_text(left_out: Sequence[Path]) -> str:
    """The sentence that tells of what `recordings_in` left out. Empty if that is nothing."""
    if not left_out:
        return ""
    names, count = listed([each.name for each in left_out]), count_text(len(left_out), "file")
    return f"Left out {count} of an unknown kind or unreadable: {names}."


def _walk(folder: Path, progress: Progress, unknown: list[Path]) -> Iterator[Path]:
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not entry.name.startswith(".")]
    entries = [each for each in entries if not _is_beside_the_data(folder, each.name)]
    found: list[Path] = []
    others: list[Path] = []
    for entry in entries:
        progress.check()
        path = folder / entry.name
        try:
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(path, progress, unknown)
            elif _NAMES_OF_OTHERS.search(entry.name) or is_copy(entry.name):
                continue
            elif not entry.is_file():
                others += [path] * (not path.exists())  # A link whose file was never fetched.
            elif not _lists_marks(path):
                (found if _is_recording(path) else others).append(path)
        except OSError:
            others += [path] * (entry.name != "lost+found")
    parts = set()
    for path in found:
        progress.check()
        parts.update(companions_of(path))
    yield from (path for path in found if path not in parts)
    unknown += [path for path in others if path not in parts]


def _is_beside_the_data(folder: Path, name: str) -> bool:
    """Our own folder, and in a BIDS data set all but the subjects' recordings."""
    if name == OURS.name:
        return folder.name == OURS.parent.name
    if folder.name.startswith(("sub-", "ses-")) and name in _BIDS_IMAGES:
        return True
    return name in _BIDS_EXTRAS and is_data_set(folder)


def _lists_marks(path: Path) -> bool:
    from core.exchange.registry import is_export  # The start page need not wait for it.

    return is_export(path) or _lists_jobs(path)


def _lists_jobs(path: Path) -> bool:
    """A file that someone has annotated is a recording, whatever it looks like."""
    from core.exchange.job_lists import is_job_list

    if not is_job_list(path):
        return False
    with suppress(CpdError):
        project = find_project([real_file(path)])
        return not (project and read_outline(project).has_decisions)
    return False


def _is_recording(path: Path) -> bool:
    """By its ending, or else by content that only a recording has; any file may pass for text."""
    if path.name.lower().endswith(_ENDINGS):
        return True
    with suppress(CpdError):
        return format_of(path) is not FORMATS[-1]
    return False
