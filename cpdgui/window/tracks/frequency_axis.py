"""The spectrogram's name, colour scale and frequencies."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from core.display.text import value_text
from core.display.ticks import round_values
from cpdgui.window.tracks.spectrogram import SpectrogramTrack, colour_map, image_of
from cpdgui.window.tracks.strip import ZOOM_PER_NOTCH
from cpdgui.window.widgets.basics import described, smaller
from cpdgui.window.widgets.theme import colours

_ALIGN = Qt.AlignmentFlag


class FrequencyAxis(QWidget):
    def __init__(self, spectrogram: SpectrogramTrack) -> None:
        super().__init__()
        self._spectrogram = spectrogram
        help_text = "The colours are power density in decibels. Scroll to change the frequencies."
        described(self, "Frequency axis", help_text)
        spectrogram.changed.connect(self._follow)
        self.hide()

    def wheelEvent(self, event: QWheelEvent) -> None:
        shown = self._spectrogram
        shown.show_track(shown.key, shown.top / ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120))

    def paintEvent(self, event: QPaintEvent) -> None:
        shown, theme, width, height = self._spectrogram, colours(), self.width(), self.height()
        line, (unit, factor) = self.fontMetrics().height(), shown.frequency_unit
        with QPainter(self) as painter:

            def write(text: str, left: float, top: float, side: _ALIGN = _ALIGN.AlignLeft) -> None:
                flags = side | _ALIGN.AlignVCenter | Qt.TextFlag.TextSingleLine
                painter.drawText(QRectF(left, top, width - left - 7, line), flags, text)

            painter.fillRect(self.rect(), QColor(theme.surface))
            painter.fillRect(0, 0, width, 1, QColor(theme.outline))
            painter.setPen(QColor(theme.text))
            room = width - 16 - self.fontMetrics().horizontalAdvance(unit) * (unit == "Hz")
            title = shown.track.title if shown.track else ""
            write(self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, room), 8, 2)
            painter.setFont(smaller(self.font()))
            painter.setPen(QColor(theme.muted))
            below = 2 + line * (unit != "Hz")
            write(unit, 0, below, _ALIGN.AlignRight)
            for value in round_values(0, shown.top * factor, max(height // (line + 2), 2)):
                y = height * (1 - value / factor / shown.top)
                if y > below + 1.3 * line:
                    painter.fillRect(
                        QRectF(width - 4, min(y, height - 1), 4, 1), QColor(theme.muted)
                    )
                    write(value_text(value), 0, min(y - line / 2, height - line), _ALIGN.AlignRight)
            if shown.made:
                bar = QRectF(8, below + line + 4, 7, height - below - line - 8)
                painter.drawImage(bar, image_of(colour_map()[::-1, None]))
                low, high = (value_text(round(each)) for each in shown.levels)
                write(f"{high} dB", 19, bar.top() - 3)
                write(f"{low} dB", 19, bar.bottom() - line + 3)

    def _follow(self) -> None:
        self.setVisible(self._spectrogram.track is not None)
        self.update()
