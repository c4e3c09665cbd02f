"""Annotations as the rows of their table and as the JSON of an edit, and back.

Both are written a block of marks at a time, so that no call holds the GIL for long. A value that
a whole block shares, as most do, is encoded once.
"""

import json
import sqlite3
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from core.annotations.model import ATTRIBUTES, Annotation, Draft, Status, finished

_BLOCK = 500
_NO_FIELDS = "{}"
_LEFT_OUT = {
    **dict.fromkeys(("label", "note", "author", "run", "reason"), ""),
    **dict.fromkeys(("strength", "p_value", "votes", "earliest", "latest"), None),
    "fields": _NO_FIELDS,
}
"""What a mark in an edit has unless its JSON says otherwise."""
_UNSAID = dict.fromkeys(ATTRIBUTES) | _LEFT_OUT
_STATUSES = {each.value: each for each in Status}
_FLAGS = {0: False, 1: True}
_written: deque[tuple[tuple[Annotation, ...], str]] = deque(maxlen=2)
"""The last edit's sides with their JSON, which its backup, its undo and the next save ask for."""


class _Block(NamedTuple):
    """Some marks by attribute, with their fields as text."""

    varying: dict[str, Sequence[Any]]
    shared: dict[str, Any]


def _blocks(marks: Sequence[Annotation], size: int) -> Iterator[_Block]:
    for first in range(0, len(marks), size):
        some = marks[first : first + size]
        columns: dict[str, Sequence[Any]] = {n: [*map(attrgetter(n), some)] for n in ATTRIBUTES}
        columns["fields"] = [json.dumps(dict(f)) if f else _NO_FIELDS for f in columns["fields"]]
        block = _Block({"id": columns.pop("id")}, {})
        for name, values in columns.items():
            if values[0] == values[-1] and values.count(values[0]) == len(values):
                block.shared[name] = values[0]
            else:
                block.varying[name] = values
        yield block


def store(database: sqlite3.Connection, marks: Sequence[Annotation]) -> None:
    """Many rows go in one statement, since each statement hands the GIL over twice."""
    most = database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // len(ATTRIBUTES)
    for varying, shared in _blocks(marks, min(_BLOCK, most)):
        for name, as_text in (("channels", _channels_text), ("status", str)):
            if name in shared:
                shared[name] = as_text(shared[name])
            else:
                varying[name] = [*map(as_text, varying[name])]
        rows = ", ".join([f"({_placeholders(len(varying))})"] * len(varying["id"]))
        database.execute(
            f"INSERT OR REPLACE INTO annotations ({', '.join([*shared, *varying])}) "
            f"SELECT {'?, ' * len(shared)}* FROM (VALUES {rows})",
            [*shared.values(), *chain.from_iterable(zip(*varying.values(), strict=True))],
        )


def delete(database: sqlite3.Connection, ids: Sequence[str]) -> None:
    for first in range(0, len(ids), _BLOCK):
        some = ids[first : first + _BLOCK]
        database.execute(f"DELETE FROM annotations WHERE id IN ({_placeholders(len(some))})", some)


def _placeholders(count: int) -> str:
    return ", ".join("?" * count)


def _channels_text(channels: Sequence[str]) -> str:
    return json.dumps(channels) if channels else "[]"


def read(database: sqlite3.Connection) -> list[Annotation]:
    present = {row["name"] for row in database.execute("PRAGMA table_info(annotations)")}
    # The attributes that an earlier version lacks come last, and have defaults.
    names = ATTRIBUTES[: max(len(present), 1)]
    rows, marks = database.execute(f"SELECT {', '.join(names)} FROM annotations"), []
    rows.row_factory = None
    for row in rows:
        draft = Draft(*row)
        draft.channels = [] if draft.channels == "[]" else json.loads(draft.channels)
        if "fields" not in present:
            draft.fields = _NO_FIELDS
        marks.append(_decoded(draft))
    return marks


def to_json(marks: tuple[Annotation, ...]) -> str:
    """A list of objects. The fields are text, so that every object in it is a mark."""
    for side, text in _written.copy():
        if side is marks:
            return text
    _written.append((marks, text := _encoded(marks)))
    return text


def _encoded(marks: Sequence[Annotation]) -> str:
    texts = []
    for varying, shared in _blocks(marks, _BLOCK):
        said = {n: v for n, v in shared.items() if n not in _LEFT_OUT or v != _LEFT_OUT[n]}
        parts = [f'"{name}": %s' for name in varying]
        parts += [json.dumps(said)[1:-1].replace("%", "%%")] * bool(said)
        columns: dict[str, list[str]] = {}
        for name, values in varying.items():
            unmoved = name == "original_time" and values == varying.get("time")
            columns[name] = columns["time"] if unmoved else _each_as_json(name, values)
        rows = zip(*columns.values(), strict=True)
        texts.append(", ".join(map(f"{{{', '.join(parts)}}}".__mod__, rows)))
    return f"[{', '.join(texts)}]"


def _each_as_json(name: str, values: Sequence[Any]) -> list[str]:
    if name == "channels":
        return [*map(_channels_text, values)]
    # A line break within a value is escaped, so these are all between values.
    return json.dumps(values, separators=("\n", ":"))[1:-1].split("\n")


def from_json(text: str) -> tuple[Annotation, ...]:
    def mark(values: dict[str, Any]) -> Annotation:
        return _decoded(Draft(*(_UNSAID | values).values()))

    return tuple(json.loads(text, object_hook=mark))


@lru_cache(maxsize=2)
def times_in(text: str) -> tuple[float, ...]:
    """The times of `from_json`'s marks. Every save asks, even that of a setting."""
    for side, known in _written.copy():
        if known == text:
            return tuple([each.time for each in side])
    return tuple(json.loads(text, object_hook=lambda mark: mark["time"]))


def _decoded(draft: Any) -> Annotation:
    if not isinstance(draft.channels, list):
        raise ValueError("a mark's channels are not a list")
    draft.channels = tuple(draft.channels)
    draft.fields = {} if draft.fields == _NO_FIELDS else json.loads(draft.fields)
    try:
        draft.status = _STATUSES[draft.status]
        draft.limited, draft.deleted = _FLAGS[draft.limited], _FLAGS[draft.deleted]
    except KeyError:
        raise ValueError("a mark has an impossible value") from None
    return finished(draft)
