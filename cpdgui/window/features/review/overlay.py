"""Paints the selection on the tracks: its marks, their spans, and where a change may lie."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from core.annotations.model import Annotation
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.frame import Frame, translucent
from cpdgui.window.widgets.theme import colours

_GLOW = 4
"""Pixels to either side of a selected edge."""


def paint_selection(canvas: Canvas, painter: QPainter, frame: Frame) -> None:
    document, pointer = canvas.document, canvas.pointer
    if pointer.swept:
        left, right = map(canvas.x_of, pointer.swept)
        _shade(canvas, painter, left, right, 30)
    if document.selection[1:]:
        _shade_many(canvas, painter, frame)
    elif (mark := pointer.dragged or document.selected) and mark.duration:
        _shade_interval(canvas, painter, mark)
    if (mark := document.selected) and mark.earliest is not None and mark.latest is not None:
        _draw_range(canvas, painter, canvas.x_of(mark.earliest), canvas.x_of(mark.latest))


def _shade(
    canvas: Canvas,
    painter: QPainter,
    left: float,
    right: float,
    opacity: int,
    rows: tuple[float, float] | None = None,
) -> None:
    ink = translucent(colours().accent, opacity)
    left, right = max(left, 0), min(right, canvas.width())
    top, bottom = rows or (0, canvas.height())
    if left < right:
        painter.fillRect(QRectF(left, top, right - left, bottom - top), ink)


def _shade_interval(canvas: Canvas, painter: QPainter, mark: Annotation) -> None:
    left, right = canvas.x_of(mark.time), canvas.x_of(mark.end)
    if not mark.limited:
        _shade(canvas, painter, left, right, 16)
        return
    for rows in {(each.top, each.bottom) for each in canvas.lanes if each.shows(mark)}:
        _shade(canvas, painter, left, right, 16, rows)


def _shade_many(canvas: Canvas, painter: QPainter, frame: Frame) -> None:
    """As runs of pixel columns, so that 10,000 selected marks cost no more than a few."""
    marks, glow = canvas.document.marks, _GLOW * canvas.view.span / frame.width
    chosen = marks.among(canvas.document.selection)
    covered = frame.covered(marks.starts[chosen] - glow, marks.ends[chosen] + glow)
    frame.fill(painter, covered, 0, frame.height, translucent(frame.theme.accent, 42))


def _draw_range(canvas: Canvas, painter: QPainter, left: float, right: float) -> None:
    """A faint band under a bracket like an error bar's, which tells it from an interval."""
    _shade(canvas, painter, left, right, 20)
    _shade(canvas, painter, left, right, 190, (3, 4.5))
    for x in (left, right):
        _shade(canvas, painter, x - 0.75, x + 0.75, 190, (0, 8))
