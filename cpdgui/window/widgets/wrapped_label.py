"""Plain text on a fixed number of lines."""

from bisect import bisect

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from cpdgui.window.widgets.basics import smaller

_FLAGS = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap
_MOST_LETTERS = 2000


class WrappedLabel(QLabel):
    """Small text that wraps, and ends in an ellipsis if its lines cannot hold it all."""

    def __init__(self, lines: int) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setFont(smaller(self.font()))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing())

    @property
    def shown_text(self) -> str:
        text, metrics = self.text(), self.fontMetrics()
        room = self.height() + metrics.lineSpacing() / 2

        def overflows(part: str) -> bool:
            return metrics.boundingRect(QRect(0, 0, self.width(), 0), _FLAGS, part).height() > room

        if len(text) <= _MOST_LETTERS and not overflows(text):
            return text
        ends = [at for at, letter in enumerate(text[:_MOST_LETTERS]) if letter.isspace()]
        fitting = bisect(ends, False, key=lambda end: overflows(f"{text[:end]} …"))
        return f"{text[: ends[fitting - 1] if fitting else _MOST_LETTERS]} …"

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.rect(), _FLAGS, self.shown_text)
