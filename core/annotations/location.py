"""Where a recording's project file lives, and how a recording is recognised."""

import hashlib
import os
from pathlib import Path

from core.folders import data_folder

SUFFIX = ".cpdproj"
_FINGERPRINT_BYTES = 1 << 20


def is_writable(path: Path) -> bool:
    """Missing write bits count even for an administrator, who could override them."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def project_places(recording: Path) -> tuple[Path, Path]:
    """The place beside the recording, and the one in the user's data folder."""
    recording = recording.resolve()
    folder = hashlib.sha256(bytes(recording.parent)).hexdigest()[:12]
    name = recording.name + SUFFIX
    return recording.with_name(name), data_folder() / "projects" / folder / name


def find_project(recording: Path) -> Path | None:
    """If both places hold a project, the one written last."""
    existing = [place for place in project_places(recording) if os.path.isfile(place)]  # noqa: PTH113
    return max(existing, key=lambda place: place.stat().st_mtime_ns, default=None)


def fingerprint(recording: Path) -> str:
    """The size and a hash of both ends, which is quick for a file of any length."""
    size = recording.stat().st_size
    with recording.open("rb") as file:
        digest = hashlib.sha256(file.read(_FINGERPRINT_BYTES))
        file.seek(max(size - _FINGERPRINT_BYTES, 0))
        digest.update(file.read(_FINGERPRINT_BYTES))
    return f"{size}:{digest.hexdigest()}"
