"""Draws the label lane's flags, and keeps the small ones as pictures for the next frame."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPixmap

from core.annotations.model import Status
from cpdgui.window.tracks.drawing.frame import Frame, write
from cpdgui.window.widgets.icons import draw_status
from cpdgui.window.widgets.theme import blend, colours

ICON = 16
STEM = ICON // 2 + 2
"""Pixels from a flag's left side to the time that it marks."""
_WIDEST_KEPT, _MOST_KEPT = 240, 600


class Look(NamedTuple):
    """All that decides how a flag is drawn."""

    status: Status
    colour: str
    labelled: bool
    text: str
    width: int
    extent: int
    """The interval's length in pixels, or 0 for a point."""
    selected: bool


class FlagArt:
    """A painter of flags, which remembers their texts and pictures."""

    def __init__(self, font: QFont, height: int) -> None:
        self._font, self._metrics, self._height = font, QFontMetrics(font), height
        self._texts: dict[tuple[str, int], tuple[str, int]] = {}
        self._widths: dict[str, int] = {}
        self._pictures: dict[Look, QPixmap] = {}
        self._made_for: object = None

    def begin_frame(self, frame: Frame) -> None:
        self._ratio, self._exported, state = frame.ratio, frame.exported, (frame.ratio, frame.theme)
        if state != self._made_for or len(self._pictures) + len(self._texts) > _MOST_KEPT:
            self._made_for, self._pictures, self._texts, self._widths = state, {}, {}, {}

    def fitted(self, text: str, room: int) -> tuple[str, int]:
        """As much of the text as there is room for, and the width that it adds to a flag."""
        if not text or room < 10:
            return "", 0
        if text not in self._widths:
            self._widths[text] = self._metrics.horizontalAdvance(text)
        if self._widths[text] < room:
            return text, self._widths[text] + 8
        if (text, room) not in self._texts:
            short = self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
            width = self._metrics.horizontalAdvance(short) + 8
            self._texts[text, room] = (short, width) if short.strip("…") else ("", 0)
        return self._texts[text, room]

    def draw(self, painter: QPainter, left: int, top: int, look: Look) -> None:
        if look.width > _WIDEST_KEPT or self._exported:
            self._paint(painter, left, top, look)
            return
        if look not in self._pictures:
            size = (round((each + 1) * self._ratio) for each in (look.width, self._height))
            picture = self._pictures[look] = QPixmap(next(size), next(size))
            picture.setDevicePixelRatio(self._ratio)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as own:
                self._paint(own, 0, 0, look)
        painter.drawPixmap(left, top, self._pictures[look])

    def _paint(self, painter: QPainter, left: int, top: int, look: Look) -> None:
        theme, area = colours(), QRectF(left + 0.5, top + 0.5, look.width, self._height)
        ink = look.colour if look.labelled or look.status is Status.REJECTED else theme.accent
        wide = look.extent > STEM
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if look.selected or look.text or wide:
            painter.setPen(QColor(theme.accent) if look.selected else Qt.PenStyle.NoPen)
            painter.setBrush(blend(theme.surface, ink, 0.2))
            radius = 4 if look.extent else area.height() / 2
            painter.drawRoundedRect(area, radius, radius)
        if wide:
            # A label may be longer than its interval, so the interval's own extent is underlined.
            painter.fillRect(QRectF(left + STEM, area.bottom() - 2.5, look.extent, 2), QColor(ink))
        painter.save()
        painter.translate(left + 2, round(area.center().y() - ICON / 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        draw_status(painter, look.status, look.colour, theme.surface)
        painter.restore()
        if look.text:
            painter.setFont(self._font)
            painter.setPen(QColor(theme.text))
            write(painter, area.adjusted(ICON + 5, 0, 0, 0), look.text, Qt.AlignmentFlag.AlignLeft)
