"""An image at the screen's resolution, onto which traces and marks are drawn as arrays."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QWidget

from core.annotations.model import Status
from core.arrays import Bools, Floats, Ints, Singles
from core.display.pyramid import Detail, Limits
from core.display.raster import Pixels, stroke
from cpdgui.window.document.marks import Marks
from cpdgui.window.tracks.lane import Band, Lane
from cpdgui.window.tracks.mark_ticks import TICK_HEIGHT, crowd_ticks
from cpdgui.window.tracks.sheet import LINES, TINT, Sheet, shade_of
from cpdgui.window.widgets.theme import blend, colours

_FEW_COLUMNS = 0.05
"""Up to this share of them, setting single columns is quicker than passing over the image."""


class Picture(Sheet):
    def __init__(
        self, widget: QWidget, start: float, stop: float, bands: Sequence[Band] = ()
    ) -> None:
        ratio = widget.devicePixelRatioF()
        size = (widget.size() * ratio).expandedTo(widget.minimumSize())
        self.image = QImage(max(size.width(), 1), max(size.height(), 1), QImage.Format.Format_RGB32)
        self.image.setDevicePixelRatio(ratio)
        super().__init__(self.image.width(), ratio, start, stop, bands)
        self._pixels = np.frombuffer(self.image.bits(), np.uint32).reshape(self.image.height(), -1)

    def fill_background(self, gaps: Floats, marks: Marks, grid: list[float]) -> None:
        theme = colours()
        row = np.full(self.width, _rgb(theme.surface), np.uint32)
        row[self._inside(self._x(np.array(grid)))] = _rgb(theme.grid)
        if len(gaps := self._wide(gaps)):
            row[self._covered(gaps[:, 0], gaps[:, 1])] = _rgb(theme.gap)
        tints: dict[tuple[str, ...], Pixels] = {(): row}
        pixel = (self._stop - self._start) / self.width
        for style, starts, ends in marks.by_style(self._start, self._stop, pixel):
            if style.status is not Status.REJECTED:
                own = tints.setdefault(style.channels, np.zeros(self.width, np.uint32))
                own[self._covered(starts, ends)] = _tint(theme.surface, shade_of(marks, style))
        self._pixels[:] = tints.pop(())
        for channels, inks in tints.items():
            for rows in self._rows_of(channels):
                self._paint(rows, inks)

    def copy_from(self, other: "Picture") -> None:
        self._pixels[:] = other._pixels

    def rule(self, y: float, colour: str) -> None:
        if 0 < (row := round(y * self._ratio)) < len(self._pixels):
            self._pixels[row] = _rgb(colour)

    def draw_lane(self, lane: Lane, spans: Singles, detail: Detail) -> None:
        assert lane.limits
        self.draw_trace(spans, lane.limits, *lane.inner, lane.ink, lane.spill)

    def draw_trace(
        self,
        spans: Singles,
        limits: Limits,
        top: float,
        bottom: float,
        colour: str,
        spill: float = 0.0,
    ) -> None:
        low, high = limits if limits[0] < limits[1] else _around(limits[0])
        ratio = self._ratio
        pen = 1.2 * ratio if bottom - top > 40 else max(0.75 * ratio, 1.0)
        more, further = spill * (high - low), spill * (bottom - top)
        rows = (top - further) * ratio, (bottom + further) * ratio
        stroke(self._pixels, spans, low - more, high + more, *rows, pen, _rgb(colour))

    def draw_marks(self, marks: Marks) -> None:
        """All labels of a status go into one row of colours, which is then copied down once."""
        ticks = crowd_ticks(marks, self._start, self._stop, self.width, 6 * self._ratio)
        if ticks is not None:
            self._paint(slice(0, round(TICK_HEIGHT * self._ratio)), ticks)
            return
        lines: dict[tuple[Status, tuple[str, ...]], Pixels] = {}
        seen, styles = marks.in_drawing_order(self._start, self._stop), marks.styles
        edges = self._x(np.column_stack([marks.starts[seen], marks.ends[seen]])).tolist()
        for number, columns in zip(marks.style[seen].tolist(), edges, strict=True):
            style = styles[number]
            thickness = max(round(LINES[style.status][2] * self._ratio), 1)
            if (inks := lines.get(kind := (style.status, style.channels))) is None:
                inks = lines[kind] = np.zeros(self.width, np.uint32)
            for column in set(columns):
                left = column - thickness // 2
                inks[max(left, 0) : max(left + thickness, 0)] = _rgb(marks.colour(style))
        for (status, channels), inks in lines.items():
            dash, period = (max(round(each * self._ratio), 1) for each in LINES[status][:2])
            for rows in self._rows_of(channels):
                for phase in range(dash) if dash < period else ():
                    first = rows.start + (phase - rows.start) % period
                    self._paint(slice(first, rows.stop, period), inks)
                if dash == period:
                    self._paint(rows, inks)

    def _paint(self, rows: slice, inks: Pixels) -> None:
        """Give the rows these colours, except where one is 0."""
        part, lit = self._pixels[rows], np.flatnonzero(inks)
        if len(lit) < _FEW_COLUMNS * len(inks):
            part[:, lit] = inks[lit]
        else:
            part &= np.where(inks, np.uint32(0), np.uint32(0xFFFFFFFF))
            part |= inks

    def _stripe(self, columns: Bools, top: float, bottom: float) -> None:
        rows, ink = self._rows(top, bottom), np.uint32(_rgb(colours().border))
        np.copyto(self._pixels[rows], ink, where=self._stripes[rows] & columns)

    @cached_property
    def _stripes(self) -> Bools:
        height, width = self._pixels.shape
        across = np.arange(height + width) % round(10 * self._ratio) < round(2 * self._ratio)
        return np.lib.stride_tricks.sliding_window_view(across, width)[:height]

    def _rows(self, top: float, bottom: float) -> slice:
        return slice(max(round(top * self._ratio), 0), max(round(bottom * self._ratio), 0))

    def _rows_of(self, channels: tuple[str, ...]) -> Iterator[slice]:
        if channels and self._bands:
            yield from (self._rows(b.top, b.bottom) for b in self._bands if b.shows(channels))
        else:
            yield slice(0, len(self._pixels))

    def _inside(self, columns: Ints) -> Ints:
        return columns[(columns >= 0) & (columns < self.width)]


@lru_cache(256)
def _rgb(colour: str) -> int:
    return QColor(colour).rgb()


@lru_cache(256)
def _tint(surface: str, colour: str) -> int:
    return blend(surface, colour, TINT).rgb()


def _around(level: float) -> Limits:
    room = max(abs(level), 1.0)
    return level - room, level + room
