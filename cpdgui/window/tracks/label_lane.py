"""The strip above the tracks: each mark's status as a shape, and its label."""

from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QPainter
from PySide6.QtWidgets import QToolTip

from core.annotations.model import Annotation, Status
from cpdgui.window.document.describe import describe
from cpdgui.window.document.document import Document
from cpdgui.window.document.marks import Grip
from cpdgui.window.tracks.drawing.frame import Frame
from cpdgui.window.tracks.drawing.marks import draw_ticks, is_crowded, with_room
from cpdgui.window.tracks.flag_art import ICON, STEM, FlagArt, Look
from cpdgui.window.tracks.lane_rows import rows_for, rows_needed
from cpdgui.window.tracks.pointer import Pointer
from cpdgui.window.tracks.strip import GRIP_PIXELS, Gesture, Strip
from cpdgui.window.widgets.basics import tooltip

_MOST_FLAGS = 100
_HELP = "Drag here to draw an interval. Drag an interval's middle to move it whole."


class Flag(NamedTuple):
    """A mark's icon and label, with their place in the lane."""

    mark: Annotation
    area: QRectF
    text: str
    extent: int


class LabelLane(Strip):
    """The strip of flags. Overlapping intervals get rows of their own, for which it grows."""

    drag_on_nothing = Gesture.DRAW

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document, pointer)
        self.overlays.append(self._paint)
        self.setAccessibleName("Label lane")
        self._pitch = max(QFontMetrics(self.painted.font).height(), ICON) + 5
        self._row_count = 1
        self._rows: dict[str, int] = {}
        self._art = FlagArt(self.painted.font, self._pitch - 1)
        document.marks_changed.connect(self._make_room)
        self._make_room()

    def flags(self) -> list[Flag]:
        """The flags in view, from the bottom of the pile to its top."""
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

        def height(flag: Flag) -> tuple[bool, float, bool]:
            return flag.mark is selected, -flag.mark.duration, flag.mark.status is Status.ACCEPTED

        return sorted(flags, key=height)

    def under(self, place: QPointF) -> list[Annotation]:
        near = (f.mark for f in self.flags() if f.area.adjusted(0, -2, 0, 2).contains(place))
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
        return self.grip_at(x) if is_crowded(self.document.marks, self.frame()) else None

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            mark = self.mark_at(QPointF(event.pos()))
            text = describe(mark, self.document.time_text) if mark else _HELP
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().viewportEvent(event)

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        marks, chosen = self.document.marks, {*map(id, self.document.selection)}
        chosen.add(id(self.pointer.dragged))
        painter.fillRect(QRectF(0, frame.height - 1, frame.width, 1), QColor(frame.theme.border))
        draw_ticks(marks, self._pitch - 6, self._pitch + 4, painter, frame)
        self._art.begin_frame(frame)
        for mark, area, text, extent in self.flags():
            kind = mark.status, marks.colour(mark), bool(mark.label)
            look = Look(*kind, text, int(area.width()), extent, id(mark) in chosen)
            self._art.draw(painter, int(area.x()), int(area.y()), look)

    def _make_room(self) -> None:
        self._row_count = rows_needed(self.document.marks.starts, self.document.marks.ends)
        self.setFixedHeight(self._row_count * self._pitch + 5)
        self.update()

    def _shown(self) -> list[Annotation]:
        marks, view = self.document.marks, self.view
        numbers, crowded = with_room(marks, self.frame())
        if crowded:
            seen = marks.within(view.start, view.stop)
            wide = seen[(marks.ends - marks.starts)[seen] / view.span * self.width() > 2 * ICON]
            numbers = np.union1d(numbers, wide[:: len(wide) // _MOST_FLAGS + 1])
        shown = marks.at(numbers)
        for held in (self.document.selected, self.pointer.dragged):
            if held:
                shown = [each for each in shown if each.id != held.id]
                shown += [held] * (held.end >= view.start and held.time <= view.stop)
        return sorted(shown, key=attrgetter("time"))
