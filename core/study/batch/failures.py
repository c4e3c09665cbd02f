"""Why a recording could not be searched, kept in the data folder since it may have no project."""

import json
from contextlib import suppress
from pathlib import Path

from core.errors import Message
from core.project.location import short_hash, stamp
from core.storage.folders import data_folder


def note_failure(file: Path, cause: str) -> None:
    with suppress(OSError):
        note, content = _note(file), json.dumps([stamp(file), Message.of(cause).to_json()])
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(content, encoding="ascii")


def forget_failure(file: Path) -> None:
    with suppress(OSError):
        _note(file).unlink()


def failure_of(file: Path) -> str:
    """Why the file's last search failed; empty if it did not, or if the file has been replaced."""
    with suppress(OSError, ValueError, TypeError):
        then, cause = json.loads(_note(file).read_bytes())
        if then == stamp(file):
            return Message.from_json(cause)
    return ""


def _note(file: Path) -> Path:
    return data_folder() / "failures" / short_hash(str(file))
