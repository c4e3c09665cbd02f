"""Draws the fitted model of the selected segment, or of every segment in view."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.arrays import Floats
from core.display.inspection.fitting import MOST_SAMPLES, Fit
from core.progress import Progress
from core.recording.model import Channel, Role
from cpdgui.window.document.derived import DerivedTracks
from cpdgui.window.document.fitter import Fitter
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.frame import OVERHANG, Frame, translucent
from cpdgui.window.tracks.lane import Lane, TrackOrigin
from cpdgui.window.widgets.workers import Worker

MOST_SEGMENTS = 60
"""With more in view, each is too narrow for its fit to be seen."""
_PIXELS_PER_POINT = 3
Span = tuple[float, float]


class Line(NamedTuple):
    """A model's values over one segment, and their usual distance from the samples."""

    times: Floats
    fitted: Floats
    misfit: float
    flat: bool


class FitOverlay(Worker):
    """The item that draws the fitted models, with the worker that fits them."""

    def __init__(self, canvas: Canvas, derived: DerivedTracks) -> None:
        super().__init__(canvas.document)
        self._canvas, self._document, self._derived = canvas, canvas.document, derived
        self.everywhere = False
        self._asked: object = None
        self._earlier: dict[Channel, Span] = {}
        self.lines: dict[Span, dict[Channel, Line]] = {}
        self._document.selection_changed.connect(self._refresh)
        self._document.scope_changed.connect(self._refresh)
        self._document.view.changed.connect(self._follow_view)
        canvas.lanes_changed.connect(self._refresh, Qt.ConnectionType.QueuedConnection)
        canvas.overlays.append(self._paint)

    def show_everywhere(self, everywhere: bool) -> None:
        self.everywhere = everywhere
        self._refresh()

    def _wanted(self) -> dict[Span, list[Channel]]:
        """A channel has segments of its own where marks belong to some channels only."""
        document, view = self._document, self._document.view
        wanted: dict[Span, list[Channel]] = {}
        self._earlier = {}
        selected = cache(document.selected_segments)
        # A model describes the recording, so it would not lie on a filtered trace.
        for lane in self._canvas.lanes:
            if lane.track.origin is TrackOrigin.PROCESSED:
                continue
            spans = selected(lane.source if document.marks.any_limited else None)
            if spans and not self.everywhere:
                self._earlier[lane.trace.channel] = spans[0]
            if self.everywhere:
                seen = document.marks.for_channel(lane.source).segments(
                    view.start, view.stop, view.duration
                )
                spans = seen if len(seen) <= MOST_SEGMENTS else spans
            for span in spans if lane.limits and lane.trace.channel.role is Role.SIGNAL else ():
                wanted.setdefault(span, []).append(lane.trace.channel)
        return {span: channels for span, channels in wanted.items() if span[0] < span[1]}

    def _follow_view(self) -> None:
        if self.everywhere:
            self._refresh()

    def _refresh(self) -> None:
        wanted = self._wanted()
        if not wanted and not self.lines and not self.busy:
            self._asked = None
            return
        fitter = Fitter.of(self._document, self._derived)
        if self._asked == (wanted, fitter):
            return
        self._asked = (wanted, fitter)
        self._keep({span: self.lines[span] for span in wanted if span in self.lines})
        count = max(sum(map(len, wanted.values())), 1)
        each = max(min(MOST_SAMPLES, 16 * MOST_SAMPLES // count), 512)

        def work(progress: Progress) -> dict[Span, dict[Channel, Line]]:
            return {
                span: {fit.channel: _line(fit) for fit in fitter.fit(own, span, progress, each)}
                for span, own in wanted.items()
            }

        self.start(work, self._keep)

    def _keep(self, lines: dict[Span, dict[Channel, Line]]) -> None:
        self.lines = lines
        self._canvas.update()

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for span, lines in self.lines.items():
            for lane in self._canvas.lanes:
                channel = lane.trace.channel
                if lane.limits and (line := lines.get(channel)):
                    earlier = self._earlier.get(channel) == span
                    colour = QColor(frame.theme.before if earlier else frame.theme.fit)
                    self._paint_line(painter, frame, lane, line, colour)

    def _paint_line(
        self, painter: QPainter, frame: Frame, lane: Lane, line: Line, colour: QColor
    ) -> None:
        if not len(line.times) or line.times[-1] < frame.start or line.times[0] >= frame.stop:
            return
        if line.flat:
            left, right = (frame.x_of(line.times.item(end)) for end in (0, -1))
        else:
            x, fitted = _on_screen(line, frame.start, frame.stop, frame.width)
        centre, spread = lane.trace.centre, lane.trace.spread
        tall = lane.bottom - lane.top > 60
        pens = [(0.0, QPen(colour, 1.6 if tall else 1))]
        if tall:
            dotted = QPen(colour, 1, Qt.PenStyle.DotLine)
            pens.insert(0, (0.0, QPen(translucent(frame.theme.surface, 110), 3.4)))
            pens += [(line.misfit, dotted), (-line.misfit, dotted)]
        for offset, pen in pens:
            if line.flat:
                y = lane.y_at((line.fitted.item(0) + offset - centre) / spread)
                painter.setPen(pen)
                painter.drawLine(QLineF(left, y, right, y))
            else:
                heights = lane.y_of((fitted + offset - centre) / spread)
                painter.strokePath(pg.arrayToQPath(x, heights), pen)


def _on_screen(line: Line, start: float, stop: float, width: int) -> tuple[Floats, Floats]:
    """Averaged over a few pixels, or an autoregression's forecasts would hide the trace."""
    first, last = np.searchsorted(line.times, [start, stop])
    shown = slice(max(first - 1, 0), last + 1)
    x = (line.times[shown] - start) / (stop - start) * width
    starts = np.flatnonzero(np.diff(x // _PIXELS_PER_POINT, prepend=-np.inf))
    counts = np.diff(starts, append=len(x))
    x, fitted = (np.add.reduceat(each, starts) / counts for each in (x, line.fitted[shown]))
    if len(x) == 1:
        return x, fitted
    edges = np.unique(np.clip(x, -OVERHANG, width + OVERHANG))
    return edges, np.interp(edges, x, fitted)


def _line(fit: Fit) -> Line:
    flat = bool((fit.fitted == fit.fitted[:1]).all())
    return Line(fit.times, fit.fitted, float(np.sqrt(np.mean(fit.residuals**2))), flat)
