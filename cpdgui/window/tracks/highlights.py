"""The glow on the mark that is selected, hovered or dragged."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.annotations.model import Annotation, Status
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.widgets.theme import colours


def draw_highlights(canvas: Canvas, painter: QPainter) -> None:
    if canvas.exporting:
        return
    selected = canvas.pointer.dragged or canvas.document.selected
    hovered = canvas.pointer.hovered
    if hovered and not (selected and selected.id == hovered.id):
        _highlight(canvas, painter, hovered, 35)
    if selected:
        _highlight(canvas, painter, selected, 70)


def _highlight(canvas: Canvas, painter: QPainter, mark: Annotation, opacity: int) -> None:
    glow = QColor(colours().accent)
    glow.setAlpha(opacity)
    pen = QPen(QColor(canvas.document.marks.colour(mark)), 2, c=Qt.PenCapStyle.FlatCap)
    solid = mark.status is Status.ACCEPTED or mark is canvas.pointer.dragged
    for x in {round(canvas.x_of(mark.time)), round(canvas.x_of(mark.end))}:
        if -9 < x < canvas.width() + 9:
            painter.fillRect(QRectF(x - 5, 0, 10, canvas.height()), glow)
            if solid:
                painter.setPen(pen)
                for lane in canvas.lanes:
                    if lane.shows(mark):
                        painter.drawLine(QPointF(x, lane.top), QPointF(x, lane.bottom))
