"""The time axis under the tracks."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours


class TimeAxis(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas = canvas
        self.setFont(smaller(self.font()))
        self.setFixedHeight(self.fontMetrics().height() + 11)
        canvas.view.changed.connect(self.update)
        canvas.document.time_text_changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, metrics = colours(), self.fontMetrics()
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), 1, QColor(theme.outline))
            painter.setPen(QColor(theme.muted))
            free_from = 0.0
            for tick in self._canvas.ticks():
                x, width = self._canvas.x_of(tick.time), metrics.horizontalAdvance(tick.label)
                painter.fillRect(int(x), 0, 1, 5, QColor(theme.outline))
                left = min(max(x - width / 2, 0), self.width() - width)
                if left >= free_from:
                    painter.drawText(QPointF(left, 7 + metrics.ascent()), tick.label)
                    free_from = left + width + 8
