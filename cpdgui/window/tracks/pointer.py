"""Where the pointer is and what it holds, so that every strip draws the same drag."""

from PySide6.QtCore import QObject, Signal

from core.annotations.model import Annotation, Status


class Pointer(QObject):
    """The time under the pointer, and the mark or span that it holds."""

    moved = Signal()
    grip_changed = Signal()
    add_requested = Signal(float)
    edit_requested = Signal()
    drawn = Signal(float, float)
    """A new interval's start and duration."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.time: float | None = None
        self.hovered: Annotation | None = None
        self.dragged: Annotation | None = None
        """The annotation as it would be if it were dropped now. One being drawn has no id."""
        self.anchor: float | None = None
        """The fixed edge of the interval that is being drawn, by mouse or by keys."""
        self.free_edge = 0.0
        self.swept: tuple[float, float] | None = None
        """The span whose marks a drag is selecting."""
        self.boxed: tuple[float, float] | None = None
        """The span that a drag will zoom to."""

    def hold(self, hovered: Annotation | None, dragged: Annotation | None = None) -> None:
        if (hovered, dragged) != (self.hovered, self.dragged):
            self.hovered, self.dragged = hovered, dragged
            self.grip_changed.emit()

    def let_go(self) -> None:
        self.anchor = self.swept = self.boxed = self.hovered = self.dragged = None
        self.grip_changed.emit()

    def sweep(self, first: float, second: float, zooming: bool = False) -> None:
        span = min(first, second), max(first, second)
        self.swept, self.boxed = (None, span) if zooming else (span, None)
        self.grip_changed.emit()

    def draw_to(self, time: float) -> None:
        if self.anchor is not None:
            self.free_edge, start = time, min(self.anchor, time)
            length = abs(time - self.anchor)
            self.hold(None, Annotation("", start, start, length, status=Status.ACCEPTED))

    def finish_drawing(self) -> None:
        draft = self.dragged
        self.let_go()
        if draft and draft.duration:
            self.drawn.emit(draft.time, draft.duration)
