"""The project file: SQLite, one transaction for each edit, one file at rest."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from core.annotations import schema
from core.annotations.model import Action, Annotation, Edit
from core.annotations.review import Review
from core.annotations.run import Run, Segmentation, Suggestion
from core.errors import CpdError

_RUN_COLUMNS = ("id", "created", "settings", "summary")
_STORE_ANNOTATION = """INSERT OR REPLACE INTO annotations VALUES (
    :id, :time, :original_time, :duration, :label, :note, :channels, :status, :author, :run,
    :strength, :p_value, :votes, :limited, :deleted, :reason, :earliest, :latest)"""


@dataclass(frozen=True)
class EditRecord:
    action: Action
    edit: Edit
    author: str
    at: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="milliseconds"))


@dataclass
class Project:
    """The contents of a project file."""

    state: dict[str, Any] = field(default_factory=dict)
    annotations: list[Annotation] = field(default_factory=list)
    runs: dict[str, Run] = field(default_factory=dict)
    history: list[EditRecord] = field(default_factory=list)

    def review(self, author: str = "") -> Review:
        """The review as it was left, with its undo history."""
        history = [(record.action, record.edit) for record in self.history]
        review = Review(self.annotations, history, author, self.state)
        if run := self.runs.get(self.state.get("run", "")):
            review.show(run, self.state.get("steps", {}).get(run.id))
        return review


Record = EditRecord | Run | Project | Mapping[str, Any]
"""What can be saved. A project replaces all that is there; a mapping sets entries of the state."""


def read_project(path: Path) -> Project:
    with _reading(path) as database:
        return _read_tables(database) if schema.version(database, path) else Project()


def read_state(path: Path) -> dict[str, Any]:
    with _reading(path) as database:
        return _read_state(database) if schema.version(database, path) else {}


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with _connect(path, create=False) as database:
            database.execute("BEGIN")
            yield database
    except CpdError:
        raise
    except sqlite3.OperationalError as error:
        raise CpdError(
            f"The project file {path} cannot be read ({error}); "
            "close other programs that use it and check its permissions."
        ) from error
    except (sqlite3.Error, zlib.error, ValueError, TypeError, LookupError) as error:
        raise CpdError(
            f"The project file {path} is damaged ({error}) and was left untouched; "
            "restore it from a backup, or move it away to start afresh."
        ) from error


def save_records(path: Path, records: list[Record], create: bool = False) -> None:
    """Commit all of the records or none.

    The file is opened anew each time, so one that has vanished is noticed, and is not replaced
    by a project that holds only the latest edits.
    """
    try:
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        with _connect(path, create) as database:
            database.execute("PRAGMA synchronous = FULL")
            database.execute("BEGIN IMMEDIATE")
            schema.bring_up_to_date(database, path)
            for record in records:
                _write(database, record)
            database.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise CpdError(
            f"The project file {path} cannot be written ({error}); "
            "check that its disk is present, writable and not full."
        ) from error


@contextmanager
def _connect(path: Path, create: bool) -> Iterator[sqlite3.Connection]:
    if not create and not path.is_file():
        raise sqlite3.OperationalError("the file is gone")
    with closing(sqlite3.connect(path, timeout=2, isolation_level=None)) as database:
        database.row_factory = sqlite3.Row
        yield database


def _read_state(database: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in database.execute("SELECT * FROM state")}


def _read_tables(database: sqlite3.Connection) -> Project:
    project = Project(_read_state(database))
    for row in database.execute("SELECT * FROM annotations"):
        values = {**row, "channels": json.loads(row["channels"])}
        project.annotations.append(Annotation.from_dict(values))
    for row in database.execute("SELECT * FROM runs ORDER BY rowid"):
        project.runs[row["id"]] = _unpack_run(row)
    for row in database.execute("SELECT * FROM history ORDER BY number"):
        before, after = (
            tuple(map(Annotation.from_dict, json.loads(row[side]))) for side in ("before", "after")
        )
        states = json.loads(dict(row).get("state", schema.NO_STATE))
        edit = Edit(row["description"], before, after, *states)
        project.history.append(EditRecord(Action(row["action"]), edit, row["author"], row["at"]))
    return project


def _write(database: sqlite3.Connection, record: Record) -> None:
    if isinstance(record, EditRecord):
        _write_edit(database, record)
    elif isinstance(record, Project):
        for table in ("state", "runs", "history"):
            database.execute(f"DELETE FROM {table}")
        contents: list[Record] = [*record.history, *record.runs.values(), record.state]
        for each in contents:
            _write(database, each)
        database.execute("DELETE FROM annotations")
        _store(database, [each.to_dict() for each in record.annotations])
    elif isinstance(record, Run):
        database.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?)", _pack_run(record))
    else:
        entries = [(key, json.dumps(value)) for key, value in record.items()]
        database.executemany("INSERT OR REPLACE INTO state VALUES (?, ?)", entries)


def _store(database: sqlite3.Connection, annotations: list[dict[str, Any]]) -> None:
    rows = [{**values, "channels": json.dumps(values["channels"])} for values in annotations]
    database.executemany(_STORE_ANNOTATION, rows)


def _write_edit(database: sqlite3.Connection, record: EditRecord) -> None:
    edit = record.edit
    before, after = ([each.to_dict() for each in side] for side in (edit.before, edit.after))
    database.executemany("DELETE FROM annotations WHERE id = :id", before)
    _store(database, after)
    _write(database, edit.state_after)
    sides = map(json.dumps, (before, after, [dict(edit.state_before), dict(edit.state_after)]))
    database.execute(
        "INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        (record.at, record.author, record.action.value, edit.description, *sides),
    )


def _pack_run(run: Run) -> tuple[str, str, str, str, bytes]:
    """Neighbouring steps of the path share most of their suggestions, so each is written once."""
    numbers: dict[Suggestion, int] = {}
    findings = {name: value for name, value in vars(run).items() if name not in _RUN_COLUMNS}
    findings["path"] = [
        (step.cost, [numbers.setdefault(each, len(numbers)) for each in step.suggestions])
        for step in run.path
    ]
    findings["suggestions"] = [each._asdict() for each in numbers]
    findings["kept"] = [each.to_dict() for each in run.kept]
    packed = zlib.compress(json.dumps(findings).encode())
    return run.id, run.created, json.dumps(run.settings), run.summary, packed


def _unpack_run(row: sqlite3.Row) -> Run:
    findings = json.loads(zlib.decompress(row["findings"]))
    suggestions = [
        Suggestion(**{**each, "channels": tuple(each["channels"])})
        for each in findings.pop("suggestions")
    ]
    findings["path"] = tuple(
        Segmentation(cost, tuple(suggestions[number] for number in numbers))
        for cost, numbers in findings["path"]
    )
    findings["kept"] = tuple(map(Annotation.from_dict, findings["kept"]))
    findings["bends"] = tuple(map(tuple, findings["bends"]))
    return Run(row["id"], row["created"], json.loads(row["settings"]), row["summary"], **findings)
