"""Earlier runs laid over the present one: a row of ticks for each, and lines on the tracks."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.arrays import Floats
from cpdgui.window.document.describe import run_title
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.frame import Frame
from cpdgui.window.tracks.drawing.marks import draw_guides
from cpdgui.window.tracks.linked_view import LinkedView, StripHeading
from cpdgui.window.widgets.theme import run_colour


class RunLanes(LinkedView):
    """The strip of the overlaid runs, hidden while there are none."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas.view, canvas.parentWidget())
        self._canvas, self._document = canvas, canvas.document
        self.heading = StripHeading(self)
        self.rows: list[tuple[str, QColor, Floats]] = []
        self.setAccessibleName("Runs laid over the tracks")
        self._document.run_changed.connect(self._refresh)
        self.overlays.append(self._paint_ticks)
        canvas.overlays.append(self._paint_lines)
        self._refresh()

    def _refresh(self) -> None:
        document = self._document
        runs = list(document.runs.values())
        self.rows = [
            (
                run_title(runs, number),
                QColor(run_colour(number)),
                np.array([each.time for each in run.path[document.step_of(run)].suggestions]),
            )
            for number, run in enumerate(runs)
            if run.id in document.overlaid
        ]
        self.heading.set_titles([(title, "") for title, _, _ in self.rows])
        self.setFixedHeight(max(len(self.rows), 1) * self.fontMetrics().height())
        self.setVisible(bool(self.rows))
        self.update()
        self._canvas.update()

    def _paint_ticks(self, painter: QPainter, frame: Frame) -> None:
        height = frame.height / max(len(self.rows), 1)
        for number, (_, colour, times) in enumerate(self.rows):
            top = number * height
            line = QRectF(0, top + height // 2, frame.width, 1)
            painter.fillRect(line, QColor(frame.theme.border))
            for x in np.unique(frame.places(times)).tolist():
                painter.fillRect(QRectF(x - 1, top + 2, 3, height - 4), colour)

    def _paint_lines(self, painter: QPainter, frame: Frame) -> None:
        for _, colour, times in self.rows:
            draw_guides(times, QPen(colour, 1, Qt.PenStyle.DashDotLine), painter, frame)
