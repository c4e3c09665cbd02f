"""An HDF5 file as a recording."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from core.errors import CpdError
from core.readers.assembly import Part, part_of, probed_part, recording_of
from core.readers.channels import check_channel_count
from core.readers.hdf5.generic import FoundTable, generic_tables
from core.readers.hdf5.inventory import Node, take_inventory
from core.readers.hdf5.nwb import nwb_tables
from core.readers.hdf5.pandas_store import pandas_tables
from core.readers.hdf5.store import Store
from core.readers.job import Job, listed, no_column, quoted
from core.readers.timing.columns import read_stamps
from core.recording.model import Recording

LAYOUTS: tuple[Callable[[Store, list[Node], Job], list[FoundTable]], ...] = (
    nwb_tables,
    pandas_tables,
    generic_tables,
)
"""The first that finds a table reads the file."""


def read_hdf5(job: Job) -> Recording:
    store = Store(job.path)
    try:
        return replace(_recording(store, job), release=store.close)
    except BaseException:
        store.close()
        raise


def find_tables(store: Store, nodes: list[Node], job: Job) -> list[FoundTable]:
    """The tables of the first of the `LAYOUTS` that finds any."""
    return next(filter(None, (layout(store, nodes, job) for layout in LAYOUTS)), [])


def _recording(store: Store, job: Job) -> Recording:
    nodes = take_inventory(store.file, job)
    for path in job.options.dataset or ():
        if not any(node.is_under(path) for node in nodes):
            known = listed([node.path for node in nodes if node.is_dataset], 8)
            raise CpdError(f"it has no readable dataset {quoted(path)}; choose from {known}.")
    found = find_tables(store, nodes, job)
    if not found:
        refusal = (
            "it has no readable dataset with a series of numbers; "
            "save the signals in the file itself as plain 1-D or 2-D arrays."
        )
        raise CpdError(" ".join([refusal, *job.warnings[:1]]))
    wanted = job.options.time_column
    if wanted and wanted.lower() != "none" and not any(entry.times for entry in found):
        raise no_column(wanted, "time_column", [c.name for e in found for c in e.table.columns])
    check_channel_count(sum(len(entry.table.columns) - len(entry.times) for entry in found))
    parts = []
    for done, entry in enumerate(found):
        job.progress.report(done / len(found))
        part = probed_part(entry.table, entry.times, job)
        if part is None:
            stamps = read_stamps(entry.table, entry.times, job) if entry.times else None
            part = part_of(entry.table, entry.times, stamps, job)
        parts.append(part)
    return recording_of(_told_apart(parts, found), job)


def _told_apart(parts: list[Part], found: list[FoundTable]) -> list[Part]:
    """Put its group's path before the names of a part that shares a name with another."""
    uses = Counter(name for part in parts for name in {channel.name for channel in part.channels})
    result = []
    for part, entry in zip(parts, found, strict=True):
        if entry.group.parent and any(uses[channel.name] > 1 for channel in part.channels):
            repeated = sum(other.group.name == entry.group.name for other in found) > 1
            prefix = entry.group.path[1:] if repeated else entry.group.name
            channels = [replace(c, name=f"{prefix}/{c.name}") for c in part.channels]
            part = replace(part, channels=channels)
        result.append(part)
    return result
