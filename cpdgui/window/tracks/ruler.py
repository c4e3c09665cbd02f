"""Measures a time, a difference in value and a frequency by dragging over a track."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from core.display.text import value_text
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.captions import draw_tag, tag_size
from cpdgui.window.tracks.drawing.frame import Frame, translucent
from cpdgui.window.tracks.lane import Lane

_BUTTON = Qt.MouseButton


class Measurement(NamedTuple):
    """Two points as times and values, which stay on the trace through a zoom or a new gain."""

    key: str
    unit: str
    times: tuple[float, float]
    values: tuple[float, float]


class Ruler(QObject):
    """The measuring tool. It takes the left button while it is on, and the middle one always."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._held: Qt.MouseButton | None = None
        self.on = False
        self.measure: Measurement | None = None
        canvas.overlays.append(self._paint)
        canvas.viewport().installEventFilter(self)

    @property
    def text(self) -> str:
        if self.measure is None:
            return ""
        (start, stop), (first, second) = self.measure.times, self.measure.values
        seconds, rise = abs(stop - start), second - first
        timed = self._canvas.document.recording.timed
        length = self._canvas.document.time_text.length(seconds)
        parts = [f"{value_text(seconds)} s" if timed and 1 <= seconds < 120 else length]
        parts.append(f"{'+' * (rise > 0)}{value_text(rise, 3)} {self.measure.unit}".rstrip())
        if seconds and timed:
            parts.append(f"{value_text(1 / seconds, 3)} Hz")
        return "   ".join(parts)

    def switch(self, on: bool) -> None:
        self.on, self._held = on, None
        self._canvas.setCursor(Qt.CursorShape.CrossCursor if on else Qt.CursorShape.ArrowCursor)
        self._show(None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        canvas, place = self._canvas, event.position()
        if event.type() == QEvent.Type.MouseMove:
            if not (self.on or self._held):
                return False
            if self._held and (measure := self.measure) and (lane := self._lane(measure)):
                time, value = self._point(lane, place)
                times, values = (measure.times[0], time), (measure.values[0], value)
                self._show(measure._replace(times=times, values=values))
            canvas.pointer.time, canvas.pointer_y = canvas.time_at(place.x()), place.y()
            canvas.pointer.moved.emit()
        elif event.type() == QEvent.Type.MouseButtonRelease:
            if event.button() != self._held:
                return False
            self._held = None
            if self.measure and len({*zip(*self.measure[2:], strict=True)}) == 1:
                self._show(None)
        elif event.button() in (_BUTTON.MiddleButton, self.on and _BUTTON.LeftButton):
            self._held = event.button()
            self._begin(place)
        else:
            return False
        return True

    def _begin(self, place: QPointF) -> None:
        """Among overlaid tracks, the first that is selected gives the scale."""
        lanes = [lane for lane in self._canvas.lanes_at(place.y()) if lane.limits]
        chosen = [lane for lane in lanes if lane.track.key in self._canvas.stack.selected]
        self._show(None)
        for lane in (chosen or lanes)[:1]:
            time, value = self._point(lane, place)
            self._show(Measurement(lane.track.key, lane.track.unit, (time, time), (value, value)))

    def _point(self, lane: Lane, place: QPointF) -> tuple[float, float]:
        time = self._canvas.document.on_sample(self._canvas.time_at(place.x()))
        return time, lane.value_at(place.y())

    def _lane(self, measure: Measurement) -> Lane | None:
        lanes = self._canvas.lanes
        return next((each for each in lanes if each.track.key == measure.key and each.limits), None)

    def _show(self, measure: Measurement | None) -> None:
        self.measure = measure
        self._canvas.update()

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        canvas, measure, theme = self._canvas, self.measure, frame.theme
        if not (measure and (lane := self._lane(measure))):
            return
        first, second = (
            QPointF(_near(canvas.x_of(time)), _near(lane.height_of(value)))
            for time, value in zip(measure.times, measure.values, strict=True)
        )
        box = QRectF(first, second).normalized()
        if box.right() < 0 or box.left() > canvas.width():
            return
        painter.fillRect(box, translucent(theme.fit, 36))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.text), 1.3))
        painter.drawLine(first, second)
        painter.setPen(QPen(QColor(theme.text), 6, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints([first, second])
        area = tag_size(painter, self.text).adjusted(-3, -2, 3, 2)
        above = box.top() - area.height() - 8
        area.moveTo(
            min(max(box.center().x() - area.width() / 2, 0), canvas.width() - area.width()),
            min(above if above > 0 else box.bottom() + 8, canvas.height() - area.height()),
        )
        draw_tag(painter, frame, area, self.text)
        painter.setPen(QColor(theme.muted))
        painter.drawRoundedRect(area, 3, 3)


def _near(place: float) -> float:
    """Qt draws nothing sensible at coordinates in the millions."""
    return min(max(place, -1e5), 1e5)
