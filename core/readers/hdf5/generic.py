"""HDF5 files that follow no named convention, and NetCDF4 and MATLAB files.

Datasets of one length in one group form a table. The longest table with a time is the recording,
with any others that run alongside it.
"""

import re
from dataclasses import dataclass, replace
from functools import cache

from core.errors import set_option
from core.readers.facts import Facts, stated_rate, stated_start
from core.readers.hdf5.columns import NAME_KEYS, NUMERIC, columns_of, is_text, names_in
from core.readers.hdf5.inventory import SMALL, Node
from core.readers.hdf5.store import Store, StoredSeries
from core.readers.job import Job, listed, quoted
from core.readers.names import is_time_name, may_be_time_name, words
from core.readers.options import TIME_AXES, AmbiguousFile
from core.readers.table import Column, Table
from core.readers.timing.columns import time_columns

_OVERVIEW = re.compile(
    r"overviews?|pyramids?|previews?|thumbnails?|decimated|downsampled|minmax|mipmaps?|summary|lod"
)
_ZOOM_LEVEL = re.compile(r"/(?:level|zoom)_?[1-9]\d*/", re.IGNORECASE)
_SETTING = re.compile(r"(?:scale|gain|offset|unit|rate|calibration|b(?:ou)?nd)s?|factor")
_SHORTEST_WORTH_NAMING = 16


@dataclass(frozen=True)
class FoundTable:
    """A table, the columns that hold its time, and where it is in the file."""

    table: Table
    times: list[Column]
    group: Node
    paths: list[str]
    has_own_time: bool = True


def generic_tables(store: Store, nodes: list[Node], job: Job) -> list[FoundTable]:
    """The tables that make the recording, in a file that follows no named convention."""

    @cache
    def facts_of(group: Node) -> Facts:
        small = {name: n for name, n in group.children.items() if n.is_dataset and _is_note(n)}
        return group.attributes | {name: store.note(node) for name, node in small.items()}

    arrays = [node for node in nodes if node.is_dataset and _is_array(node)]
    bundles: dict[tuple[Node, int, float | None], list[tuple[Node, int]]] = {}
    clocks = {max(node.item.shape) for node in arrays if _may_be_clock(node)}
    for node in arrays:
        assert node.parent is not None
        if _is_wanted(node, job) or _may_be_clock(node) or node.name == _asked_time(job):
            axis = _time_axis(node, clocks, [node.attributes, facts_of(node.parent)], job)
            key = node.parent, node.item.shape[axis], stated_rate(node.attributes)
            bundles.setdefault(key, []).append((node, axis))
    found = []
    for (group, size, rate), members in bundles.items():
        job.progress.check()
        around = [facts_of(node) for node in (group, *group.ancestors)]
        found.append(_table(store, group, size, rate, members, around, job))
    found = [_with_borrowed_time(entry, found) for entry in found]
    found = [entry for entry in found if _has_signals(entry)]
    chosen = found if job.options.dataset else _recording_among(found, job)
    taken = {path for entry in chosen for path in entry.paths}
    sized = [n for n in nodes if n.is_dataset and (n.item.size or 0) >= _SHORTEST_WORTH_NAMING]
    numeric = [n for n in sized if _holds_numbers(n) and not (_may_be_clock(n) or _is_setting(n))]
    others = [node for node in numeric if node.path not in taken]
    if others and not job.options.dataset:
        paths = [node.path for node in sorted(others, key=lambda node: -node.item.size)]
        warn_left_out(paths, job)
    return chosen


def _holds_numbers(node: Node) -> bool:
    dtype, attributes = node.item.dtype, node.attributes
    if attributes.get("MATLAB_class") == "char" or "MATLAB_empty" in attributes:
        return False
    if str(attributes.get("NAME")).startswith("This is a netCDF dimension but not"):
        return False
    return bool(dtype.kind in NUMERIC + "c" or dtype.names)


def _is_array(node: Node) -> bool:
    dtype, long_axes = node.item.dtype, sum(length > 1 for length in node.item.shape or ())
    if not node.item.size or dtype.kind == "c":
        return False
    if is_text(dtype):
        return long_axes == 1 and "".join(words(node.name)) not in (*NAME_KEYS, "units", "unit")
    return _holds_numbers(node) and 1 <= long_axes <= (1 if dtype.names else 2)


def _is_note(node: Node) -> bool:
    if not node.item.size or node.item.size > SMALL:
        return False
    worded = is_text(node.item.dtype) or node.attributes.get("MATLAB_class") in ("char", "cell")
    return bool(node.item.size == 1 or worded or _is_setting(node))


def _is_setting(node: Node) -> bool:
    return any(_SETTING.fullmatch(word) for word in words(node.name)[-1:])


def _may_be_clock(node: Node) -> bool:
    vector = node.item.size == max(node.item.shape or (0,)) and not node.item.dtype.names
    return bool(vector) and may_be_time_name(node.name)


def _is_wanted(node: Node, job: Job) -> bool:
    if job.options.dataset:
        return any(node.is_under(path) for path in job.options.dataset)
    if node.attributes.get("CLASS") == "DIMENSION_SCALE":
        return " since " in str(node.attributes.get("units"))
    return words(node.name)[-1:] not in (["bounds"], ["bnds"])


def _time_axis(node: Node, clocks: set[int], notes: list[Facts], job: Job) -> int:
    shape = node.item.shape
    axes = [axis for axis, length in enumerate(shape) if length > 1]
    if len(axes) == 1:
        return axes[0]
    if job.options.time_axis:
        return axes[job.options.time_axis == "columns"]
    labels = [dimension.label for dimension in node.item.dims]
    for clue in (
        lambda axis: is_time_name(labels[axis]),
        lambda axis: shape[axis] in clocks,
        lambda axis: names_in(notes, shape[axis]) is None,
        lambda axis: shape[axis] == max(shape),
    ):
        if len(fitting := list(filter(clue, axes))) == 1:
            return fitting[0]
    if len(node.parent.children if node.parent else ()) == 1 or job.options.dataset:
        square = f"{quoted(node.path)} has {shape[axes[0]]} rows and as many columns"
        raise AmbiguousFile(f"{square}, so time could run along either", "time_axis", TIME_AXES)
    return axes[0]


def _table(
    store: Store,
    group: Node,
    size: int,
    own_rate: float | None,
    members: list[tuple[Node, int]],
    around: list[Facts],
    job: Job,
) -> FoundTable:
    members = sorted(members, key=lambda member: _natural(member[0].name))
    columns, paths, unwanted = [], [], set()
    for node, axis in members:
        series = StoredSeries(store, node, axis)
        # Far more columns than rows beside other data is a spectrogram or an image.
        beside = (other for other, _ in members if other is not node and not _may_be_clock(other))
        if series.width > size and not job.options.dataset and any(beside):
            continue
        own_columns = columns_of(node, series, around, job)
        if job.options.dataset and not _is_wanted(node, job):
            unwanted |= {column.read for column in own_columns}
        columns += own_columns
        paths.append(node.path)
    notes = [*(node.attributes for node, _ in members), *around]
    rate = own_rate or next(filter(None, map(stated_rate, around)), None)
    start = next(filter(None, (stated_start(n, job.options.date_order) for n in notes)), None)
    if rate:
        # With a rate given, a first channel that happens to rise is not the time.
        columns = [c if c.named else replace(c, is_time=False) for c in columns]
    columns = [replace(column, number=number) for number, column in enumerate(columns, 1)]
    table = Table(columns, size, rate, start)
    wanted = _asked_time(job)
    known = {"none", *(str(c.number) for c in columns), *(c.name.lower() for c in columns)}
    if wanted and wanted.lower() not in known:
        times = []
    elif not wanted and len(columns) == 1 and _is_lone_clock(columns[0], table):
        times = columns
    else:
        times = time_columns(table, wanted)
    table = replace(table, columns=[c for c in columns if c in times or c.read not in unwanted])
    own = bool(times or own_rate or stated_rate(around[0]))
    return FoundTable(table, times, group, paths, own)


def _asked_time(job: Job) -> str | None:
    wanted = job.options.time_column
    return wanted.rpartition("/")[2] if wanted else None


def _natural(name: str) -> list[str]:
    """Sorts ch2 before ch10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _is_lone_clock(column: Column, table: Table) -> bool:
    """Whether it would be the time if its table had another column."""
    other = replace(column, name="", is_time=False, dates=None)
    return bool(time_columns(replace(table, columns=[column, other])))


def _with_borrowed_time(entry: FoundTable, everything: list[FoundTable]) -> FoundTable:
    """A table with no time takes that of the nearest table of its length."""
    lenders = [e for e in everything if e.times and e.table.size == entry.table.size]
    if entry.times or not lenders or (entry.has_own_time and entry.group is not lenders[0].group):
        return entry
    family = {entry.group, *entry.group.ancestors}
    lender = max(lenders, key=lambda e: len(family & {e.group, *e.group.ancestors}))
    table = replace(entry.table, columns=[*lender.times, *entry.table.columns])
    return replace(entry, table=table, times=lender.times, has_own_time=True)


def _has_signals(entry: FoundTable) -> bool:
    return any(c not in entry.times and c.dates is None for c in entry.table.columns)


def _is_overview(entry: FoundTable) -> bool:
    return all(
        _ZOOM_LEVEL.search(path) or any(map(_OVERVIEW.fullmatch, words(path)))
        for path in entry.paths
    )


def _recording_among(found: list[FoundTable], job: Job) -> list[FoundTable]:
    if not found:
        return []
    longest = max(entry.table.size for entry in found)
    found = [e for e in found if e.table.size == longest or not _is_overview(e)]

    def merit(entry: FoundTable) -> tuple[bool, bool, int]:
        numeric = any(not c.states and c not in entry.times for c in entry.table.columns)
        timed = bool(entry.times or entry.table.rate) and entry.table.size * 100 >= longest
        return numeric, timed, entry.table.size

    main = max(found, key=merit)
    return [entry for entry in found if entry is main or _runs_alongside(entry, main)]


def _runs_alongside(entry: FoundTable, main: FoundTable) -> bool:
    size, rate = entry.table.size, entry.table.rate
    if size == main.table.size:
        return True
    if size < min(_SHORTEST_WORTH_NAMING, main.table.size / 10) or not main.has_own_time:
        return False
    if len(entry.group.ancestors) > len(main.group.ancestors) + 1:
        return False
    if entry.times:
        return True
    # A group's rate is not that of every short array in the group.
    return entry.has_own_time and (entry.group is not main.group or rate != main.table.rate)


def warn_left_out(paths: list[str], job: Job) -> None:
    remedy = set_option("dataset", "to open other parts of the file")
    if paths:
        job.warn(f"Left out {listed(paths, 3)}", remedy)
