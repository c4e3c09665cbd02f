"""The glow on the mark that is selected, hovered or dragged."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from core.annotations.model import Annotation, Status
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.frame import Frame, translucent


def draw_highlights(canvas: Canvas, painter: QPainter, frame: Frame) -> None:
    if frame.exported:
        return
    selected = canvas.pointer.dragged or canvas.document.selected
    hovered = canvas.pointer.hovered
    if hovered and not (selected and selected.id == hovered.id):
        _highlight(canvas, painter, frame, hovered, 35)
    if selected:
        _highlight(canvas, painter, frame, selected, 70)


def _highlight(
    canvas: Canvas, painter: QPainter, frame: Frame, mark: Annotation, glow: int
) -> None:
    """With a line of its own, since in a crowd or in mid-drag it has no other."""
    solid = mark.status is Status.ACCEPTED or mark is canvas.pointer.dragged
    ink = translucent(canvas.document.marks.colour(mark), 150 if solid else 90)
    rows = {(lane.top, lane.bottom) for lane in canvas.lanes if lane.shows(mark)}
    for x in {int(frame.x_of(mark.time)), int(frame.x_of(mark.end))}:
        painter.fillRect(QRectF(x - 5, 0, 10, frame.height), translucent(frame.theme.accent, glow))
        for top, bottom in rows:
            painter.fillRect(QRectF(x - solid, top, 1 + solid, bottom - top), ink)
