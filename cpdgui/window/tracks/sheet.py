"""What the tracks are drawn on: an image for the screen, or a figure for a file."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from core.annotations.model import Status
from core.arrays import Bools, Floats, Ints, Singles
from core.display.envelope import Columns, envelope, pending
from core.display.pyramid import Detail, Span, Trace
from core.display.raster import COLUMNS_PER_PIXEL
from core.recording.timebase import TimeBase
from cpdgui.window.document.marks import Marks, Style
from cpdgui.window.tracks.lane import Band, Lane
from cpdgui.window.widgets.theme import colours

LINES = {Status.SUGGESTED: (5, 9, 1), Status.ACCEPTED: (1, 1, 2), Status.REJECTED: (1, 4, 1)}
"""The length of a dash and of a dash with its space, then the line's width."""
TINT = 0.14


class Sheet(ABC):
    """Spans a widget from `start` to `stop` seconds. Positions are in the widget's own pixels."""

    def __init__(
        self, pixels: int, ratio: float, start: float, stop: float, bands: Sequence[Band]
    ) -> None:
        self.width = pixels
        """In device pixels, of which there are `ratio` to one of the widget's."""
        self._ratio, self._start, self._stop, self._bands = ratio, start, stop, bands
        self._columns: dict[TimeBase, Columns] = {}
        self.pending = np.zeros(pixels, bool)

    @abstractmethod
    def fill_background(self, gaps: Floats, marks: Marks, grid: list[float]) -> None: ...

    @abstractmethod
    def rule(self, y: float, colour: str) -> None: ...

    @abstractmethod
    def draw_lane(self, lane: Lane, spans: Singles, detail: Detail) -> None: ...

    @abstractmethod
    def draw_marks(self, marks: Marks) -> None: ...

    @abstractmethod
    def _stripe(self, columns: Bools, top: float, bottom: float) -> None: ...

    def columns(self, time: TimeBase) -> Columns:
        if time not in self._columns:
            count = self.width * COLUMNS_PER_PIXEL
            self._columns[time] = Columns.across(time, self._start, self._stop, count)
        return self._columns[time]

    def samples(self, trace: Trace) -> Span:
        following = self.columns(trace.channel.time).following
        return int(following[0]), int(following[-1])

    def spans(self, trace: Trace, detail: Detail) -> Singles:
        return envelope(trace, detail, self.columns(trace.channel.time))

    def mark_pending(self, trace: Trace, detail: Detail, top: float, bottom: float) -> None:
        """Stripe what is not read yet, which plain grey would pass off as a gap."""
        if trace.complete:
            return
        columns = pending(trace, detail, self.columns(trace.channel.time))
        waiting = np.asarray(columns.reshape(-1, COLUMNS_PER_PIXEL).all(axis=1))
        if waiting.any():
            self._stripe(waiting, top, bottom)
            self.pending |= waiting

    def widest_pending(self) -> tuple[float, float]:
        """Its left and right edges, in the widget's pixels."""
        runs = runs_of(self.pending)
        left, right = runs[np.argmax(np.diff(runs))] if len(runs) else (0, 0)
        return left / self._ratio, right / self._ratio

    def _wide(self, gaps: Floats) -> Floats:
        """A log of short bursts is nearly all gaps; shading the thinnest would give a bar code."""
        least = 3 * self._ratio * (self._stop - self._start) / self.width
        return np.asarray(gaps[gaps[:, 1] - gaps[:, 0] > least])

    def _x(self, times: Floats) -> Ints:
        places = (times - self._start) * (self.width / (self._stop - self._start))
        return np.floor(np.clip(places, -9, self.width + 9)).astype(np.int64)

    def _covered(self, starts: Floats, ends: Floats) -> Bools:
        opened, closed = (
            np.bincount(np.clip(self._x(times), 0, self.width), minlength=self.width + 1)
            for times in (starts, ends)
        )
        return np.asarray(np.cumsum(opened - closed)[: self.width] > 0)


def shade_of(marks: Marks, style: Style) -> str:
    """What an interval is tinted with. An unlabelled mark's grey would pass for a gap."""
    return marks.colour(style) if style.label else colours().accent


def runs_of(flags: Bools) -> Ints:
    """The start and stop of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
