"""The spectrogram's name, colour scale and frequencies."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QWheelEvent

from core.display.text import value_text
from core.display.ticks import round_values
from cpdgui.window.tracks.drawing.frame import Frame, write
from cpdgui.window.tracks.linked_view import Heading, zoom_factor
from cpdgui.window.tracks.spectrogram import SpectrogramTrack, colour_map, image_of
from cpdgui.window.widgets.basics import described

_ALIGN = Qt.AlignmentFlag


class FrequencyAxis(Heading):
    """The heading of the spectrogram, on which a scroll changes the frequencies shown."""

    def __init__(self, spectrogram: SpectrogramTrack) -> None:
        super().__init__(spectrogram)
        self._spectrogram = spectrogram
        help_text = "The colours are power density in decibels. Scroll to change the frequencies."
        described(self, "Frequency axis", help_text)
        spectrogram.changed.connect(self._follow)
        self.hide()

    def wheelEvent(self, event: QWheelEvent) -> None:
        shown = self._spectrogram
        shown.show_track(shown.key, shown.top / zoom_factor(event))

    def draw(self, painter: QPainter, frame: Frame) -> None:
        shown, theme, width, height = self._spectrogram, frame.theme, self.width(), self.height()
        line, (unit, factor) = self.fontMetrics().height(), shown.frequency_unit

        def put(text: str, left: float, top: float, side: _ALIGN = _ALIGN.AlignLeft) -> None:
            write(painter, QRectF(left, top, width - left - 7, line), text, side)

        painter.setFont(self.font())
        painter.fillRect(0, 0, width, 1, QColor(theme.outline))
        painter.setPen(QColor(theme.text))
        room = width - 16 - self.fontMetrics().horizontalAdvance(unit) * (unit == "Hz")
        title = shown.track.title if shown.track else ""
        put(self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, room), 8, 2)
        painter.setFont(frame.font)
        painter.setPen(QColor(theme.muted))
        below = 2 + line * (unit != "Hz")
        put(unit, 0, below, _ALIGN.AlignRight)
        for value in round_values(0, shown.top * factor, max(height // (line + 2), 2)):
            y = height * (1 - value / factor / shown.top)
            if y > below + 1.3 * line:
                painter.fillRect(QRectF(width - 4, min(y, height - 1), 4, 1), QColor(theme.muted))
                put(value_text(value), 0, min(y - line / 2, height - line), _ALIGN.AlignRight)
        if shown.made:
            bar = QRectF(8, below + line + 4, 7, height - below - line - 8)
            painter.drawImage(bar, image_of(colour_map()[::-1, None]))
            low, high = (value_text(round(each)) for each in shown.levels)
            put(f"{high} dB", 19, bar.top() - 3)
            put(f"{low} dB", 19, bar.bottom() - line + 3)

    def _follow(self) -> None:
        self.setVisible(self._spectrogram.track is not None)
        self.update()
