"""The strip above the tracks: each mark's status as a shape, and its label."""

from bisect import bisect_right
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF
from PySide6.QtGui import QColor, QHelpEvent, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip

from core.annotations.model import Annotation, Status
from cpdgui.window.document.describe import describe
from cpdgui.window.document.document import Document
from cpdgui.window.document.marks import Grip
from cpdgui.window.tracks.flag_art import ICON, STEM, FlagArt, Look
from cpdgui.window.tracks.lane_rows import rows_for, rows_needed
from cpdgui.window.tracks.mark_ticks import crowd_ticks
from cpdgui.window.tracks.pointer import Pointer
from cpdgui.window.tracks.strip import GRIP_PIXELS, Gesture, Strip
from cpdgui.window.widgets.basics import smaller, tooltip
from cpdgui.window.widgets.theme import colours

_CROWDED = 8
"""With fewer pixels than this for each mark, ticks take the place of most flags."""
_MOST_FLAGS = 100
_HELP = "Drag here to draw an interval. Drag an interval's middle to move it whole."


class Flag(NamedTuple):
    mark: Annotation
    area: QRectF
    text: str
    extent: int


class LabelLane(Strip):
    """Overlapping intervals get rows of their own, and the lane grows to hold them."""

    drag_on_nothing = Gesture.DRAW

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document, pointer)
        self.setFont(smaller(self.font()))
        self.setAccessibleName("Label lane")
        self._pitch = max(self.fontMetrics().height(), ICON) + 5
        self._row_count = 1
        self._rows: dict[str, int] = {}
        self._art = FlagArt(self.font(), self._pitch - 1)
        document.marks_changed.connect(self._make_room)
        self._make_room()

    def flags(self) -> list[Flag]:
        """From the bottom of the pile to its top."""
        shown = self._shown()
        self._rows = rows = rows_for(shown, self._row_count, self._rows)
        width, origin = self.width(), self.view.start
        scale = width / self.view.span
        places = [max((each.time - origin) * scale, -ICON / 2) for each in shown]
        taken: list[list[float]] = [[] for _ in range(self._row_count)]
        for mark, x in zip(shown, places, strict=True):
            taken[rows[mark.id]].append(x)
        flags = []
        for mark, x in zip(shown, places, strict=True):
            others = taken[row := rows[mark.id]]
            following = bisect_right(others, x)
            limit = others[following] if following < len(others) else width + ICON / 2
            words = mark.label if mark.id else self.document.time_text.length(mark.duration)
            words *= mark.status is not Status.REJECTED
            text, extra = self._art.fitted(words, int(limit - x - ICON - 9))
            end = min((mark.end - origin) * scale, width + ICON)
            extent = max(round(end - x), 1) if mark.duration else 0
            size = STEM + max(STEM + extra, extent), self._pitch - 1
            area = QRectF(round(x) - STEM, 2 + row * self._pitch, *size)
            flags.append(Flag(mark, area, text, extent))
        selected = self.pointer.dragged or self.document.selected
        return sorted(flags, key=lambda flag: (flag.mark is selected, -flag.mark.duration))

    def under(self, place: QPointF) -> list[Annotation]:
        near = (
            each.mark for each in self.flags() if each.area.adjusted(0, -2, 0, 2).contains(place)
        )
        return sorted(near, key=lambda each: each.duration)

    def held_at(self, place: QPointF) -> Grip | None:
        x, selected = place.x(), self.document.selected
        row = min(max(int((place.y() - 2) // self._pitch), 0), self._row_count - 1)
        flags = [each for each in self.flags() if self._rows[each.mark.id] == row]
        edges = [
            (abs(self.x_of(time) - x) - (each.mark is selected), at_end, number)
            for number, each in enumerate(flags)
            for at_end, time in ((False, each.mark.time), (True, each.mark.end))
        ]
        if edges and min(edges)[0] <= GRIP_PIXELS:
            _, at_end, number = min(edges)
            return Grip(flags[number].mark, at_end)
        on = [each.mark for each in flags if each.area.left() <= x <= each.area.right()]
        if on:
            return Grip(on[-1], False, whole=True)
        return self.grip_at(x) if self._crowded() else None

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            mark = self.mark_at(QPointF(event.pos()))
            text = describe(mark, self.document.time_text) if mark else _HELP
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, dragged = colours(), self.pointer.dragged
        chosen = {id(dragged), *map(id, self.document.selection)}
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(theme.border))
            self._draw_ticks(painter)
            self._art.begin_frame(self.devicePixelRatioF())
            for mark, area, text, extent in self.flags():
                kind = mark.status, self.document.marks.colour(mark), bool(mark.label)
                look = Look(*kind, text, int(area.width()), extent, id(mark) in chosen)
                self._art.draw(painter, int(area.x()), int(area.y()), look)

    def _make_room(self) -> None:
        self._row_count = rows_needed(self.document.marks.starts, self.document.marks.ends)
        self.setFixedHeight(self._row_count * self._pitch + 5)

    def _crowded(self) -> bool:
        seen = self.document.marks.within(self.view.start, self.view.stop)
        return len(seen) * _CROWDED > self.width()

    def _draw_ticks(self, painter: QPainter) -> None:
        view, ratio = self.view, self.devicePixelRatioF()
        width = round(self.width() * ratio)
        ticks = crowd_ticks(self.document.marks, view.start, view.stop, width, _CROWDED * ratio)
        if ticks is not None:
            image = QImage(ticks.data, width, 1, QImage.Format.Format_ARGB32_Premultiplied)
            painter.drawImage(QRectF(0, 7, self.width(), self._pitch - 9), image)

    def _shown(self) -> list[Annotation]:
        marks, view = self.document.marks, self.view
        numbers = marks.within(view.start, view.stop)
        if self._crowded():
            widths = (marks.ends[numbers] - marks.starts[numbers]) / view.span * self.width()
            numbers = numbers[widths > 2 * ICON]
            numbers = numbers[:: len(numbers) // _MOST_FLAGS + 1]
        shown = [marks.annotations[number] for number in numbers.tolist()]
        for held in (self.document.selected, self.pointer.dragged):
            if held:
                shown = [each for each in shown if each.id != held.id]
                shown += [held] * (held.end >= view.start and held.time <= view.stop)
        return sorted(shown, key=lambda each: each.time)
