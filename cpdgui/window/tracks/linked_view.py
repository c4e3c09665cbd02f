"""The pyqtgraph view that every strip is, and the heading that stands to its left."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsView, QSizePolicy, QWidget

from cpdgui.window.document.time_view import TimeView
from cpdgui.window.tracks.drawing.frame import Frame, Item, paint_items, write
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours

# pyqtgraph has no type hints, so its view is checked as the Qt class that it extends.
if TYPE_CHECKING:
    _GraphicsView = QGraphicsView
else:
    _GraphicsView = pg.GraphicsView

ZOOM_PER_NOTCH = 1.3
_NOTCH, _PIXELS_PER_NOTCH = 120, 50


def swiped(event: QWheelEvent) -> QPoint:
    """The pixels that a touchpad moved; null for a wheel, and on X11, where Qt distrusts them."""
    return QPoint() if QGuiApplication.platformName() == "xcb" else event.pixelDelta()


def zoom_factor(event: QWheelEvent) -> float:
    notches = swiped(event).y() / _PIXELS_PER_NOTCH or event.angleDelta().y() / _NOTCH
    return float(ZOOM_PER_NOTCH**notches)


class LinkedView(_GraphicsView):
    """A strip that shows the span of the document's view, and paints its `overlays` across it.

    A wheel or a pinch zooms about the pointer, and a sideways scroll pans.
    """

    resized = Signal()
    has_scene_items = False

    def __init__(self, view: TimeView, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.view = view
        self.overlays: list[Item] = []
        """Each is painted over those before it."""
        self._sideways: bool | None = None
        self.setInteractive(False)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        # Only `update` repaints. The scene would ask late, and each frame would be painted twice.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for widget in (self, self.viewport()):
            widget.setAcceptDrops(False)  # A dropped file is the window's to open.
        self.viewport().setMouseTracking(True)
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.painted = self.frame()
        view.changed.connect(self.viewport().update)

    def frame(self, exported: bool = False) -> Frame:
        """What the items are to draw in now."""
        view, ratio = self.view, 1.0 if exported else self.devicePixelRatioF()
        size = max(self.width(), 1), self.height()
        return Frame(view.start, view.stop, *size, colours(), smaller(self.font()), ratio, exported)

    def x_of(self, time: float) -> float:
        return (time - self.view.start) / self.view.span * self.width()

    def time_at(self, x: float) -> float:
        return self.view.start + x / self.width() * self.view.span

    def export(self, painter: QPainter) -> None:
        """Paint the items as shapes, for a file."""
        paint_items(self.overlays, painter, self.frame(exported=True))

    def paint_overlays(self, painter: QPainter) -> None:
        """They paint in pixels, which keeps pens thin and images sharp."""
        painter.resetTransform()
        paint_items(self.overlays, painter, self.painted)

    def update(self, *_: object) -> None:
        """Have the items painted again."""
        self.viewport().update()

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.painted = self.frame()
        if self.has_scene_items:
            super().paintEvent(event)
            return
        with QPainter(self.viewport()) as painter:  # Quicker than through an empty scene.
            self.drawBackground(painter, event.rect())
            self.paint_overlays(painter)

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.fillRect(rect, QColor(colours().surface))

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        self.paint_overlays(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            event.ignore()
            return
        view, pixels, phase = self.view, swiped(event), event.phase()
        move = event.angleDelta() if pixels.isNull() else pixels
        if phase in (Qt.ScrollPhase.NoScrollPhase, Qt.ScrollPhase.ScrollBegin):
            self._sideways = None
        # Fingers never move quite straight, so a swipe keeps to what it began as.
        if self._sideways is None and not move.isNull():
            self._sideways = abs(move.x()) > abs(move.y())
        if self._sideways:
            view.pan(-move.x() / (12 * _NOTCH if pixels.isNull() else self.width()) * view.span)
        elif move.y():
            view.zoom(zoom_factor(event), self.time_at(event.position().x()))

    def viewportEvent(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.view.zoom(max(1 + event.value(), 0.1), self.time_at(event.position().x()))
            return True
        return super().viewportEvent(event)


class StripHeading(QWidget):
    """What stands to the left of a strip: unless `draw` is replaced, a title for each row."""

    def __init__(self, strip: LinkedView) -> None:
        super().__init__()
        self._strip = strip
        self._titles: list[tuple[str, str]] = []

    def set_titles(self, titles: list[tuple[str, str]]) -> None:
        """Give each row's text and its colour, which is empty for the usual one."""
        self._titles = titles
        self.update()

    def draw(self, painter: QPainter, frame: Frame) -> None:
        height, metrics = frame.height / max(len(self._titles), 1), painter.fontMetrics()
        for number, (title, ink) in enumerate(self._titles):
            box = QRectF(6, number * height, frame.width - 10, height)
            painter.setPen(QColor(ink or frame.theme.muted))
            text = metrics.elidedText(title, Qt.TextElideMode.ElideRight, int(box.width()))
            write(painter, box, text, Qt.AlignmentFlag.AlignLeft)

    def export(self, painter: QPainter) -> None:
        """Paint it for a file."""
        paint_items([self.draw], painter, self._frame(exported=True))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_items([self.draw], painter, self._frame(exported=False))

    def _frame(self, exported: bool) -> Frame:
        return replace(self._strip.frame(exported), width=self.width(), height=self.height())
