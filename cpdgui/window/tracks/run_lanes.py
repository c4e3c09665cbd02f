"""Earlier runs laid over the present one: a row of ticks for each, and lines on the tracks."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from cpdgui.window.document.describe import run_title
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours, run_colour


class RunLanes(QWidget):
    """Spans the gutter too, where it names the runs."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._document = canvas, canvas.document
        self.rows: list[tuple[str, QColor, np.ndarray]] = []
        self.setFont(smaller(self.font()))
        self.setAccessibleName("Runs laid over the tracks")
        self._document.run_changed.connect(self._refresh)
        self._document.view.changed.connect(self.update)
        canvas.overlays.append(self._paint_lines)
        self._refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, height = colours(), self.height() / max(len(self.rows), 1)
        left = self._canvas.x() - self.x()
        with QPainter(self) as painter:
            for number, (title, colour, times) in enumerate(self.rows):
                top = number * height
                text = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, left - 12)
                painter.setPen(QColor(theme.muted))
                painter.drawText(QRectF(8, top, left, height), Qt.AlignmentFlag.AlignVCenter, text)
                painter.fillRect(
                    QRectF(left, top + height // 2, self.width(), 1), QColor(theme.border)
                )
                for x in self._places(times):
                    painter.fillRect(QRectF(left + x - 1, top + 2, 3, height - 4), colour)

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
        self.setFixedHeight(len(self.rows) * (self.fontMetrics().height() + 2))
        self.update()
        self._canvas.update()

    def _places(self, times: np.ndarray) -> list[int]:
        view = self._document.view
        times = times[(times >= view.start) & (times <= view.stop)]
        places: list[int] = np.unique(
            (times - view.start) / view.span * self._canvas.width() // 1
        ).tolist()
        return places

    def _paint_lines(self, painter: QPainter) -> None:
        for _, colour, times in self.rows:
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DashDotLine))
            painter.drawLines([QLineF(x, 0, x, self._canvas.height()) for x in self._places(times)])
