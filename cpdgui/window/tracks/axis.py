"""The time axis under the tracks."""

from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from core.annotations.model import Annotation
from core.display.ticks import Tick
from cpdgui.window.document.document import Document
from cpdgui.window.document.marks import Grip
from cpdgui.window.tracks.drawing.frame import Frame, paint_items
from cpdgui.window.tracks.drawing.time_axis import (
    TICK_LENGTH,
    draw_tick_labels,
    draw_time_axis,
    ticks_for,
)
from cpdgui.window.tracks.pointer import Pointer
from cpdgui.window.tracks.strip import Gesture, Strip
from cpdgui.window.widgets.basics import described


class _TimeAxisItem(pg.AxisItem):  # type: ignore[misc]
    """An AxisItem fed with our ticks, since pyqtgraph's own dates are in the machine's zone."""

    def __init__(self, strip: "TimeAxis") -> None:
        super().__init__("bottom")
        self._strip = strip
        self.enableAutoSIPrefix(False)
        self.setHeight(strip.height())

    def paint(self, painter: QPainter, *_: object) -> None:
        """Without the AxisItem's recording of a picture, which no two frames of a pan share."""
        frame = self._strip.painted
        ticks, pen = self._strip.ticks(frame), QPen(QColor(frame.theme.outline))
        line = pen, QPointF(0, 0.5), QPointF(frame.width, 0.5)
        places = (int(frame.x_of(tick.time)) + 0.5 for tick in ticks)
        strokes = [(pen, QPointF(x, 0.5), QPointF(x, TICK_LENGTH + 0.5)) for x in places]
        self.drawPicture(painter, line, strokes, [])
        draw_tick_labels(ticks, painter, frame)


class TimeAxis(Strip):
    """The strip of the axis, on which a drag zooms to a span and a double click shows all."""

    drag_on_nothing = Gesture.ZOOM
    has_scene_items = True

    def __init__(self, document: Document, pointer: Pointer, box: pg.ViewBox) -> None:
        super().__init__(document, pointer)
        described(self, "Time axis", "Drag to zoom to a span. Double-click to show everything.")
        self.setFixedHeight(self.fontMetrics().height() + 9)
        self._ticks: tuple[object, list[Tick]] = None, []
        self.item = _TimeAxisItem(self)
        self.item.linkToView(box)
        self.scene().addItem(self.item)
        self.resized.connect(self._restyle)
        document.time_text_changed.connect(self._restyle)

    def ticks(self, frame: Frame) -> list[Tick]:
        """The last ones are kept, since the tracks ask for the same."""
        text = self.document.time_text
        wanted = text.clock, frame.start, frame.stop, frame.width, frame.font
        if wanted != self._ticks[0]:
            self._ticks = wanted, ticks_for(text, frame)
        return self._ticks[1]

    def held_at(self, place: QPointF) -> Grip | None:
        return None

    def under(self, place: QPointF) -> list[Annotation]:
        return []

    def export(self, painter: QPainter) -> None:
        frame = self.frame(exported=True)
        axis = partial(draw_time_axis, self.ticks(frame))
        paint_items([axis, *self.overlays], painter, frame)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.view.show_all()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if "item" in vars(self):
            self._restyle()

    def _restyle(self) -> None:
        frame = self.frame()
        self.item.setStyle(tickFont=frame.font)
        self.item.setGeometry(frame.rect)
        self.update()
