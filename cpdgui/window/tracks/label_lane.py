"""The strip above the tracks: each mark's status as a shape, and its label."""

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
        rooms = np.diff(np.maximum(places[firsts], 0), append=self.width() + _ICON / 2)
        selected = self.pointer.dragged or self.document.selected
        self._flags = []
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(theme.border))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, room in zip(numbers[firsts].tolist(), rooms.tolist(), strict=True):
                if not selected or marks.annotations[number].id != selected.id:
                    self._draw_flag(painter, marks.annotations[number], room, False)
            if selected and selected.end >= self.view.start and selected.time <= self.view.stop:
                later = places[places > self.x_of(selected.time) + 1]
                room = later.min(initial=self.width() + _ICON / 2) - max(
                    self.x_of(selected.time), 0
                )
                self._draw_flag(painter, selected, float(room), True)

    def _draw_flag(self, painter: QPainter, mark: Annotation, room: float, selected: bool) -> None:
        theme, colour = colours(), self.document.marks.colour(mark)
        x = max(self.x_of(mark.time), -_ICON / 2)
        text = "" if mark.status is Status.REJECTED else mark.label
        if text:
            free = int(room - _ICON - 10)
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, free)
        width = (
            self.fontMetrics().horizontalAdvance(text) + 8 if len(text) > 1 or text.isalnum() else 0
        )
        right = max(x + _ICON / 2 + 2 + width, min(self.x_of(mark.end), self.width() + _ICON))
        area = QRectF(x - _ICON / 2 - 2, 2.5, right - x + _ICON / 2 + 2, self.height() - 6)
        self._flags.append((area, mark))
        if selected or width or mark.duration:
            painter.setPen(QColor(theme.accent) if selected else Qt.PenStyle.NoPen)
            painter.setBrush(blend(theme.surface, colour if mark.label else theme.accent, 0.2))
            painter.drawRoundedRect(area, area.height() / 2, area.height() / 2)
        top = round(area.center().y() - _ICON / 2)
        status_icon(mark.status, colour).paint(
            painter, QRect(round(x - _ICON / 2), top, _ICON, _ICON)
        )
        if width:
            painter.setPen(QColor(theme.text))
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
            painter.drawText(area.adjusted(_ICON + 5, 0, 0, 0), flags, text)
