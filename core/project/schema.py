"""The project file's tables, and the steps from each version of them to the next."""

import sqlite3
from pathlib import Path

from core.errors import CpdError

APPLICATION_ID = int.from_bytes(b"cpdg")
NO_STATE = "[{}, {}]"
"""The state before and after an edit that changed annotations only."""

# A new file takes every step too, so it cannot differ from an old one that was brought up to date.
_STEPS = (
    (
        "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
        """CREATE TABLE annotations (
        id TEXT PRIMARY KEY, time REAL NOT NULL, original_time REAL NOT NULL,
        duration REAL NOT NULL, label TEXT NOT NULL, note TEXT NOT NULL, channels TEXT NOT NULL,
        status TEXT NOT NULL, author TEXT NOT NULL, run TEXT NOT NULL, strength REAL,
        p_value REAL, votes REAL, limited INTEGER NOT NULL, deleted INTEGER NOT NULL)""",
        """CREATE TABLE runs (
        id TEXT PRIMARY KEY, created TEXT NOT NULL, settings TEXT NOT NULL, summary TEXT NOT NULL,
        findings BLOB NOT NULL)""",
        """CREATE TABLE history (
        number INTEGER PRIMARY KEY, at TEXT NOT NULL, author TEXT NOT NULL, action TEXT NOT NULL,
        description TEXT NOT NULL, before TEXT NOT NULL, after TEXT NOT NULL)""",
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    (
        "ALTER TABLE annotations ADD COLUMN reason TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE annotations ADD COLUMN earliest REAL",
        "ALTER TABLE annotations ADD COLUMN latest REAL",
        f"ALTER TABLE history ADD COLUMN state TEXT NOT NULL DEFAULT '{NO_STATE}'",
    ),
    (
        "ALTER TABLE annotations ADD COLUMN fields TEXT NOT NULL DEFAULT '{}'",
        """CREATE TABLE imprint (
        channels TEXT NOT NULL, opened TEXT NOT NULL, start TEXT, zone TEXT, period REAL NOT NULL,
        knots BLOB NOT NULL)""",
        "CREATE TABLE anchors (number INTEGER PRIMARY KEY, rows BLOB NOT NULL)",
        "CREATE TABLE tally (counts TEXT NOT NULL)",
    ),
)
VERSION = len(_STEPS)


def version(database: sqlite3.Connection, path: Path) -> int:
    """0 for an empty file."""
    if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        return 0
    found: int = database.execute("PRAGMA user_version").fetchone()[0]
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID or found < 1:
        raise CpdError(f"{path} is not a cpdgui project; move it away to start afresh.")
    if found > VERSION:
        raise _newer(path)
    return found


def refuse_newer_with_log(path: Path) -> None:
    """Merely connecting would fold a write-ahead log, which this version never keeps, into it."""
    if path.with_name(f"{path.name}-wal").exists() and path.exists():
        with path.open("rb") as file:
            if int.from_bytes(file.read(64)[60:]) > VERSION:
                raise _newer(path)


def _newer(path: Path) -> CpdError:
    return CpdError(f"{path} was saved by a newer cpdgui; install that version to open it.")


def bring_up_to_date(database: sqlite3.Connection, path: Path) -> None:
    """Call it inside the transaction of a write, so that a failed write leaves the old version."""
    found = version(database, path)
    for number, statements in enumerate(_STEPS[found:], found + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {number}")
