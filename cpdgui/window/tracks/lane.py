"""What a track is, the rows that hold the tracks, and where each one is drawn."""

from collections.abc import Iterable
from enum import Enum, auto
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.channels.montage.model import HEART_CHAIN, UNUSED_CHAIN
from core.display.pyramid import Limits, Trace
from core.display.text import distinct_texts
from core.recording.electrodes import sites_in

EEG = "eeg"
MOST_LANES = 3
"""The height of a row of overlaid tracks."""
SPILL = 3.0
"""Lanes by which an EEG may cross its neighbours, as it would on paper."""


class TrackOrigin(Enum):
    """Whether a track is a channel as recorded, or was made from channels."""

    RECORDED = auto()
    PROCESSED = auto()
    """By a montage or a display filter."""
    STEP = auto()


class Track(NamedTuple):
    """One trace with its name, and what it was made from."""

    key: str
    title: str
    trace: Trace
    sources: tuple[str, ...]
    """The recording's channels that it is, or was made from."""
    origin: TrackOrigin
    family: str
    """Tracks of one family can have a common scale: the EEG, or others of one unit."""
    note: str = ""
    chain: tuple[str, int] | None = None
    low_pass: float | None = None
    is_centred: bool = False
    """Whether a high-pass has taken its level away."""
    name: str = ""
    """In full, as a mark names it: a channel's, or a pair's such as F7-T3."""
    colour: int | None = None
    """The number of its series colour, on an EEG page."""
    sites: frozenset[str] = frozenset()
    """Its electrodes, on an EEG page."""

    @classmethod
    def of(cls, trace: Trace) -> "Track":
        """The track of a channel as it was recorded."""
        name = trace.channel.name
        return cls(name, name, trace, (name,), TrackOrigin.RECORDED, "")

    @property
    def unit(self) -> str:
        return self.trace.channel.unit

    @property
    def is_heart(self) -> bool:
        return self.colour is not None and self.chain is not None and self.chain[0] == HEART_CHAIN

    @property
    def is_spare(self) -> bool:
        """Whether it is an electrode that the montage does not use."""
        return self.chain is not None and self.chain[0] == UNUSED_CHAIN

    def shows(self, name: str) -> bool:
        """An electrode shows on each of its pairs, and a pair on itself or on both electrodes."""
        if name == self.name or name in self.sources:
            return True
        theirs = sites_in(name) if self.sites else self.sites
        return bool(theirs) and (theirs <= self.sites or self.sites <= theirs)


class TrackRow(NamedTuple):
    """One track, or several laid over each other."""

    tracks: tuple[Track, ...]
    group: tuple[str, int] | None
    """The group's name and the number of its colour."""

    @property
    def lanes(self) -> int:
        return min(len(self.tracks) + self.tracks[0].is_heart, MOST_LANES)

    @property
    def keys(self) -> list[str]:
        return [track.key for track in self.tracks]


class Band(NamedTuple):
    """A row on the screen. The first and the last may reach beyond it."""

    row: TrackRow
    top: float
    bottom: float

    def shows(self, channels: tuple[str, ...]) -> bool:
        return any(track.shows(name) for track in self.row.tracks for name in channels)


class Lane(NamedTuple):
    """A track as it is drawn now: its place, scale and colour."""

    track: Track
    top: float
    bottom: float
    limits: Limits | None
    """The trace's stored values at the lane's edges."""
    ink: str
    spill: float = 0.0
    head: float = 0.0
    """The height kept free at its top for a legend."""
    gain: float = 1.0
    fixed: bool = False
    """Whether its range was set, alone or in common with other tracks."""
    negative_up: bool = False
    """As for the EEG on its page, where it has the page's sensitivity unless it is `fixed`."""

    @property
    def trace(self) -> Trace:
        return self.track.trace

    @property
    def source(self) -> str:
        return self.track.sources[0]

    @property
    def inner(self) -> tuple[float, float]:
        """The y of the scale's top and bottom."""
        return inner_of(self.top, self.bottom, self.head)

    @property
    def _ends(self) -> tuple[float, float]:
        """The y of the scale's highest value and of its lowest."""
        top, bottom = self.inner
        return (bottom, top) if self.negative_up else (top, bottom)

    def y_of(self, stored: Floats) -> Floats:
        top, bottom = self._ends
        low, high = self.limits or (0, 0)
        share = (stored - low) / (high - low) if high > low else 0 * stored + 0.5
        share = np.minimum(np.maximum(share, -self.spill), 1 + self.spill)
        return np.asarray(bottom - share * (bottom - top))

    def y_at(self, stored: float) -> float:
        """As `y_of`, and far quicker for one value."""
        (top, bottom), (low, high) = self._ends, self.limits or (0, 0)
        share = (stored - low) / (high - low) if high > low else 0.5
        return bottom - min(max(share, -self.spill), 1 + self.spill) * (bottom - top)

    def value_at(self, y: float) -> float:
        """The value at a height, in the channel's unit."""
        (top, bottom), low = self._ends, self.limits[0] if self.limits else 0.0
        return self.trace.value(low) + (bottom - y) / (bottom - top) * self.range

    def height_of(self, value: float) -> float:
        """The y of a value in the channel's unit, also beyond the scale."""
        top, bottom = self._ends
        share = (value - self.value_at(bottom)) / self.range if self.range else 0.5
        return bottom - share * (bottom - top)

    @property
    def range(self) -> float:
        """From the bottom of the scale to its top, in the channel's unit."""
        return (self.limits[1] - self.limits[0]) * self.trace.spread if self.limits else 0.0

    @property
    def limit_texts(self) -> tuple[str, ...]:
        """The scale's bottom and top in the channel's unit, or just one if they are equal."""
        if self.limits is None:
            return ()
        values = [self.trace.value(each) for each in self.limits]
        # Zero does not come back exactly from single precision, least of all far from the centre.
        least = max(1e-6 * self.range, 2e-7 * abs(self.trace.centre))
        low, high = distinct_texts(*(each * (abs(each) > least) for each in values))
        return (low,) if low == high else (low, high)

    @property
    def scale_text(self) -> str:
        return f"{' to '.join(self.limit_texts)} {self.track.unit}".strip() if self.limits else ""


def inner_of(top: float, bottom: float, head: float) -> tuple[float, float]:
    padding = min((bottom - top) * 0.08, 8)
    return top + head + padding + 0.5, bottom - padding


def in_rows(lanes: Iterable[Lane]) -> list[list[Lane]]:
    """The lanes from the top, with those that are overlaid together."""
    return [list(row) for _, row in groupby(lanes, attrgetter("top"))]
