"""Colours one track's segments by the zone of their mean."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from core.display.inspection.zones import Zones
from core.progress import Progress
from core.recording.summary import summarise
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.lane import Lane, Origin
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours
from cpdgui.window.widgets.workers import Worker

# From cool to hot, with lightness telling neighbours apart for the colour-blind.
_COLOURS = ("#3b82d6", "#4fc2b0", "#f2d43d", "#f08a24", "#d6312b", "#7a1f7d")
Span = tuple[float, float]


class ZoneOverlay(Worker):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas.document)
        self._canvas, self._document = canvas, canvas.document
        self._means: dict[tuple[str, Span], float] = {}
        self.zone_of: dict[Span, int] = {}
        self._document.marks_changed.connect(self._refresh)
        self._document.zones_changed.connect(self._refresh)
        canvas.overlays.append(self._paint)
        self._refresh()

    def _refresh(self) -> None:
        document, zones = self._document, self._document.zones
        if zones is None:
            self.cancel()
            self.zone_of = {}
            self._canvas.update()
            return
        duration = document.recording.duration
        spans = document.marks.on(zones.channel).segments(0, duration, duration)
        keys = [(zones.channel, span) for span in spans]
        known, channel = dict(self._means), document.recording.channel(zones.channel)

        def work(progress: Progress) -> dict[tuple[str, Span], float]:
            return {
                key: known[key] if key in known else summarise(channel, *key[1], progress).mean
                for key in keys
            }

        def keep(means: dict[tuple[str, Span], float]) -> None:
            self._means = means
            self.zone_of = {
                span: zones.of(mean) for (_, span), mean in means.items() if not math.isnan(mean)
            }
            self._canvas.update()

        self.start(work, keep)

    def _paint(self, painter: QPainter) -> None:
        canvas, zones = self._canvas, self._document.zones
        for lane in canvas.lanes if zones and not self.busy else ():
            if zones and lane.source == zones.channel and lane.track.origin is not Origin.STEP:
                shades = _shades(zones)
                for (start, stop), zone in self.zone_of.items():
                    left, right = max(canvas.x_of(start), 0), min(canvas.x_of(stop), canvas.width())
                    if left < right:
                        shade = QColor(shades[zone])
                        painter.fillRect(QRectF(left, lane.bottom - 4, right - left, 4), shade)
                        shade.setAlpha(48)
                        area = QRectF(left, lane.top, right - left, lane.bottom - lane.top)
                        painter.fillRect(area, shade)
                if lane.bottom - lane.top > 40:
                    self._paint_legend(painter, lane, zones)

    def _paint_legend(self, painter: QPainter, lane: Lane, zones: Zones) -> None:
        painter.setFont(smaller(self._canvas.font()))
        metrics, left = QFontMetrics(painter.font()), 6.0
        backing = QColor(colours().surface)
        backing.setAlpha(225)
        painter.setPen(QColor(colours().text))
        for name, shade in zip(zones.names, _shades(zones), strict=True):
            area = QRectF(
                left, lane.top + 4, metrics.horizontalAdvance(name) + 24, metrics.height() + 2
            )
            painter.fillRect(area, backing)
            painter.fillRect(QRectF(left + 4, area.center().y() - 5, 10, 10), QColor(shade))
            painter.drawText(area.adjusted(18, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
            left = area.right()


def _shades(zones: Zones) -> list[str]:
    picks = {1: (0, 4), 2: (0, 2, 4), 3: (0, 2, 3, 4)}.get(len(zones.borders))
    return [_COLOURS[number] for number in picks or range(len(zones.borders) + 1)]
