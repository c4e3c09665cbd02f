"""Draws the fit curve along the foot of the tracks, under the mark that is being moved."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from core.arrays import Floats
from cpdgui.window.features.learn.snapping import Snapping
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours

_HEIGHT, _PADDING, _MARGIN = 64, 6, 4


class CurveOverlay:
    def __init__(self, canvas: Canvas, snapping: Snapping) -> None:
        self._canvas, self._snapping = canvas, snapping
        snapping.curve_changed.connect(canvas.update)
        canvas.overlays.append(self._paint)

    def _paint(self, painter: QPainter) -> None:
        canvas, curve, theme = self._canvas, self._snapping.curve, colours()
        if curve is None:
            return
        view = canvas.view
        x, gains = _tops((curve.times - view.start) / view.span * canvas.width(), curve.gains)
        painter.setFont(smaller(canvas.font()))
        line = painter.fontMetrics().height()
        bottom = canvas.height() - _MARGIN - _PADDING
        height = min(_HEIGHT, canvas.height() / 4)
        # A rise of less than one penalty stays low, so that noise does not look like a peak.
        y = bottom - height * (gains - gains.min()) / max(float(np.ptp(gains)), 1.0)
        best = QPointF(canvas.x_of(curve.best), float(y.min()))
        at_best = self._snapping.held_time == curve.best
        text = "No clear change" if gains.max() < 1 else "Best fit" if at_best else "S snaps"
        width = painter.fontMetrics().horizontalAdvance(text) + 2
        caption = QRectF(max(x[0], _PADDING), bottom - height - line - 5, width, line)
        card = QRectF(QPointF(x[0], caption.top()), QPointF(x[-1], bottom)).united(caption)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme.outline))
        painter.setBrush(_translucent(theme.surface, 232))
        painter.drawRoundedRect(card.adjusted(-_PADDING, -3, _PADDING, _PADDING), 5, 5)
        points = [QPointF(*point) for point in zip(x.tolist(), y.tolist(), strict=True)]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_translucent(theme.accent, 50))
        painter.drawPolygon(QPolygonF([QPointF(x[0], bottom), *points, QPointF(x[-1], bottom)]))
        painter.setPen(QPen(QColor(theme.accent), 1.5))
        painter.drawPolyline(QPolygonF(points))
        painter.setBrush(QColor(theme.accent))
        painter.drawEllipse(best, 3, 3)
        painter.setPen(QColor(theme.text))
        painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, text)


def _tops(x: Floats, gains: Floats) -> tuple[Floats, Floats]:
    """The greatest gain in each column of pixels."""
    firsts = np.flatnonzero(np.diff(np.floor(x), prepend=-np.inf))
    return x[firsts], np.maximum.reduceat(gains, firsts)


def _translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made
