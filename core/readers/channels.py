"""The last step for every format: unique names, the chosen columns, and roles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.errors import CpdError, set_option
from core.readers import limits
from core.readers.job import Job, listed
from core.readers.names import is_label_name, is_unit, unique
from core.recording.model import Channel, Recording, Role

MOST_STATES = 64
_PROBE = 2048
_PIECE = 2**16
_LONGEST_SCAN = 2**22


def finish(recording: Recording, job: Job) -> Recording:
    """The recording with unique names, only the chosen channels, and their roles."""
    check_channel_count(len(recording.channels))
    channels = named_uniquely(recording.channels)
    if job.options.columns:
        unchosen = (each for each in channels if each.name not in job.options.columns)
        recording = replace(recording, unchosen=tuple(unchosen))
        channels = _chosen(channels, job.options.columns)
    channels = [_marked_if_empty(channel, job) for channel in channels]
    if not job.options.columns:
        channels = _with_labels_marked(channels)
    if not any(channel.role is Role.SIGNAL for channel in channels):
        raise CpdError(
            "it has no channel with numbers in it; choose a file with measured values, "
            "or check the import options."
        )
    return replace(recording, channels=tuple(channels))


def named_uniquely(channels: Sequence[Channel]) -> list[Channel]:
    names = unique(channel.name for channel in channels)
    return [replace(channel, name=name) for channel, name in zip(channels, names, strict=True)]


def check_channel_count(count: int) -> None:
    if count > limits.CHANNELS:
        raise CpdError(
            f"it has {count:,} channels, over the limit of {limits.CHANNELS:,}; "
            "export fewer, with one column for each."
        )


def _chosen(channels: list[Channel], wanted: list[str]) -> list[Channel]:
    by_name = {channel.name: channel for channel in channels}
    if absent := [name for name in wanted if name not in by_name]:
        remedy = set_option("columns", f"to some of {listed(list(by_name), 12)}")
        raise CpdError(f"it has no channel {listed(absent)}", remedy)
    return [replace(by_name[name], role=Role.SIGNAL) for name in dict.fromkeys(wanted)]


def _marked_if_empty(channel: Channel, job: Job) -> Channel:
    job.progress.check()
    if channel.role is Role.EMPTY or not np.isnan(channel.read(0, 16)).all():
        return channel
    # Proving a very long lazy channel empty would read the whole file before the first view.
    if channel.size > _LONGEST_SCAN:
        return channel
    for start in range(0, channel.size, _PIECE):
        job.progress.check()
        if not np.isnan(channel.read(start, start + _PIECE)).all():
            return channel
    return replace(channel, role=Role.EMPTY)


def _with_labels_marked(channels: list[Channel]) -> list[Channel]:
    marked = [replace(c, role=Role.LABEL) if _is_label(c) else c for c in channels]
    if any(channel.role is Role.SIGNAL for channel in marked):
        return marked
    # With nothing else to look at, numeric states are the signal.
    return [
        replace(c, role=Role.SIGNAL) if c.role is Role.LABEL and not c.states else c for c in marked
    ]


def _is_label(channel: Channel) -> bool:
    if channel.role is not Role.SIGNAL or is_unit(channel.unit) or not is_label_name(channel.name):
        return False
    starts = np.unique(np.linspace(0, max(channel.size - _PROBE, 0), 8).astype(int))
    values = np.concatenate([channel.read(start, start + _PROBE) for start in starts])
    states = np.unique(values[~np.isnan(values)])
    return len(states) <= MOST_STATES and bool(np.all(states == np.round(states)))
