"""Frames and series that pandas wrote, in its fixed or table format."""

import pickletools
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from core.arrays import Floats
from core.readers.channels import check_channel_count
from core.readers.hdf5.columns import NUMERIC, is_text, text_column
from core.readers.hdf5.generic import FoundTable, warn_left_out
from core.readers.hdf5.inventory import Node, as_list, plain
from core.readers.hdf5.store import Scaling, Store, StoredSeries
from core.readers.job import Job, listed, quoted
from core.readers.names import split_unit
from core.readers.table import Column, Table
from core.readers.timing.columns import time_columns
from core.readers.timing.zones import zone_named
from core.recording.model import Role

_TIME_TYPE = re.compile(r"(datetime|timedelta)64(?:\[(\w+)(?:, *(.+))?\])?")
_MOST_CATEGORIES = 2**16
_NOT_A_TIME = Scaling(missing=(np.iinfo(np.int64).min,))


def pandas_tables(store: Store, nodes: list[Node], job: Job) -> list[FoundTable]:
    frames = [node for node in nodes if "pandas_type" in node.attributes]
    # The names of a categorical column's states are a frame inside the frame.
    frames = [node for node in frames if not set(node.ancestors) & set(frames)]
    if paths := job.options.dataset:
        frames = [node for node in frames if any(node.is_under(path) for path in paths)]
    found = []
    for group in frames:
        read = _table_format if "table" in group.children else _fixed_format
        table = read(store, group, job)
        if table and table.size:
            columns = [replace(c, number=number) for number, c in enumerate(table.columns, 1)]
            table = replace(table, columns=columns)
            found.append(FoundTable(table, time_columns(table, job.options.time_column), group, []))
    if len(found) > 1 and not paths:
        kept = [entry for entry in found if entry.times] or [max(found, key=lambda e: e.table.size)]
        warn_left_out([entry.group.path for entry in found if entry not in kept], job)
        return kept
    return found


def literals(pickled: Any) -> list[Any]:
    """The strings and whole numbers in a pickle, found by scanning it; nothing in it is run."""
    found = []
    with suppress(ValueError):
        for code, argument, _ in pickletools.genops(bytes(pickled)):
            if re.search("UNICODE|STRING|INT|LONG$|FLOAT", code.name):
                found.append(argument)
    return found


def _pickled(node: Node, name: str) -> list[Any]:
    raw = node.item.attrs.get(name)
    return literals(raw) if isinstance(raw, bytes) else []


def _fixed_format(store: Store, group: Node, job: Job) -> Table | None:
    children = group.children
    index = children.get("axis1") or children.get("index")
    size = 0
    columns: list[Column] = []
    for key in (each for each in children if "values" in each):
        values, items = children[key], children.get(key.replace("values", "items"))
        names = [str(name) for name in as_list(store.note(items))] if items else []
        if values.item.dtype.kind not in NUMERIC or "shape" in values.attributes:
            job.warn(f"Left out {listed(names or [values.path])}, stored as Python objects.")
            continue
        series = StoredSeries(store, values, 0)
        check_channel_count(series.width)
        if len(names) != series.width:
            stem = _name(group, group.name)
            names = [f"{stem} {len(columns) + i + 1}" for i in range(series.width)]
            names = [stem] if values.name == "values" else names
        kind, size = str(values.attributes.get("value_type")), series.size
        zone = values.attributes.get("tz")
        columns += [_column(n, series, i, None, kind, zone) for i, n in enumerate(names)]
    order = [split_unit(str(name))[0] for name in as_list(store.note(children.get("axis0")))]
    columns.sort(key=lambda column: order.index(column.name) if column.name in order else 0)
    if not columns:
        return None
    if index is None:
        job.warn(f"The index of {quoted(group.path)} has several levels and is not used as time.")
    elif is_text(index.item.dtype):
        missing = str(index.attributes.get("nan_rep", "nan") or "")
        series = StoredSeries(store, index, 0)
        columns[:0] = text_column(_name(index, "index"), series, None, job, missing=missing)
    elif index.item.dtype.kind in NUMERIC:
        kind, zone = str(index.attributes.get("kind")), index.attributes.get("tz")
        column = _column(_name(index, ""), StoredSeries(store, index, 0), 0, None, kind, zone)
        columns.insert(0, _as_index(column))
    return Table(columns, size)


def _table_format(store: Store, group: Node, job: Job) -> Table:
    table = group.children["table"]
    series, dtype, info = StoredSeries(store, table, 0), table.item.dtype, _pickled(group, "info")
    columns = []
    for field in dtype.names:
        count = int(np.prod(dtype[field].shape))
        check_channel_count(count)
        kind = str(table.attributes.get(f"{field}_dtype") or table.attributes.get(f"{field}_kind"))
        names = [str(name) for name in _pickled(table, f"{field}_kind")]
        if field == "index":
            given = _after(info, "index_name")[:1]
            names = [str(name) for name in given if name not in ("tz", "freq")]
            names = [n for n in names if n not in dtype.names] or [""]
        elif len(names) != count:
            names = [field] if count == 1 else [f"{field} {i + 1}" for i in range(count)]
        zone = _zone_among(_after(info, "tz")) if "tz" in info else None
        for index, name in enumerate(names):
            if is_text(dtype[field].base):
                missing = _missing_text(group, field)
                columns += text_column(name or "index", series, field, job, index, missing)
            elif dtype[field].base.kind in NUMERIC:
                column = _column(name, series, index, field, kind, zone)
                if table.attributes.get(f"{field}_meta") == "category":
                    column = _categorical(column, _categories(store, group, field), job)
                columns.append(_as_index(column) if field == "index" else column)
    order = [split_unit(str(name))[0] for name in _pickled(group, "non_index_axes")[1:]]
    columns.sort(key=lambda column: order.index(column.name) if column.name in order else -1)
    return Table(columns, series.size)


def _missing_text(group: Node, field: str) -> str:
    """The text that stands for a missing string: the column's own, or else the table's."""
    own = group.children["table"].attributes.get(f"{field}_nan_rep")
    if own or group.attributes.get("data_col_nan_rep"):
        return str(own or "")
    shared = group.attributes.get("nan_rep")
    return shared if isinstance(shared, str) and shared != "N." else "nan"


def _categories(store: Store, group: Node, field: str) -> list[Any] | None:
    """What a categorical column's codes stand for; None if the file does not say."""
    node = group
    for name in ("meta", field, "meta", "table"):
        if name not in node.children:
            return None
        node = node.children[name]
    series = StoredSeries(store, node, 0)
    if "values" not in (node.item.dtype.names or ()) or not 0 < series.size <= _MOST_CATEGORIES:
        return None
    return [plain(each) for each in series.stored(0, series.size, 0, "values").tolist()]


def _categorical(codes: Column, categories: list[Any] | None, job: Job) -> Column:
    """Words become the column's states, and numbers its values. The code -1 is a missing value."""
    if categories is None:
        job.warn(f"Showing the codes of {quoted(codes.name)}, as its categories cannot be read.")
        categories = list(range(_MOST_CATEGORIES))
    states = tuple(each for each in categories if isinstance(each, str))
    meanings = np.array([*(range(len(states)) if states else categories), np.nan], np.float64)

    def read(start: int, stop: int) -> Floats:
        stored = codes.read(start, stop)
        known = (stored >= 0) & (stored < len(meanings))
        return meanings[np.where(known, stored, -1).astype(np.int64)]

    return replace(codes, read=read, role=Role.LABEL, states=states)


def _after(items: list[Any], key: str) -> list[Any]:
    return items[items.index(key) + 1 :] if key in items else []


def _zone_among(items: list[Any]) -> str:
    names = (item for item in items if isinstance(item, str) and "/" in item and zone_named(item))
    return next(names, "UTC")


def _name(node: Node, default: str) -> str:
    """PyTables pickles None as "N."."""
    name = node.attributes.get("name")
    return name if isinstance(name, str) and name not in ("", "N.") else default


def _column(
    heading: str, series: StoredSeries, index: int, field: str | None, kind: str, zone: Any
) -> Column:
    name, unit = split_unit(heading)
    if not (match := _TIME_TYPE.fullmatch(kind)):
        return Column(name, unit, series.reader(index, field))
    unit, zone = match[2] or "ns", match[3] or zone
    column = Column(name or "index", unit, series.reader(index, field, _NOT_A_TIME), is_time=True)
    if match[1] == "timedelta":
        return column
    # Times with a zone are stored in UTC, and others as the wall clock showed them.
    shown_in = zone_named(str(zone)) or zone_named("UTC") if zone not in (None, "N.") else None
    return replace(column, unit=f"{unit} since 1970-01-01", wall_clock=not shown_in, zone=shown_in)


def _as_index(column: Column) -> Column:
    return column if column.name else replace(column, name="index", named=False)
