"""A picture of some channels over a span, with axes, units and marks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.annotations.model import Annotation, Status
from core.display.text import TimeText, distinct_texts
from core.display.ticks import time_ticks
from cpdgui.window.features.report.curves import COLUMNS, Curve, Span
from cpdgui.window.features.report.lettering import CELL, TINY, TextStyle
from cpdgui.window.features.report.pages import hairline
from cpdgui.window.widgets.theme import LIGHT, blend

GUTTER, HEAD, AXIS = 92, 15, 14
_SCALE_WIDTH = 34
_TICKS = 7
_MOST_ACROSS = 40
"""More marks would hide the channels, and go in a strip above them."""


class Mark(NamedTuple):
    event: Annotation
    number: int
    colour: str


def picture_height(lanes: int, lane_height: float) -> float:
    return HEAD + lanes * lane_height + AXIS


class TrackPicture:
    def __init__(self, painter: QPainter, area: QRectF, span: Span, text: TimeText) -> None:
        self._painter, self._area, self._span, self._text = painter, area, span, text
        self._plot = area.adjusted(GUTTER, HEAD, 0, -AXIS)

    def draw(self, curves: Sequence[Curve], marks: Sequence[Mark], own: bool) -> None:
        """With `own`, the picture is of the first mark, which is then drawn whatever the crowd."""
        plot, height = self._plot, self._plot.height() / len(curves)
        lanes = [
            (curve, QRectF(plot.left(), plot.top() + number * height, plot.width(), height))
            for number, curve in enumerate(curves)
        ]
        touched = [
            (mark, lane)
            for mark in (marks if len(marks) <= _MOST_ACROSS else marks[:own])[::-1]
            for curve, lane in lanes
            if not mark.event.limited or curve.channel.name in mark.event.channels
        ]
        for mark, lane in touched:
            left, right = self._x(mark.event.time), self._x(mark.event.end)
            if right > left:
                shade = blend(LIGHT.surface, mark.colour, 0.12)
                self._painter.fillRect(QRectF(left, lane.top(), right - left, height), shade)
        self._draw_axis()
        for curve, lane in lanes:
            self._draw_lane(curve, lane)
        for mark, lane in touched:
            self._draw_edges(mark, lane)
        for mark in marks[::-1] if len(marks) > _MOST_ACROSS else ():
            left, right = self._x(mark.event.time) - 0.3, self._x(mark.event.end) + 0.3
            self._painter.fillRect(
                QRectF(left, plot.top() - 5, right - left, 5), QColor(mark.colour)
            )
        self._draw_numbers(marks)

    def _x(self, time: float) -> float:
        start, stop = self._span
        share = min(max((time - start) / (stop - start), 0), 1)
        return self._plot.left() + share * self._plot.width()

    def _draw_axis(self) -> None:
        painter, plot, text = self._painter, self._plot, self._text
        hairline(painter, plot, plot.top(), LIGHT.border)
        free_from = plot.left() - 10
        for tick in time_ticks(text, *self._span, _TICKS):
            x, width = self._x(tick.time), TINY.width(tick.label)
            painter.fillRect(QRectF(x - 0.15, plot.top(), 0.3, plot.height()), QColor(LIGHT.border))
            painter.fillRect(QRectF(x - 0.2, plot.bottom(), 0.4, 3), QColor(LIGHT.muted))
            if (left := min(x - width / 2, plot.right() - width)) >= free_from:
                TINY.write(painter, tick.label, left, plot.bottom() + 3)
                free_from = left + width + 5
        origin = "Elapsed time" if text.recording.timed else "Sample"
        if text.clock and (moment := text.recording.clock_time(self._span[0])):
            origin = f"{moment.date().isoformat()} {moment.tzname() or ''}"
        TINY.write(painter, TINY.fitted(origin, GUTTER - 12), self._area.left(), plot.bottom() + 3)

    def _draw_lane(self, curve: Curve, lane: QRectF) -> None:
        painter, channel, room = self._painter, curve.channel, GUTTER - _SCALE_WIDTH
        hairline(painter, lane, lane.bottom())
        lines = [(CELL, line) for line in CELL.wrapped(channel.name[:200], room)]
        most = max(int(lane.height() // CELL.line_height) - bool(channel.unit), 1)
        if len(lines) > most:
            rest = "".join(line for _, line in lines[most - 1 :])
            lines[most - 1 :] = [(CELL, CELL.fitted(rest, room))]
        lines += [(TINY, TINY.fitted(channel.unit, room))] * bool(channel.unit)
        top = lane.center().y() - sum(style.line_height for style, _ in lines) / 2
        for style, line in lines:
            style.write(painter, line, self._area.left(), top)
            top += style.line_height
        if curve.limits is None:
            TINY.write(painter, "No values", lane.center().x(), lane.center().y() - 4, 0.5)
            return
        low, high = curve.limits
        inner = lane.adjusted(0, 4.5, 0, -4.5)
        ends = zip(distinct_texts(low, high), (inner.bottom(), inner.top()), strict=True)
        for label, y in ends if high > low else [(distinct_texts(low, 0)[0], inner.center().y())]:
            TINY.write(painter, label, lane.left() - 4, y - TINY.line_height / 2, 1)
            hairline(painter, QRectF(lane.left() - 2.5, y, 2.5, 0), y, LIGHT.muted)
        self._draw_curve(curve, inner, low, high)

    def _draw_curve(self, curve: Curve, inner: QRectF, low: float, high: float) -> None:
        """One outline for each stretch of values: along the highs and back along the lows."""
        values = np.array([curve.high, curve.low])
        shares = (values - low) / (high - low) if high > low else 0 * values + 0.5
        ys = (inner.bottom() - np.clip(shares, -0.06, 1.06) * inner.height()).round(1)
        xs = (inner.left() + (np.arange(COLUMNS) + 0.5) * inner.width() / COLUMNS).round(1)
        pen = QPen(QColor(LIGHT.trace), 0.45, c=Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        self._painter.setPen(pen)
        self._painter.setBrush(QColor(LIGHT.trace))
        borders = np.flatnonzero(np.diff(~np.isnan(curve.low), prepend=False, append=False))
        for first, last in borders.reshape(-1, 2).tolist():
            across = np.append(xs[first:last], xs[first:last][::-1])
            down = np.append(ys[0, first:last], ys[1, first:last][::-1])
            across[len(across) // 2 :] += 0.1  # So that a lone sample still leaves a dot.
            self._painter.drawPolygon(list(map(QPointF, across.tolist(), down.tolist())))

    def _draw_edges(self, mark: Mark, lane: QRectF) -> None:
        accepted = mark.event.status is Status.ACCEPTED
        dashes = Qt.PenStyle.SolidLine if accepted else Qt.PenStyle.DashLine
        self._painter.setPen(QPen(QColor(mark.colour), 0.8, dashes, Qt.PenCapStyle.FlatCap))
        for time in {mark.event.time, mark.event.end}:
            if self._span[0] <= time <= self._span[1]:
                x = self._x(time)
                self._painter.drawLine(QLineF(x, lane.top(), x, lane.bottom()))

    def _draw_numbers(self, marks: Sequence[Mark]) -> None:
        style, taken = TextStyle(6.5, bold=True), list[tuple[float, float]]()
        lift = HEAD if len(marks) > _MOST_ACROSS else HEAD - 5
        for mark in marks:
            x, half = self._x(mark.event.time), style.width(str(mark.number)) / 2 + 2
            if min((abs(x - other) - wide for other, wide in taken), default=math.inf) >= half:
                taken.append((x, half))
                style.write(self._painter, str(mark.number), x, self._plot.top() - lift, 0.5)
