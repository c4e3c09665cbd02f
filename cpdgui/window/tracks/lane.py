"""What a track is, the rows that hold the tracks, and where each one is drawn."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from core.annotations.model import Annotation
from core.arrays import Floats
from core.display.pyramid import Limits, Trace

EEG = "eeg"
MOST_LANES = 3
"""The height of a row of overlaid tracks."""
SPILL = 1.5
"""Lanes by which a magnified EEG may cross its neighbours, as it would on paper."""


class Origin(Enum):
    RECORDED = auto()
    PROCESSED = auto()
    """By a montage or a display filter."""
    STEP = auto()


class Track(NamedTuple):
    key: str
    title: str
    trace: Trace
    sources: tuple[str, ...]
    """The recording's channels that it is, or was made from."""
    origin: Origin
    family: str
    """Tracks of one family can have a common scale: the EEG, or others of one unit."""
    note: str = ""
    chain: tuple[str, int] | None = None
    low_pass: float | None = None

    @property
    def unit(self) -> str:
        return self.trace.channel.unit


class Row(NamedTuple):
    """One track, or several laid over each other."""

    tracks: tuple[Track, ...]
    group: tuple[str, int] | None
    """Its name and the number of its colour."""

    @property
    def lanes(self) -> int:
        return min(len(self.tracks), MOST_LANES)

    @property
    def keys(self) -> list[str]:
        return [track.key for track in self.tracks]


class Band(NamedTuple):
    """A row on the screen. The first and the last may reach beyond it."""

    row: Row
    top: float
    bottom: float

    def shows(self, channels: tuple[str, ...]) -> bool:
        return any(name in channels for track in self.row.tracks for name in track.sources)


class Lane(NamedTuple):
    track: Track
    top: float
    bottom: float
    limits: Limits | None
    """The trace's stored values at the lane's edges."""
    ink: str
    spill: float = 0.0

    @property
    def trace(self) -> Trace:
        return self.track.trace

    @property
    def sources(self) -> tuple[str, ...]:
        return self.track.sources

    @property
    def source(self) -> str:
        return self.track.sources[0]

    @property
    def inner(self) -> tuple[float, float]:
        padding = min((self.bottom - self.top) * 0.08, 8)
        return self.top + padding + 0.5, self.bottom - padding

    def shows(self, mark: Annotation) -> bool:
        return not mark.limited or any(name in mark.channels for name in self.sources)

    def y_of(self, stored: Floats) -> Floats:
        top, bottom = self.inner
        low, high = self.limits or (0, 0)
        share = (stored - low) / (high - low) if high > low else 0 * stored + 0.5
        share = np.minimum(np.maximum(share, -self.spill), 1 + self.spill)
        return np.asarray(bottom - share * (bottom - top))

    def share_at(self, y: float) -> float:
        """0 at the bottom of the scale and 1 at its top."""
        top, bottom = self.inner
        return (bottom - y) / (bottom - top)

    @property
    def range(self) -> float:
        """From the bottom of the scale to its top, in the channel's unit."""
        return (self.limits[1] - self.limits[0]) * self.trace.spread if self.limits else 0.0
