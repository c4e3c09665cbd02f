"""What the label lane and the tracks share: the time scale, and the pointer's gestures."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from core.annotations.model import Annotation
from cpdgui.window.document import Document
from cpdgui.window.marks import Grip

GRIP_PIXELS = 7
DRAG_PIXELS = 3
ZOOM_PER_NOTCH = 1.3


class Pointer(QObject):
    """Where the pointer is and what it holds, so that every strip draws the same drag."""

    moved = Signal()
    grip_changed = Signal()
    add_requested = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.time: float | None = None
        self.hovered: Annotation | None = None
        self.dragged: Annotation | None = None
        """The annotation as it would be if it were dropped now."""

    def hold(self, hovered: Annotation | None, dragged: Annotation | None = None) -> None:
        if (hovered, dragged) != (self.hovered, self.dragged):
            self.hovered, self.dragged = hovered, dragged
            self.grip_changed.emit()


class Strip(QWidget):
    """Drag a mark to move it, drag elsewhere to pan, scroll or pinch to zoom."""

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__()
        self.document, self.view, self.pointer = document, document.view, pointer
        self._press: tuple[float, float, Grip | None] | None = None
        self._dragging = False
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for signal in (self.view.changed, document.selection_changed, pointer.grip_changed):
            signal.connect(self.update)
        document.marks_changed.connect(self.abandon_drag)

    def x_of(self, time: float) -> float:
        return (time - self.view.start) / self.view.span * self.width()

    def time_at(self, x: float) -> float:
        return self.view.start + x / self.width() * self.view.span

    def grip_at(self, x: float) -> Grip | None:
        reach = GRIP_PIXELS * self.view.span / self.width()
        return self.document.marks.grip_at(self.time_at(x), reach, self.document.selected)

    def clicked_at(self, x: float) -> Annotation | None:
        """What a click away from any edge selects: the shortest interval there."""
        time, marks = self.time_at(x), self.document.marks
        around = (marks.annotations[number] for number in marks.within(time, time))
        return min(around, key=lambda each: each.duration, default=None)

    def abandon_drag(self) -> None:
        if self._press and self._press[2]:
            self._press = None
        self.pointer.hold(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        grip = self.grip_at(x)
        if grip:
            self.document.select(grip.annotation)
        if event.button() == Qt.MouseButton.LeftButton:
            self._press, self._dragging = (x, self.time_at(x), grip), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._press is None:
            grip = self.grip_at(x)
            self.pointer.hold(grip.annotation if grip else None)
            self.setCursor(Qt.CursorShape.SplitHCursor if grip else Qt.CursorShape.ArrowCursor)
        else:
            first_x, first_time, grip = self._press
            self._dragging |= abs(x - first_x) >= DRAG_PIXELS
            if self._dragging and grip:
                self.pointer.hold(grip.annotation, self._moved(grip, self.time_at(x) - first_time))
            elif self._dragging:
                self.setCursor(Qt.CursorShape.ClosedHandCursor)
                self.view.pan(first_time - self.time_at(x))
        self.pointer.time = self.time_at(min(max(x, 0), self.width()))
        self.pointer.moved.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._press is None:
            return
        grip, dropped, self._press = self._press[2], self.pointer.dragged, None
        self.pointer.hold(None)
        self.unsetCursor()
        if grip and dropped:
            self.document.review.move(grip.annotation, dropped.time, dropped.duration)
        elif not grip and not self._dragging:
            if mark := self.clicked_at(event.position().x()):
                self.document.select(mark)
            else:
                self.document.select_segment(self.time_at(event.position().x()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if event.button() == Qt.MouseButton.LeftButton and not self.grip_at(x):
            self.pointer.add_requested.emit(self.time_at(x))
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        if self._press is None:
            self.pointer.time = None
            self.pointer.hold(None)
            self.pointer.moved.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            event.ignore()
        elif abs(turn.x()) > abs(turn.y()):
            self.view.pan(-turn.x() / 120 * self.view.span / 12)
        else:
            self.view.zoom(ZOOM_PER_NOTCH ** (turn.y() / 120), self.time_at(event.position().x()))

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.view.zoom(max(1 + event.value(), 0.1), self.time_at(event.position().x()))
            return True
        return super().event(event)

    def _moved(self, grip: Grip, shift: float) -> Annotation:
        held = grip.annotation
        time = self.document.on_sample((held.end if grip.at_end else held.time) + shift)
        other_edge = time if not held.duration else held.time if grip.at_end else held.end
        return replace(held, time=min(time, other_edge), duration=abs(time - other_edge))
