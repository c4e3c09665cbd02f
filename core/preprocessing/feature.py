"""A feature is a channel that is computed from other channels when it is read."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.jit.compiled import watched_progress
from core.recording.model import Channel, SampleReader

PIECE = 1 << 16
"""Samples of one channel read at once."""
LARGEST = 1e100
"""Anything larger is a logger's code for "no value", and its square would overflow a sum."""
_MOST_SHARED = 1 << 23
"""Values kept while features that are computed together are read in turn."""

Compute = Callable[[int, int], Floats]
"""Gives the points from a start up to a stop: one row, or a row for each of several features."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Feature(Channel):
    """A channel that is computed from others when it is read.

    Like a sample, a point stands for the time from its own to that of the next point.
    A change before a point therefore lies at the point's time, however long its window is.
    """

    sources: tuple[str, ...]
    """The recording's channels that it comes from."""
    middle: float = 0.0
    """Seconds from a point's time to the middle of the samples behind it, where it is drawn."""
    effort: float = 1.0
    """Samples of the recording handled for each point; 1 once the points are in memory."""
    margin: float = 0.0
    """Samples of the recording handled on each side of any read."""

    @classmethod
    def of(cls, channel: Channel) -> Feature:
        fields = channel.name, channel.unit, channel.time, channel.reader
        return cls(*fields, sources=(channel.name,))

    @property
    def piece(self) -> int:
        """Points to read at once: quick to compute, yet long beside the margins."""
        return math.ceil(max(PIECE, 4 * self.margin) / self.effort)

    def padded(self, start: int, stop: int) -> Floats:
        """A fresh array, NaN beyond either end and for every value that cannot be used."""
        values = np.empty(stop - start)
        first, last = max(start, 0), min(stop, self.size)
        values[: first - start] = values[last - start :] = np.nan
        for low in range(first, last, self.piece):
            watched_progress().check()
            high = min(low + self.piece, last)
            part = values[low - start : high - start]
            part[:] = self.read(low, high)
            if not -LARGEST <= part.min() <= part.max() <= LARGEST:
                part[np.abs(part) > LARGEST] = np.nan
        return values

    def mapped(
        self, label: str, compute: Compute, margin: int = 0, unit: str | None = None
    ) -> Feature:
        """A feature on the same times, for which `compute` reads `margin` points further."""
        output = replace(
            self,
            name=f"{self.name} {label}",
            unit=self.unit if unit is None else unit,
            margin=self.margin + margin * self.effort,
        )
        return computed([output], compute)[0]


def computed(outputs: Sequence[Feature], compute: Compute) -> list[Feature]:
    """The outputs, which share their times, with the rows of `compute` as their values."""
    piece, width = outputs[0].piece, len(outputs)
    latest: tuple[int, int, Floats] | None = None

    def table(start: int, stop: int, rows: slice) -> Floats:
        parts = []
        for first in range(start, stop, piece):
            watched_progress().check()
            part = compute(first, min(first + piece, stop)).reshape(width, -1)[rows]
            parts.append(part if len(part) == width else part.copy())
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def reader(row: int) -> SampleReader:
        def read(start: int, stop: int) -> Floats:
            nonlocal latest
            if width * (stop - start) > _MOST_SHARED:
                return np.asarray(table(start, stop, slice(row, row + 1))[0])
            known = latest
            if known is None or known[:2] != (start, stop):
                known = start, stop, table(start, stop, slice(None))
            # Rows are read in order, so nothing needs to be kept after the last.
            latest = known if row < width - 1 else None
            return np.asarray(known[2][row])

        return read

    return [replace(output, reader=reader(row)) for row, output in enumerate(outputs)]


def piece_for(channels: Sequence[Channel]) -> int:
    """Samples of each to read before the next, so that all move through the file together."""
    return min(channel.piece if isinstance(channel, Feature) else PIECE for channel in channels)
