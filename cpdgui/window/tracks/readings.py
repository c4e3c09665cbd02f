"""The values at one time, for the status bar and the crosshair."""

import math
from typing import NamedTuple

from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.display.raster import COLUMNS_PER_PIXEL
from core.display.text import distinct_texts, value_text
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.captions import draw_axis_tag, draw_tag, tag_size
from cpdgui.window.tracks.drawing.frame import Frame
from cpdgui.window.tracks.lane import Lane


class Reading(NamedTuple):
    """A track's value as text, and its y if it is one sample's."""

    text: str
    y: float | None = None


def reading(canvas: Canvas, lane: Lane, time: float, digits: int) -> Reading | None:
    """The nearest sample's value, or the range in that pixel where only the pyramid is at hand."""
    trace, channel, detail = lane.trace, lane.trace.channel, canvas.details.of(lane.trace)
    index = channel.time.nearest(time)
    reach = max(canvas.view.span / 200, 5 * channel.time.period)
    if abs(channel.time.time_at(index) - time) > reach:
        return None
    if detail.covers(index, index + 1):
        stored = detail.values[index - detail.first :][:1].astype(float)
        value = trace.value(float(stored[0]))
        if math.isnan(value):
            return Reading("missing")
        if channel.states and 0 <= round(value) < len(channel.states):
            return Reading(channel.states[round(value)], float(lane.y_of(stored)[0]))
        # Zero does not come back exactly from single precision.
        value *= abs(value) > 1e-6 * abs(trace.centre)
        text = f"{value_text(value, digits)} {channel.unit}".rstrip()
        return Reading(text, float(lane.y_of(stored)[0]))
    frame = canvas.painted
    pixel = int(min(max(frame.x_of(time) * frame.ratio, 0), frame.device_width - 1))
    low, high = frame.spans(trace, detail)[:, pixel * COLUMNS_PER_PIXEL :][:, :COLUMNS_PER_PIXEL]
    if low.min() > high.max():
        return None
    ends = distinct_texts(trace.value(float(low.min())), trace.value(float(high.max())))
    return Reading(f"{' to '.join(dict.fromkeys(ends))} {channel.unit}".rstrip())


def readout(canvas: Canvas) -> str:
    """The time at the pointer, and the values of the lane under it."""
    if (time := canvas.pointer.time) is None:
        return ""
    time = canvas.document.on_sample(time)
    parts = [canvas.document.time_text.moment(time)]
    if canvas.pointer_y is not None:
        for lane in canvas.lanes_at(canvas.pointer_y):
            if found := reading(canvas, lane, time, 6):
                parts.append(f"{lane.track.title}: {found.text}")
    return "    ".join(parts)


class Crosshair(QObject):
    """A line at the pointer with every track's value. Go to time leaves one where it arrived."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.on = False
        self.pinned: float | None = None
        canvas.overlays.append(self._paint)
        canvas.axis.overlays.append(self._paint_times)
        canvas.pointer.moved.connect(self._follow)

    def switch(self, on: bool) -> None:
        self.on = on
        self._update()

    def pin(self, time: float | None) -> None:
        self.pinned = time
        self._update()

    def _follow(self) -> None:
        if self.on:
            self._update()

    def _update(self) -> None:
        self._canvas.update()
        self._canvas.axis.update()

    def _times(self, frame: Frame) -> list[float]:
        """Where it has a line: the pinned time, then the pointer's."""
        canvas, times = self._canvas, [self.pinned]
        if self.on and canvas.pointer.time is not None:
            times.append(canvas.document.on_sample(canvas.pointer.time))
        seen = (time for time in times if time is not None and frame.start <= time <= frame.stop)
        return [] if frame.exported else list(seen)

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        canvas, times = self._canvas, self._times(frame)
        for time in times:
            line = QRectF(round(frame.x_of(time)), 0, 1, frame.height)
            painter.fillRect(line, QColor(frame.theme.accent))
        if times and self.on and canvas.pointer.time is not None:
            if canvas.pointer_y is not None:
                painter.setPen(QPen(QColor(frame.theme.muted), 1, Qt.PenStyle.DotLine))
                painter.drawLine(0, int(canvas.pointer_y), frame.width, int(canvas.pointer_y))
            self._draw_values(painter, frame, canvas.document.on_sample(canvas.pointer.time))

    def _paint_times(self, painter: QPainter, frame: Frame) -> None:
        for time in self._times(frame):
            draw_axis_tag(painter, frame, time, self._canvas.document.time_text.brief(time))

    def _draw_values(self, painter: QPainter, frame: Frame, time: float) -> None:
        canvas = self._canvas
        x, free_from = canvas.x_of(time), -math.inf
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for lane in canvas.lanes:
            if not lane.limits or not (found := reading(canvas, lane, time, 4)):
                continue
            if found.y is not None:
                painter.setPen(QPen(QColor(lane.ink), 6, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoint(QPointF(x, found.y))
            sharing = len(canvas.lanes_at((lane.top + lane.bottom) / 2))
            text = found.text if sharing == 1 else f"{lane.track.title}: {found.text}"
            area = tag_size(painter, text)
            top = max((lane.top + lane.bottom - sharing * area.height()) / 2, free_from)
            top = max(top, lane.top) if sharing > 1 else top
            if top + area.height() / 2 <= lane.bottom - 2:
                area.moveTo(x + 8 if x <= canvas.width() * 0.75 else x - 8 - area.width(), top)
                draw_tag(painter, frame, area, text)
                painter.fillRect(QRectF(area.left(), top, 2, area.height()), QColor(lane.ink))
                free_from = area.bottom()
