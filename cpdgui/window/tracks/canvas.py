"""The stacked tracks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen

from core.annotations.model import Annotation, Status
from core.arrays import Floats, Singles
from core.display.pyramid import Trace
from core.display.text import value_text
from core.display.ticks import Tick, time_ticks
from cpdgui.window.document import Document
from cpdgui.window.look.theme import colours
from cpdgui.window.tracks.details import Details
from cpdgui.window.tracks.picture import Picture
from cpdgui.window.tracks.strip import Pointer, Strip

_MOST_PINNED = 6
"""Envelope columns."""
DOT_SPACING = 9
"""Samples at least this many pixels apart are drawn as dots too."""
PENDING_NOTE = "Not read yet"


class Lane(NamedTuple):
    trace: Trace
    source: str
    """The recording's channel that the trace is, or was made from."""
    top: float
    bottom: float
    limits: tuple[float, float] | None

    @property
    def inner(self) -> tuple[float, float]:
        padding = min((self.bottom - self.top) * 0.08, 8)
        return self.top + padding + 0.5, self.bottom - padding

    def y_of(self, stored: Floats) -> Floats:
        top, bottom = self.inner
        low, high = self.limits or (0, 0)
        share = (stored - low) / (high - low) if high > low else 0 * stored + 0.5
        return np.asarray(bottom - np.clip(share, 0, 1) * (bottom - top))


class Canvas(Strip):
    """Traces and marks are rasterised once for each view; the pointer only adds highlights."""

    lanes_changed = Signal()

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document, pointer)
        self.lanes: list[Lane] = []
        self.fit_to_view = False
        self.overlays: list[Callable[[QPainter], None]] = []
        self._traces: list[tuple[Trace, str]] = []
        self._gaps = document.recording.time.gaps
        self._picture: Picture | None = None
        self._drawn_for: object = None
        self._pointer_y: float | None = None
        self._details = Details(document)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Tracks")
        self.setMinimumSize(200, 120)
        for signal in (document.marks_changed, document.time_text_changed, self._details.loaded):
            signal.connect(self.redraw)
        document.traces_changed.connect(self.redraw)

    def show_traces(self, traces: list[tuple[Trace, str]]) -> None:
        self._traces = traces
        self.redraw()

    def redraw(self) -> None:
        self._drawn_for = None
        self.update()

    def ticks(self) -> list[Tick]:
        most = self.width() // (self.fontMetrics().horizontalAdvance("0") * 11)
        return time_ticks(self.document.time_text, self.view.start, self.view.stop, most)

    def reading(self, time: float) -> str:
        """The value under the pointer, where the samples are at hand."""
        for lane in self.lanes if self._pointer_y is not None and self.underMouse() else ():
            if lane.top <= (self._pointer_y or 0) < lane.bottom:
                channel, detail = lane.trace.channel, self._details.of(lane.trace)
                index = channel.time.nearest(time)
                near = max(self.view.span / 200, 5 * channel.time.period)
                if (
                    detail.covers(index, index + 1)
                    and abs(channel.time.time_at(index) - time) < near
                ):
                    value = lane.trace.value(float(detail.values[index - detail.first]))
                    return f"{channel.name}: {value_text(value, 6)} {channel.unit}".rstrip()
        return ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for lane in self.lanes:
            if lane.top <= event.position().y() < lane.bottom:
                self.document.focused_channel = lane.trace.channel
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer_y = event.position().y()
        super().mouseMoveEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        state = (self.view.start, self.view.stop, self.size(), self.devicePixelRatioF(), colours())
        if state != self._drawn_for or self._picture is None:
            self._drawn_for = state
            self._picture = self._rasterise()
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._picture.image)
            self._draw_dots(painter)
            self._draw_notes(painter)
            for overlay in self.overlays:
                painter.save()
                overlay(painter)
                painter.restore()
            self._draw_highlights(painter)

    def _rasterise(self) -> Picture:
        document, theme = self.document, colours()
        picture = Picture(self, self.view.start, self.view.stop, [name for _, name in self._traces])
        picture.fill_background(self._gaps, document.marks, [tick.time for tick in self.ticks()])
        height = self.height() / max(len(self._traces), 1)
        used, lanes, needs = set(document.used), [], []
        for number, (trace, source) in enumerate(self._traces):
            spans = picture.spans(trace, self._details.of(trace))
            limits = ((self.fit_to_view or not trace.limits) and _extent(spans)) or _widened(
                trace.limits, spans
            )
            lane = Lane(trace, source, number * height, (number + 1) * height, limits)
            picture.mark_pending(trace, self._details.of(trace), lane.top, lane.bottom)
            if number and height >= 18:
                picture.rule(lane.top, theme.border)
            if limits:
                colour = theme.trace if source in used else theme.unused_trace
                if trace is not document.traces[source]:
                    colour = theme.derived_trace
                picture.draw_trace(spans, limits, *lane.inner, colour)
            following = picture.columns(trace.channel.time).following
            needs.append((trace, (int(following[0]), int(following[-1]))))
            lanes.append(lane)
        picture.draw_marks(document.marks)
        self._details.require(needs, picture.image.width())
        if lanes != self.lanes:
            self.lanes = lanes
            self.lanes_changed.emit()
        return picture

    def _draw_dots(self, painter: QPainter) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colours().trace), 4, c=Qt.PenCapStyle.RoundCap))
        for lane in self.lanes:
            time, detail = lane.trace.channel.time, self._details.of(lane.trace)
            if (
                self.view.span / time.period * DOT_SPACING > self.width()
                or lane.bottom - lane.top < 30
            ):
                continue
            start, stop = map(int, time.index_from([self.view.start, self.view.stop]))
            if detail.covers(start, stop) and stop - start < self.width():
                values = detail.values[start - detail.first : stop - detail.first].astype(float)
                points = zip(
                    time.times(start, stop).tolist(), lane.y_of(values).tolist(), strict=True
                )
                painter.drawPoints([QPointF(self.x_of(t), y) for t, y in points if not np.isnan(y)])
        painter.restore()

    def _draw_notes(self, painter: QPainter) -> None:
        painter.setPen(QColor(colours().muted))
        centred = Qt.AlignmentFlag.AlignCenter
        if not self.lanes:
            painter.drawText(self.rect(), centred, "Tick a channel under Show to see it here.")
        for lane in self.lanes:
            if lane.limits is None and lane.trace.complete:
                area = QRectF(0, lane.top, self.width(), lane.bottom - lane.top)
                painter.drawText(area, centred, "No values")
        left, right = self._picture.widest_pending() if self._picture else (0, 0)
        note = QRectF(self.fontMetrics().boundingRect(PENDING_NOTE)).adjusted(-12, -6, 12, 6)
        if right - left > 1.5 * note.width():
            note.moveCenter(QPointF((left + right) / 2, self.height() / 2))
            painter.fillRect(note, QColor(colours().surface))
            painter.drawText(note, centred, PENDING_NOTE)

    def _draw_highlights(self, painter: QPainter) -> None:
        selected = self.pointer.dragged or self.document.selected
        hovered = self.pointer.hovered
        if hovered and not (selected and selected.id == hovered.id):
            self._highlight(painter, hovered, 35)
        if selected:
            self._highlight(painter, selected, 70)

    def _highlight(self, painter: QPainter, annotation: Annotation, opacity: int) -> None:
        glow = QColor(colours().accent)
        glow.setAlpha(opacity)
        pen = QPen(QColor(self.document.marks.colour(annotation)), 2, c=Qt.PenCapStyle.FlatCap)
        solid = annotation.status is Status.ACCEPTED or annotation is self.pointer.dragged
        for x in {round(self.x_of(annotation.time)), round(self.x_of(annotation.end))}:
            if -9 < x < self.width() + 9:
                painter.fillRect(QRectF(x - 5, 0, 10, self.height()), glow)
                if solid:
                    painter.setPen(pen)
                    for lane in self.lanes:
                        if not annotation.limited or lane.source in annotation.channels:
                            painter.drawLine(QPointF(x, lane.top), QPointF(x, lane.bottom))


def _widened(limits: tuple[float, float] | None, spans: Singles) -> tuple[float, float] | None:
    """A spike may be cut off at a track's edge, but a stretch there would pass for a flat line."""
    if limits:
        beyond = (spans[0] > limits[1]) | (spans[1] < limits[0])
        beyond &= spans[0] <= spans[1]
        if np.count_nonzero(beyond) > _MOST_PINNED and (seen := _extent(spans[:, beyond])):
            return min(limits[0], seen[0]), max(limits[1], seen[1])
    return limits


def _extent(spans: Singles) -> tuple[float, float] | None:
    low, high = float(spans[0].min()), float(spans[1].max())
    return (low, high) if low <= high else None
