"""Receipts for the files written on this computer, by which an untouched one is known again.

A receipt is named after the file's bytes, and lists digests of what went into it. It only ever
spares a copy, so losing one costs nothing.
"""

import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from json.encoder import encode_basestring_ascii
from pathlib import Path
from typing import Any, NamedTuple

from core.errors import CpdError
from core.storage.atomic import replacing
from core.storage.folders import data_folder

_MOST_KEPT = 2000


class Provenance(NamedTuple):
    """What a file is made from, as digests and other short texts."""

    used: frozenset[str]
    """What goes into this file."""
    available: Callable[[], frozenset[str]] = frozenset
    """What else its writer could put into a file. Asked only if there is one to replace."""

    @classmethod
    def joined(cls, parts: "Sequence[Provenance]") -> "Provenance":
        union = frozenset[str]().union
        return cls(union(*(p.used for p in parts)), lambda: union(*(p.available() for p in parts)))


def digest(*values: Any) -> str:
    """A short name for values that JSON can hold."""
    try:  # The same JSON, much sooner, if all are texts.
        text = f"[{', '.join(map(encode_basestring_ascii, values))}]"
    except TypeError:
        text = json.dumps(values)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def keep(file: Path, provenance: Provenance) -> None:
    """Write the file's receipt, and drop the oldest receipts if there are too many."""
    with suppress(CpdError, OSError):
        with replacing(_place(file), make_folder=True) as scratch:
            scratch.write_text(json.dumps([*provenance.used]), encoding="ascii")
        kept = list(_folder().glob("*.json"))
        if len(kept) > _MOST_KEPT:
            for old in sorted(kept, key=lambda each: each.stat().st_mtime)[: _MOST_KEPT // 10]:
                old.unlink()


def find(file: Path) -> frozenset[str] | None:
    """What went into the file, if it has the very bytes of one that was written here."""
    with suppress(OSError, ValueError, TypeError):
        # The size rules out a long recording without reading it.
        if any(_folder().glob(f"{file.stat().st_size}-*.json")):
            return frozenset(json.loads(_place(file).read_bytes()))
    return None


def is_repeatable(file: Path, provenance: Provenance) -> bool:
    """Whether the file is an untouched output that this writer could write again."""
    used = find(file)
    if used is None:
        return False
    others = used - provenance.used
    return not others or others <= provenance.available()


def _place(file: Path) -> Path:
    with file.open("rb") as stream:
        content = hashlib.file_digest(stream, "sha256").hexdigest()[:32]
    return _folder() / f"{file.stat().st_size}-{content}.json"


def _folder() -> Path:
    return data_folder() / "receipts"
