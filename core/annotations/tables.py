"""A project's contents as rows, and back."""

import json
import sqlite3
import zlib
from typing import Any

from core.annotations import schema
from core.annotations.contents import EditRecord, Project, Record, Revision
from core.annotations.model import Action, Annotation, Edit
from core.annotations.run import Run, Segmentation, Suggestion

_RUN_COLUMNS = ("id", "created", "settings", "summary")
_STORE_ANNOTATION = """INSERT OR REPLACE INTO annotations VALUES (
    :id, :time, :original_time, :duration, :label, :note, :channels, :status, :author, :run,
    :strength, :p_value, :votes, :limited, :deleted, :reason, :earliest, :latest)"""


def read_revision(database: sqlite3.Connection) -> Revision:
    row = database.execute("SELECT * FROM history ORDER BY number DESC LIMIT 1").fetchone()
    return Revision.of(row["number"], _edit_record(row)) if row else Revision()


def read_state(database: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in database.execute("SELECT * FROM state")}


def read_all(database: sqlite3.Connection) -> Project:
    project = Project(read_state(database))
    for row in database.execute("SELECT * FROM annotations"):
        values = {**row, "channels": json.loads(row["channels"])}
        project.annotations.append(Annotation.from_dict(values))
    for row in database.execute("SELECT * FROM runs ORDER BY rowid"):
        project.runs[row["id"]] = _unpack_run(row)
    for row in database.execute("SELECT * FROM history ORDER BY number"):
        project.history.append(_edit_record(row))
    return project


def _edit_record(row: sqlite3.Row) -> EditRecord:
    before, after = (
        tuple(map(Annotation.from_dict, json.loads(row[side]))) for side in ("before", "after")
    )
    states = json.loads(dict(row).get("state", schema.NO_STATE))
    edit = Edit(row["description"], before, after, *states)
    return EditRecord(Action(row["action"]), edit, row["author"], row["at"])


def write(database: sqlite3.Connection, record: Record) -> None:
    if isinstance(record, EditRecord):
        _write_edit(database, record)
    elif isinstance(record, Project):
        for table in ("state", "runs", "history"):
            database.execute(f"DELETE FROM {table}")
        contents: list[Record] = [*record.history, *record.runs.values(), record.state]
        for each in contents:
            write(database, each)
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
    write(database, edit.state_after)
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
