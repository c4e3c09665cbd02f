"""The tracks as lines and shapes, for a file that can be scaled and edited."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen

from core.annotations.model import Status
from core.arrays import Bools, Floats, Singles
from core.display.pyramid import Detail
from core.display.raster import COLUMNS_PER_PIXEL
from cpdgui.window.document.marks import Marks
from cpdgui.window.tracks.lane import Band, Lane
from cpdgui.window.tracks.mark_ticks import TICK_HEIGHT, crowd_ticks
from cpdgui.window.tracks.sheet import LINES, TINT, Sheet, runs_of, shade_of
from cpdgui.window.widgets.theme import blend, colours

_MOST_SAMPLES_A_PIXEL = 4
"""Denser traces are drawn as their outline, which looks the same and keeps the file small."""
_POINTS_IN_A_STROKE = 200
"""Qt takes far longer over one long smoothed line than over its parts."""


class Figure(Sheet):
    def __init__(
        self, painter: QPainter, size: QSize, start: float, stop: float, bands: Sequence[Band]
    ) -> None:
        super().__init__(size.width(), 1.0, start, stop, bands)
        self._painter, self._height = painter, size.height()

    def fill_background(self, gaps: Floats, marks: Marks, grid: list[float]) -> None:
        theme, painter = colours(), self._painter
        painter.fillRect(0, 0, self.width, self._height, QColor(theme.surface))
        for x in self._x(np.array(grid)).tolist():
            painter.fillRect(x, 0, 1, self._height, QColor(theme.grid))
        self._fill(self._covered(*self._wide(gaps).T), 0, self._height, QBrush(theme.gap))
        for style, starts, ends in marks.by_style(self._start, self._stop):
            if style.status is not Status.REJECTED:
                tint = QBrush(blend(theme.surface, shade_of(marks, style), TINT))
                for top, bottom in self._reaches(style.channels):
                    self._fill(self._covered(starts, ends), top, bottom, tint)

    def rule(self, y: float, colour: str) -> None:
        if 0 < y < self._height:
            self._painter.fillRect(0, round(y), self.width, 1, QColor(colour))

    def draw_lane(self, lane: Lane, spans: Singles, detail: Detail) -> None:
        time, (first, last) = lane.trace.channel.time, self.samples(lane.trace)
        first, last = max(first - 1, 0), min(last + 1, time.size)
        self._painter.save()
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pen = QPen(QColor(lane.ink), 1.1 if lane.bottom - lane.top > 40 else 0.75)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        self._painter.setPen(pen)
        if detail.covers(first, last) and last - first <= _MOST_SAMPLES_A_PIXEL * self.width:
            x = (time.times(first, last) - self._start) * self.width / (self._stop - self._start)
            y = lane.y_of(detail.values[first - detail.first : last - detail.first].astype(float))
            gaps = time.gap_ends[(time.gap_ends > first) & (time.gap_ends < last)] - first
            self._line(np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan))
        else:
            self._outline(lane, spans)
        self._painter.restore()

    def draw_marks(self, marks: Marks) -> None:
        if (ticks := crowd_ticks(marks, self._start, self._stop, self.width, 6)) is not None:
            for ink in np.unique(ticks[ticks > 0]).tolist():
                self._fill(ticks == ink, 0, TICK_HEIGHT, QBrush(QColor(ink)))
            return
        for style, starts, ends in marks.by_style(self._start, self._stop):
            dash, period, width = LINES[style.status]
            pen = QPen(QColor(marks.colour(style)), width, c=Qt.PenCapStyle.FlatCap)
            if dash < period:
                pen.setDashPattern([dash, period - dash])
            self._painter.setPen(pen)
            places = np.unique(self._x(np.concatenate([starts, ends])))
            places = (places[(places >= 0) & (places <= self.width)] + width % 2 / 2).tolist()
            for top, bottom in self._reaches(style.channels):
                self._painter.drawLines([QLineF(x, top, x, bottom) for x in places])

    def _line(self, x: Floats, y: Floats) -> None:
        for first, last in runs_of(np.isfinite(y)).tolist():
            if last - first == 1:
                self._painter.drawLine(QLineF(x[first] - 0.3, y[first], x[first] + 0.3, y[first]))
            for start in range(first, last - 1, _POINTS_IN_A_STROKE):
                part = slice(start, min(start + _POINTS_IN_A_STROKE + 1, last))
                self._painter.drawPath(_path(x[part], y[part]))

    def _outline(self, lane: Lane, spans: Singles) -> None:
        low, high = spans.astype(float).reshape(2, -1, COLUMNS_PER_PIXEL)
        low, high = low.min(axis=1), high.max(axis=1)
        for first, last in runs_of(low <= high).tolist():
            x = np.r_[first, np.arange(first, last) + 0.5, last]
            upper, lower = (np.pad(lane.y_of(each[first:last]), 1, "edge") for each in (high, low))
            outline = _path(np.r_[x, x[::-1]], np.r_[upper - 0.45, lower[::-1] + 0.45])
            self._painter.fillPath(outline, QColor(lane.ink))

    def _stripe(self, columns: Bools, top: float, bottom: float) -> None:
        self._fill(columns, top, bottom, QBrush(colours().border, Qt.BrushStyle.BDiagPattern))

    def _fill(self, columns: Bools, top: float, bottom: float, brush: QBrush) -> None:
        for left, right in runs_of(columns).tolist():
            self._painter.fillRect(QRectF(left, top, right - left, bottom - top), brush)

    def _reaches(self, channels: tuple[str, ...]) -> list[tuple[float, float]]:
        if not channels:
            return [(0, self._height)]
        return [(band.top, band.bottom) for band in self._bands if band.shows(channels)]


def _path(x: Floats, y: Floats) -> QPainterPath:
    path: QPainterPath = pg.arrayToQPath(x, y, finiteCheck=False)
    return path
