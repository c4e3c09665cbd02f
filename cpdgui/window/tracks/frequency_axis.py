"""The spectrogram's name, colour scale and frequencies."""

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QWheelEvent

from core.display.text import value_text
from core.display.ticks import round_values
from cpdgui.window.tracks.drawing.frame import Frame, write
from cpdgui.window.tracks.drawing.names import RowText, draw_names
from cpdgui.window.tracks.linked_view import StripHeading, zoom_factor
from cpdgui.window.tracks.spectrogram import SpectrogramTrack, colour_map, image_of
from cpdgui.window.widgets.basics import described


class FrequencyAxis(StripHeading):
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
        shown, height, line = self._spectrogram, frame.height, self.fontMetrics().height()
        (unit, factor), title = shown.frequency_unit, shown.track.title if shown.track else ""
        painter.fillRect(0, 0, frame.width, 1, QColor(frame.theme.outline))
        if shown.made:
            bar = QRectF(6, 6, 7, height - 12)
            painter.drawImage(bar, image_of(colour_map()[::-1, None]))
            painter.setPen(QColor(frame.theme.muted))
            for level, top in zip(shown.levels, (height - line - 2, 2), strict=True):
                text = f"{value_text(round(level))} dB"
                write(painter, QRectF(17, top, 60, line), text, Qt.AlignmentFlag.AlignLeft)
        ticks = round_values(0, shown.top * factor, max(int(height) // (line + 2), 2))
        places = ((height * (1 - each / factor / shown.top), each) for each in ticks)
        inner = [(y, value_text(each)) for y, each in places if line < y < height - line]
        row = RowText(0, height, title, "", ((7, unit), (height - 6, "0"), *inner), (1, height))
        draw_names([row], 11, painter, replace(frame, font=self.font()))

    def _follow(self) -> None:
        self.setVisible(self._spectrogram.track is not None)
        self.update()
