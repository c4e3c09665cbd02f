"""The name that goes with a person's edits."""

import getpass
from contextlib import suppress
from pathlib import Path

from core.storage.atomic import replacing
from core.storage.folders import data_folder


def current_author() -> str:
    """The name that the person chose, or else their login name."""
    with suppress(OSError, UnicodeError):
        if name := _place().read_text(encoding="utf-8").strip():
            return name
    return login_name()


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


def remember_author(name: str) -> None:
    with replacing(_place(), make_folder=True) as scratch:
        scratch.write_text(name, encoding="utf-8")


def _place() -> Path:
    return data_folder() / "author.txt"
