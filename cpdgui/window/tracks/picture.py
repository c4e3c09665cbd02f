"""An image at the screen's resolution, onto which traces and marks are drawn as arrays."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QWidget

from core.annotations.model import Status
from core.arrays import Bools, Floats, Ints, Singles
from core.display.envelope import Columns, envelope, pending
from core.display.pyramid import Detail, Trace
from core.display.raster import COLUMNS_PER_PIXEL, stroke
from core.recording.timebase import TimeBase
from cpdgui.window.look.theme import blend, colours
from cpdgui.window.marks import Marks, Style

# The length of a dash and of a dash with its space, then the line's width.
_LINES = {Status.SUGGESTED: (5, 9, 1), Status.ACCEPTED: (1, 1, 2), Status.REJECTED: (1, 4, 1)}


class Picture:
    """Spans a widget from `start` to `stop` seconds. Positions are in the widget's own pixels."""

    def __init__(
        self, widget: QWidget, start: float, stop: float, bands: Sequence[str] = ()
    ) -> None:
        """`bands` names the channel of each of the equal tracks, from the top."""
        self._bands = bands
        self._ratio = ratio = widget.devicePixelRatioF()
        self._start, self._stop = start, stop
        self._columns: dict[TimeBase, Columns] = {}
        size = (widget.size() * ratio).expandedTo(widget.minimumSize())
        self.image = QImage(max(size.width(), 1), max(size.height(), 1), QImage.Format.Format_RGB32)
        self.image.setDevicePixelRatio(ratio)
        self._pixels = np.frombuffer(self.image.bits(), np.uint32).reshape(self.image.height(), -1)
        self.pending = np.zeros(self.image.width(), bool)

    def fill_background(self, gaps: Floats, marks: Marks, grid: list[float]) -> None:
        theme = colours()
        row = np.full(self.image.width(), QColor(theme.surface).rgb(), np.uint32)
        row[self._inside(self._x(np.array(grid)))] = QColor(theme.grid).rgb()
        # A log of short bursts is nearly all gaps; shading those too thin to see gives a bar code.
        gaps = gaps[
            (gaps[:, 1] - gaps[:, 0]) * len(row) > 3 * self._ratio * (self._stop - self._start)
        ]
        row[self._covered(gaps[:, 0], gaps[:, 1])] = QColor(theme.gap).rgb()
        self._pixels[:] = row
        for style, starts, ends in marks.by_style(self._start, self._stop):
            if style.status is not Status.REJECTED and (ends > starts).any():
                tint = blend(theme.surface, marks.colour(style), 0.14).rgb()
                covered = np.zeros(len(row), bool)
                covered[self._covered(starts, ends)] = True
                np.copyto(
                    self._pixels, np.uint32(tint), where=self._rows_of(style)[:, None] & covered
                )

    def rule(self, y: float, colour: str) -> None:
        self._pixels[min(round(y * self._ratio), len(self._pixels) - 1)] = QColor(colour).rgb()

    def columns(self, time: TimeBase) -> Columns:
        if time not in self._columns:
            count = self.image.width() * COLUMNS_PER_PIXEL
            self._columns[time] = Columns.across(time, self._start, self._stop, count)
        return self._columns[time]

    def spans(self, trace: Trace, detail: Detail) -> Singles:
        return envelope(trace, detail, self.columns(trace.channel.time))

    def mark_pending(self, trace: Trace, detail: Detail, top: float, bottom: float) -> None:
        """Stripe what is not read yet, which plain grey would pass off as a gap."""
        if trace.complete:
            return
        columns = pending(trace, detail, self.columns(trace.channel.time))
        waiting = columns.reshape(-1, COLUMNS_PER_PIXEL).all(axis=1)
        if waiting.any():
            rows = slice(round(top * self._ratio), round(bottom * self._ratio))
            ink = np.uint32(QColor(colours().border).rgb())
            np.copyto(self._pixels[rows], ink, where=self._stripes[rows] & waiting)
            self.pending |= waiting

    def widest_pending(self) -> tuple[float, float]:
        """Its left and right edges, in the widget's pixels."""
        runs = np.flatnonzero(np.diff(self.pending, prepend=False, append=False)).reshape(-1, 2)
        left, right = runs[np.argmax(np.diff(runs))] if len(runs) else (0, 0)
        return left / self._ratio, right / self._ratio

    @cached_property
    def _stripes(self) -> Bools:
        height, width = self._pixels.shape
        across = np.arange(height + width) % round(10 * self._ratio) < round(2 * self._ratio)
        return np.lib.stride_tricks.sliding_window_view(across, width)[:height]

    def draw_trace(
        self, spans: Singles, limits: tuple[float, float], top: float, bottom: float, colour: str
    ) -> None:
        low, high = limits if limits[0] < limits[1] else _around(limits[0])
        ratio, ink = self._ratio, QColor(colour).rgb()
        pen = 1.2 * ratio if bottom - top > 40 else max(0.75 * ratio, 1.0)
        stroke(self._pixels, spans, low, high, top * ratio, bottom * ratio, pen, ink)

    def draw_marks(self, marks: Marks) -> None:
        rows = np.arange(self.image.height()) / self._ratio
        for style, starts, ends in marks.by_style(self._start, self._stop):
            dash, period, width = _LINES[style.status]
            edges = np.unique(self._x(np.concatenate([starts, ends])))
            thickness = max(round(width * self._ratio), 1)
            columns = self._inside((edges[:, None] + np.arange(thickness) - thickness // 2).ravel())
            lit = np.flatnonzero((rows % period < dash) & self._rows_of(style))
            self._pixels[np.ix_(lit, columns)] = QColor(marks.colour(style)).rgb()

    def _rows_of(self, style: Style) -> Bools:
        height = self.image.height()
        if not (style.channels and self._bands):
            return np.ones(height, bool)
        own = np.array([name in style.channels for name in self._bands])
        return np.asarray(own[np.arange(height) * len(own) // height])

    def _x(self, times: Floats) -> Ints:
        width = self.image.width()
        places = (times - self._start) / (self._stop - self._start) * width
        return np.floor(np.clip(places, -9, width + 9)).astype(np.int64)

    def _inside(self, columns: Ints) -> Ints:
        return columns[(columns >= 0) & (columns < self.image.width())]

    def _covered(self, starts: Floats, ends: Floats) -> Ints:
        width = self.image.width()
        opened, closed = (
            np.bincount(np.clip(self._x(times), 0, width), minlength=width + 1)
            for times in (starts, ends)
        )
        return np.flatnonzero(np.cumsum(opened - closed)[:width])


def _around(level: float) -> tuple[float, float]:
    room = max(abs(level), 1.0)
    return level - room, level + room
