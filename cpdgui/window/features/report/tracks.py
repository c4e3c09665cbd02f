"""A picture of some channels over a span, drawn by the code that draws the window's tracks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from core.annotations.model import Annotation
from core.effects.model import MarkEffects
from cpdgui.window.document.marks import Marks
from cpdgui.window.features.report.contents import Contents
from cpdgui.window.features.report.curves import Curves, Span
from cpdgui.window.features.report.lettering import CELL, TINY
from cpdgui.window.tracks.drawing.captions import draw_captions, tag_size
from cpdgui.window.tracks.drawing.frame import Frame, Item, paint_items, write
from cpdgui.window.tracks.drawing.marks import MarkLines, draw_ticks, draw_tints
from cpdgui.window.tracks.drawing.names import draw_names, row_texts
from cpdgui.window.tracks.drawing.stacked import track_items
from cpdgui.window.tracks.drawing.time_axis import draw_time_axis, origin_text, ticks_for
from cpdgui.window.tracks.lane import Band, Lane, TrackRow
from cpdgui.window.widgets.theme import LIGHT

GUTTER, HEAD, AXIS = 92, 15, 14
_PIXEL = 0.6
"""The points of paper that stand for one pixel of the window."""
_GREY = replace(LIGHT, mark=LIGHT.disabled, accent=LIGHT.disabled)


class Mark(NamedTuple):
    """An event with its number and colour in the report."""

    event: Annotation
    number: int
    colour: str


def picture_height(lanes: int, lane_height: float) -> float:
    return HEAD + lanes * lane_height + AXIS


class TrackPicture:
    """Tracks with their names, scales, time axis and numbered marks, in an area of a page."""

    def __init__(self, painter: QPainter, area: QRectF, span: Span, contents: Contents) -> None:
        self._painter, self._area, self._contents = painter, area, contents
        size = int((area.width() - GUTTER) / _PIXEL), (area.height() - HEAD - AXIS) / _PIXEL
        font = TINY.font
        font.setPixelSize(round(TINY.size / _PIXEL))
        self._frame = Frame(*span, *size, LIGHT, font, exported=True)

    def draw(
        self,
        curves: Curves,
        names: Sequence[str],
        marks: Sequence[Mark],
        own: int,
        effects: MarkEffects | None = None,
    ) -> None:
        """If the picture is of its first `own` marks, the others are grey.

        With `effects`, a line shows each tag's mean over the days that were compared.
        """
        frame, text, scheme = self._frame, self._contents.time_text, self._contents.scheme
        plotted, ticks = curves.across(names, frame), ticks_for(text, frame)
        lanes = [each.lane for each in plotted]
        bands = [Band(TrackRow((each.track,), None), each.top, each.bottom) for each in lanes]
        events = [mark.event for mark in marks]
        others = Marks([replace(each, label="") for each in events[own:] if own], scheme)

        def draw_others(painter: QPainter, frame: Frame) -> None:
            grey: list[Item] = [partial(draw_tints, others, bands), MarkLines(others, bands).draw]
            paint_items(grey, painter, replace(frame, theme=_GREY))

        chosen = Marks(events[:own] if own else events, scheme)
        strokes = curves.with_idle_time(plotted, frame)
        items = track_items(strokes, bands, chosen, curves.gaps, ticks, [draw_others])
        head, axis = (replace(frame, height=each / _PIXEL) for each in (HEAD, AXIS))
        gutter = replace(frame, width=int(GUTTER / _PIXEL), font=CELL.font)
        gutter.font.setPixelSize(round(CELL.size / _PIXEL))
        bottom = self._area.height() - AXIS
        crowds = (
            partial(draw_ticks, each, head.height - 6, head.height) for each in (others, chosen)
        )
        self._paint(GUTTER, 0, head, *crowds, partial(_draw_numbers, marks))
        means = [partial(_draw_means, lanes, effects)] if effects else []
        self._paint(GUTTER, HEAD, frame, *items, *means, partial(draw_captions, plotted))
        self._paint(0, HEAD, gutter, partial(draw_names, row_texts(bands, lanes), -5))
        self._paint(GUTTER, bottom, axis, partial(draw_time_axis, ticks))
        origin = TINY.fitted(origin_text(text, frame.start), GUTTER - 4)
        TINY.write(self._painter, origin, self._area.left(), self._area.top() + bottom + 3.5)

    def _paint(self, left: float, top: float, frame: Frame, *items: Item) -> None:
        painter = self._painter
        painter.save()
        painter.translate(self._area.left() + left, self._area.top() + top)
        painter.scale(_PIXEL, _PIXEL)
        painter.setClipRect(frame.rect)
        paint_items(items, painter, frame)
        painter.restore()


def _draw_means(
    lanes: Sequence[Lane], effects: MarkEffects, painter: QPainter, frame: Frame
) -> None:
    tags = {each.tag: each for each in effects.tags}
    for lane in lanes:
        if lane.limits and (tag := tags.get(lane.source)):
            for days, mean in ((effects.before, tag.before), (effects.after, tag.after)):
                if days.span and lane.top <= (y := lane.height_of(mean)) <= lane.bottom:
                    left, right = map(frame.x_of, days.span)
                    painter.fillRect(
                        QRectF(left, y - 0.8, right - left, 1.6), QColor(frame.theme.fit)
                    )


def _draw_numbers(marks: Sequence[Mark], painter: QPainter, frame: Frame) -> None:
    """Each mark's number, if those before it have left room."""
    font, taken = painter.font(), list[tuple[float, float]]()
    font.setBold(True)
    painter.setFont(font)
    painter.setPen(QColor(frame.theme.text))
    painter.fillRect(QRectF(0, frame.height - 1, frame.width, 1), QColor(frame.theme.border))
    for mark in marks:
        half = tag_size(painter, str(mark.number)).width() / 2
        x = min(max(frame.x_of(mark.event.time), half), frame.width - half)
        if min((abs(x - other) - wide for other, wide in taken), default=math.inf) >= half:
            taken.append((x, half))
            box = QRectF(x - half, 0, 2 * half, frame.height)
            write(painter, box, str(mark.number), Qt.AlignmentFlag.AlignHCenter)
