"""Reads a bounded number of one channel's samples on both sides of a change."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.preprocessing.feature import LARGEST
from core.recording.model import Channel

_FAR_PIECES = 8


@dataclass(frozen=True)
class Place:
    """A change and the ends of the segments beside it, in seconds."""

    start: float
    time: float
    end: float


@dataclass(frozen=True, eq=False)
class Sides:
    """One channel's samples before and after a change."""

    channel: Channel
    times: Floats
    values: Floats
    """Without missing values."""
    split: int
    """How many come before the change."""
    whole: bool
    """Whether both segments were read to their ends."""

    @property
    def shorter(self) -> int:
        return min(self.split, len(self.values) - self.split)


def read_sides(channel: Channel, place: Place, most: int) -> Sides:
    """Read up to `most` samples on each side: half next to the change, the rest in pieces."""
    start, split, stop = channel.time.index_from([place.start, place.time, place.end]).tolist()
    if whole := max(split - start, stop - split) <= most:
        spans = [(start, stop)]
    else:
        spans = [(split - far, split - near) for near, far in _pieces(split - start, most)[::-1]]
        spans += [(split + near, split + far) for near, far in _pieces(stop - split, most)]
    values = np.concatenate([channel.read(*span) for span in spans])
    indices = np.concatenate([np.arange(*span) for span in spans])
    if not (present := np.abs(values) <= LARGEST).all():
        values, indices = values[present], indices[present]
    return Sides(
        channel, channel.time.time_at(indices), values, int(indices.searchsorted(split)), whole
    )


def _pieces(length: int, most: int) -> list[tuple[int, int]]:
    """As distances from the change."""
    if length <= most:
        return [(0, length)]
    near = most // 2
    size = near // _FAR_PIECES
    ends = (near + (length - near) * (piece + 1) // _FAR_PIECES for piece in range(_FAR_PIECES))
    return [(0, near), *((end - size, end) for end in ends)]
