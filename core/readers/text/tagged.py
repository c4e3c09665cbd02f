"""Tables with one reading a row: a tag that names the channel, a time and a value."""

import re

import numpy as np

from core.arrays import Floats, Ints
from core.readers.assembly import Part, data_columns, shared_base
from core.readers.channels import check_channel_count
from core.readers.facts import key_of
from core.readers.job import Job, listed
from core.readers.table import Column, Table, in_memory
from core.readers.timing.columns import column_called
from core.readers.timing.timeline import Stamps, base_of, timeline
from core.recording.model import Channel, Role
from core.recording.timebase import RegularTime, TimeBase

_TAG = re.compile(
    r"(?:tag|var|variable|sensor|channel|signal|param|parameter|metric|point|item|series|device"
    r"|field|key|measurement|quantity|entity|node|station|machine|asset|name)(?:name|id|key)?"
)
_VALUE = re.compile(r"(?:var|tag|measured)?(?:value|val|wert|messwert|reading|valeur|valor)")
_SYSTEM_TAG = re.compile(r"\$.*\$")


def tag_column(table: Table, stamps: Stamps, times: list[Column], job: Job) -> Column | None:
    """The column that names each row's channel; None unless each row is one reading."""
    if wanted := job.options.tag_column:
        return None if wanted.lower() == "none" else column_called(table, wanted, "tag_column")
    others = [column for column in table.columns if column not in times and column.dates is None]
    candidates = [c for c in others if _TAG.fullmatch(key_of(c.name))]
    candidates += [c for c in others if c.states and c not in candidates]
    return next((c for c in candidates if len(others) > 1 and _tags_rows(c, table, stamps)), None)


def _tags_rows(column: Column, table: Table, stamps: Stamps) -> bool:
    """Tags take turns, or each goes through the same times; a state does neither."""
    tags, seconds = column.read(0, table.size), stamps.seconds
    known = np.isfinite(tags) & np.isfinite(seconds)
    if known.mean() < 0.9 or np.any(tags[:1000][known[:1000]] % 1):
        return False
    order = np.argsort(seconds[known], kind="stable")[:100_000]
    tags, seconds = tags[known][order], seconds[known][order]
    if not 1 < len(np.unique(tags)) <= len(tags) / 2:
        return False
    shared = 1 - len(np.unique(seconds)) / len(seconds)
    distinct = len(np.unique(seconds + 1j * tags)) / len(seconds)
    if shared >= 0.25:
        return distinct >= 0.9
    named = bool(_TAG.fullmatch(key_of(column.name))) and bool(column.states)
    valued = any(_VALUE.fullmatch(key_of(other.name)) for other in table.columns)
    turns = np.mean(tags[1:] != tags[:-1])
    return bool(named and (valued or turns > 0.3))


def tagged_part(table: Table, times: list[Column], stamps: Stamps, tag: Column, job: Job) -> Part:
    """A channel for each tag, from the rows that carry it."""
    columns = data_columns(table, [*times, tag], stamps.seconds, job)
    units = next((c for c in columns if c.states and key_of(c.name) in ("unit", "units")), None)
    numeric = [column for column in columns if column.role is Role.SIGNAL]
    values = [column for column in numeric if _VALUE.fullmatch(key_of(column.name))] or numeric
    if unused := [c.name for c in columns if c not in values and c is not units]:
        job.warn(f"Left out {listed(unused)}, as each row is one reading of a tag.")
    tags = tag.read(0, table.size)
    groups = _rows_by_tag(tags, tag, table, job)
    check_channel_count(len(groups) * len(values))
    wanted = np.zeros(table.size, bool)
    for rows in groups.values():
        wanted[rows] = True
    rows = np.flatnonzero(wanted)
    kept = Stamps(stamps.seconds[rows], stamps.origin)
    line = timeline(kept, job, lambda at: table.locate(rows[at]), interleaved=True)
    seconds = np.full(table.size, np.nan)
    seconds[rows if line.order is None else rows[line.order]] = line.seconds
    channels = []
    bases: list[TimeBase] = []
    for name, own in groups.items():
        job.progress.check()
        own = own[np.isfinite(seconds[own])]
        own = own[np.argsort(seconds[own], kind="stable")]
        if not len(own):
            continue
        base = shared_base(_base(seconds[own], own, table, job), bases)
        code = units.read(own[0], own[0] + 1)[0] if units else np.nan
        for column in values:
            title = name if len(values) == 1 else f"{name} {column.name}"
            unit = units.states[int(code)] if units and code >= 0 else column.unit
            read = in_memory(column.read(0, table.size)[own])
            channels.append(Channel(title, unit, base, read, column.role, column.states))
    return Part(channels, line.start, line.first)


def _base(seconds: Floats, rows: Ints, table: Table, job: Job) -> TimeBase:
    if job.options.rate:
        return RegularTime(len(rows), job.options.rate, seconds[:1])
    return base_of(seconds, job, lambda at: table.locate(rows[at]))


def _rows_by_tag(tags: Floats, tag: Column, table: Table, job: Job) -> dict[str, Ints]:
    if len(untagged := np.flatnonzero(np.isnan(tags))):
        job.warn(f"Skipped {table.locate(untagged)}, with no tag.")
    order = np.argsort(tags, kind="stable")[: len(tags) - len(untagged)]
    groups = {}
    for rows in np.split(order, np.flatnonzero(np.diff(tags[order])) + 1) if len(order) else []:
        value = tags[rows[0]]
        name = tag.states[int(value)] if tag.states else f"{tag.name} {value:.15g}"
        if _SYSTEM_TAG.fullmatch(name):
            job.warn(f"Skipped {table.locate(rows)}, with the logger's own message {name!r}.")
        else:
            groups[name] = rows
    return groups
