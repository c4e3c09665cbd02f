"""Draws the fit curve along the foot of the tracks, under the mark that is being moved."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from core.arrays import Floats
from cpdgui.window.features.learn.snapping import Snapping
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.captions import draw_axis_tag
from cpdgui.window.tracks.drawing.frame import Frame, translucent

_HEIGHT = 64


class CurveOverlay:
    """The fit curve, through which the traces show, and its caption on the time axis."""

    def __init__(self, canvas: Canvas, snapping: Snapping) -> None:
        self._snapping = snapping
        for strip, item in ((canvas, self._paint), (canvas.axis, self._paint_caption)):
            snapping.curve_changed.connect(strip.update)
            strip.overlays.append(item)

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        if (curve := self._snapping.curve) is None:
            return
        x, gains = _tops(frame.places(curve.times), curve.gains)
        bottom, height, ink = frame.height - 1, min(_HEIGHT, frame.height / 4), frame.theme.fit
        # A rise of less than one penalty stays low, so that noise does not look like a peak.
        y = bottom - height * (gains - gains.min()) / max(float(np.ptp(gains)), 1.0)
        points = [QPointF(*point) for point in zip(x.tolist(), y.tolist(), strict=True)]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(ink, 45))
        painter.drawPolygon(QPolygonF([QPointF(x[0], bottom), *points, QPointF(x[-1], bottom)]))
        painter.setPen(QPen(QColor(ink), 1.5))
        painter.drawPolyline(QPolygonF(points))
        painter.setBrush(QColor(ink))
        painter.drawEllipse(QPointF(frame.x_of(curve.best), float(y.min())), 3, 3)

    def _paint_caption(self, painter: QPainter, frame: Frame) -> None:
        if (curve := self._snapping.curve) and frame.start <= curve.best <= frame.stop:
            at_best = self._snapping.held_time == curve.best
            text = "Best fit" if at_best else "S snaps"
            text = "No clear change" if curve.gains.max() < 1 else text
            draw_axis_tag(painter, frame, curve.best, text)


def _tops(x: Floats, gains: Floats) -> tuple[Floats, Floats]:
    """The greatest gain in each column of pixels."""
    firsts = np.flatnonzero(np.diff(np.floor(x), prepend=-np.inf))
    return x[firsts], np.maximum.reduceat(gains, firsts)
