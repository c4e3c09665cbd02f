"""Where a recording's project file lives, and how a recording is recognised."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from core.folders import data_folder

SUFFIX = ".cpdproj"
_FINGERPRINT_BYTES = 1 << 20


def is_writable(path: Path) -> bool:
    """Missing write bits count even for an administrator, who could override them."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def short_hash(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:12]


def project_places(files: Sequence[Path]) -> tuple[Path, Path]:
    """The place beside the first file, and the one in the user's data folder."""
    first = files[0]
    name = first.name
    if others := [each.name for each in files[1:]]:
        name += f"+{len(others)}-{short_hash('/'.join(others))[:6]}"
    private = data_folder() / "projects" / short_hash(str(first.parent))
    return first.parent / (name + SUFFIX), private / (name + SUFFIX)


def find_project(files: Sequence[Path]) -> Path | None:
    """If both places hold a project, the one written last."""
    existing = [place for place in project_places(files) if os.path.isfile(place)]  # noqa: PTH113
    return max(existing, key=lambda place: place.stat().st_mtime_ns, default=None)


def fingerprint(file: Path, size: int | None = None) -> str:
    """The size and a hash of both ends, which is quick for a file of any length.

    With `size`, the fingerprint that the file had when it was that long, if it has only grown.
    """
    size = file.stat().st_size if size is None else size
    length = min(size, _FINGERPRINT_BYTES)
    with file.open("rb") as stream:
        digest = hashlib.sha256(stream.read(length))
        stream.seek(size - length)
        digest.update(stream.read(length))
    return f"{size}:{digest.hexdigest()}"


def has_only_grown(file: Path, old_fingerprint: str) -> bool:
    return fingerprint(file, int(old_fingerprint.partition(":")[0])) == old_fingerprint


def stamp(file: Path) -> str:
    """Changes whenever the file is written, and takes no reading."""
    status = file.stat()
    return f"{status.st_size}:{status.st_mtime_ns}"
