"""A project's imprint as rows, and back."""

import json
import sqlite3
import zlib
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from core.anchoring.axis import Axis
from core.anchoring.imprint import Anchors, Imprint, anchor_type

_KNOT = np.dtype([("index", "<i8"), ("time", "<f8")])


def read_imprint(database: sqlite3.Connection) -> Imprint | None:
    if database.execute("PRAGMA user_version").fetchone()[0] < 3:
        return None
    if (row := database.execute("SELECT * FROM imprint").fetchone()) is None:
        return None
    start = row["start"] and datetime.fromisoformat(row["start"])
    if row["zone"]:
        start = start.astimezone(ZoneInfo(row["zone"]))
    knots = np.frombuffer(zlib.decompress(row["knots"]), _KNOT)
    axis = Axis(knots["index"].copy(), knots["time"].copy(), row["period"])
    channels, opened = (tuple(json.loads(row[name])) for name in ("channels", "opened"))
    rows = database.execute("SELECT rows FROM anchors ORDER BY number")
    packed = b"".join(zlib.decompress(each) for (each,) in rows)
    return Imprint(channels, axis, start, opened, np.frombuffer(packed, anchor_type(len(channels))))


def write_imprint(database: sqlite3.Connection, imprint: Imprint | None) -> None:
    database.execute("DELETE FROM imprint")
    database.execute("DELETE FROM anchors")
    if imprint is None:
        return
    start, axis = imprint.start, imprint.axis
    knots = np.empty(len(axis.indices), _KNOT)
    knots["index"], knots["time"] = axis.indices, axis.times
    names = json.dumps(imprint.channels), json.dumps(imprint.opened)
    clock = (start.isoformat(), getattr(start.tzinfo, "key", None)) if start else (None, None)
    database.execute(
        "INSERT INTO imprint VALUES (?, ?, ?, ?, ?, ?)",
        (*names, *clock, axis.period, zlib.compress(knots.tobytes())),
    )
    add_anchors(database, imprint.anchors)


def add_anchors(database: sqlite3.Connection, anchors: Anchors) -> None:
    database.execute("INSERT INTO anchors VALUES (NULL, ?)", (zlib.compress(anchors.tobytes(), 1),))
