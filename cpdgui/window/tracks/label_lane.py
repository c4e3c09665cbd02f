"""The strip above the tracks: each mark's status as a shape, and its label."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QEvent, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip

from core.annotations.model import Annotation, Status
from cpdgui.window.describe import describe
from cpdgui.window.document import Document
from cpdgui.window.look.icons import status_icon
from cpdgui.window.look.theme import blend, colours
from cpdgui.window.look.widgets import smaller, tooltip
from cpdgui.window.tracks.strip import Pointer, Strip

_ICON = 16
_CROWDED = 5
"""Of marks within this many pixels of each other, only one is drawn."""


class LabelLane(Strip):
    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document, pointer)
        self.setFont(smaller(self.font()))
        self.setFixedHeight(max(self.fontMetrics().height(), _ICON) + 10)
        self.setAccessibleName("Label lane")
        self._flags: list[tuple[QRectF, Annotation]] = []

    def clicked_at(self, x: float) -> Annotation | None:
        under = (each for area, each in reversed(self._flags) if area.left() <= x <= area.right())
        return next(under, None)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            grip = self.grip_at(event.pos().x())
            mark = grip.annotation if grip else self.clicked_at(event.pos().x())
            text = describe(mark, self.document.time_text) if mark else ""
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, marks = colours(), self.document.marks
        numbers = marks.within(self.view.start, self.view.stop)
        places = (marks.starts[numbers] - self.view.start) / self.view.span * self.width()
        _, firsts = np.unique(places // _CROWDED, return_index=True)
        selected = self.pointer.dragged or self.document.selected
        shown = [marks.annotations[number] for number in numbers[firsts].tolist()]
        if selected and selected.end >= self.view.start and selected.time <= self.view.stop:
            shown = [*(each for each in shown if each.id != selected.id), selected]
        icons = sorted(self.x_of(each.time) for each in shown)
        self._flags = []
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(theme.border))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            # Long intervals go underneath, so that they hide nothing inside them.
            for mark in sorted(shown, key=lambda each: -each.duration):
                self._draw_flag(painter, mark, icons, mark is selected)

    def _room_for_label(self, mark: Annotation, icons: list[float]) -> tuple[float, float]:
        """The widest stretch between icons that starts at the mark or inside it."""
        x, end = max(self.x_of(mark.time), -_ICON / 2), self.x_of(mark.end)
        after, inside = bisect_right(icons, x), bisect_left(icons, end)
        stops = [*icons[after : max(inside, after) + 1], self.width() + _ICON / 2]
        rooms = list(pairwise([x, *stops]))[: max(inside - after, 0) + 1]
        needed = self.fontMetrics().horizontalAdvance(mark.label) + _ICON + 10
        return max(rooms, key=lambda room: min(room[1] - room[0], needed))

    def _draw_flag(
        self, painter: QPainter, mark: Annotation, icons: list[float], selected: bool
    ) -> None:
        theme, colour = colours(), self.document.marks.colour(mark)
        x = left = max(self.x_of(mark.time), -_ICON / 2)
        text, width = "" if mark.status is Status.REJECTED else mark.label, 0
        if text:
            left, limit = self._room_for_label(mark, icons)
            free = int(limit - left - _ICON - 9)
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, free)
            width = self.fontMetrics().horizontalAdvance(text) + 8 if text.strip("…") else 0
        right = max(left + _ICON / 2 + 2 + width, min(self.x_of(mark.end), self.width() + _ICON))
        area = QRectF(x - _ICON / 2 - 2, 2.5, right - x + _ICON / 2 + 2, self.height() - 6)
        self._flags.append((area, mark))
        if selected or width or mark.duration:
            painter.setPen(QColor(theme.accent) if selected else Qt.PenStyle.NoPen)
            painter.setBrush(blend(theme.surface, colour if mark.label else theme.accent, 0.2))
            painter.drawRoundedRect(area, area.height() / 2, area.height() / 2)
        place = QRect(round(x - _ICON / 2), round(area.center().y() - _ICON / 2), _ICON, _ICON)
        status_icon(mark.status, colour).paint(painter, place)
        if width:
            painter.setPen(QColor(theme.text))
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
            painter.drawText(area.adjusted(left - x + _ICON + 5, 0, 0, 0), flags, text)
