"""What is written over the traces: dots for samples, notes, legends and scale bars."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from core.display.text import distinct_texts, value_text
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.lane import Lane
from cpdgui.window.tracks.scaling import scale_family
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours

DOT_SPACING = 9
"""Samples at least this many pixels apart are drawn as dots too."""
PENDING_NOTE = "Not read yet"
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine


def draw_captions(canvas: Canvas, painter: QPainter) -> None:
    painter.save()
    _draw_notes(canvas, painter)
    painter.setFont(smaller(canvas.font()))
    for band in canvas.bands:
        if len(band.row.tracks) > 1:
            _draw_legend(canvas, painter, canvas.lanes_at((band.top + band.bottom) / 2))
    _draw_scale_bars(canvas, painter)
    _draw_dots(canvas, painter)
    painter.restore()


def tag_size(painter: QPainter, text: str) -> QRectF:
    metrics = QFontMetricsF(painter.font())
    return QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height())


def draw_tag(painter: QPainter, area: QRectF, text: str, ink: str = "", paper: str = "") -> None:
    """Text on a backing that keeps it readable over traces."""
    backing = QColor(paper or colours().surface)
    backing.setAlpha(255 if paper else 230)
    painter.fillRect(area, backing)
    painter.setPen(QColor(ink or colours().text))
    painter.drawText(area, _CENTRED, text)


def limit_texts(lane: Lane) -> tuple[str, ...]:
    if lane.limits is None:
        return ()
    values = [lane.trace.value(each) for each in lane.limits]
    # Zero does not come back exactly from single precision.
    low, high = distinct_texts(
        *(each * (abs(each) > 1e-6 * (values[1] - values[0])) for each in values)
    )
    return (low,) if low == high else (low, high)


def scale_text(lane: Lane) -> str:
    return f"{' to '.join(limit_texts(lane))} {lane.track.unit}".strip() if lane.limits else ""


def _draw_notes(canvas: Canvas, painter: QPainter) -> None:
    painter.setPen(QColor(colours().muted))
    if not canvas.lanes:
        painter.drawText(canvas.rect(), _CENTRED, "Tick a channel under Show to see it here.")
    for lane in canvas.lanes:
        if lane.limits is None and lane.trace.complete:
            area = QRectF(0, lane.top, canvas.width(), lane.bottom - lane.top)
            if len(canvas.lanes_at(area.center().y())) == 1:
                painter.drawText(area, _CENTRED, "No values")
    left, right = canvas.picture().widest_pending()
    note = tag_size(painter, PENDING_NOTE).adjusted(-8, -6, 8, 6)
    if right - left > 1.5 * note.width():
        note.moveCenter(QPointF((left + right) / 2, canvas.height() / 2))
        draw_tag(painter, note, PENDING_NOTE, colours().muted, colours().surface)


def _draw_legend(canvas: Canvas, painter: QPainter, lanes: list[Lane]) -> None:
    """Where the scales differ, each stands beside its name."""
    differ = len({scale_text(lane) for lane in lanes}) > 1
    left, top = 4.0, max(lanes[0].top, 0) + 2
    for number, lane in enumerate(lanes):
        text = f"{lane.track.title}  {scale_text(lane)}" if differ else lane.track.title
        area = tag_size(painter, text).translated(left + 14, top)
        if area.right() > canvas.width() - 70:
            text = f"and {len(lanes) - number} more"
            draw_tag(painter, tag_size(painter, text).translated(left, top), text, colours().muted)
            return
        draw_tag(painter, QRectF(left, top, 14, area.height()), "")
        painter.fillRect(QRectF(left + 3, area.center().y() - 1.5, 11, 3), QColor(lane.ink))
        draw_tag(painter, area, text)
        left = area.right()


def _draw_scale_bars(canvas: Canvas, painter: QPainter) -> None:
    """One for each common scale, on its lowest track in view that has no gain of its own."""
    arrangement = canvas.stack.arrangement
    lowest = {
        family: lane
        for lane in (canvas.lanes if arrangement.scales else ())
        if lane.limits
        and lane.bottom <= canvas.height() + 1
        and arrangement.adjustment(lane.track.key).gain == 1
        and (family := scale_family(lane.track, arrangement))
    }
    for lane in lowest.values():
        (top, bottom), x = lane.inner, canvas.width() - 10
        text = f"{value_text(lane.range)} {lane.track.unit}".strip()
        area = tag_size(painter, text)
        area.moveCenter(QPointF(x - area.width() / 2 - 2, (top + bottom) / 2))
        draw_tag(painter, area, text)
        for part in ((x, top, 2, bottom - top), (x - 2, top, 6, 1), (x - 2, bottom - 1, 6, 1)):
            painter.fillRect(QRectF(*part), QColor(colours().text))


def _draw_dots(canvas: Canvas, painter: QPainter) -> None:
    view = canvas.view
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for lane in canvas.lanes:
        time = lane.trace.channel.time
        if lane.bottom - lane.top < 30 or view.span / time.period * DOT_SPACING > canvas.width():
            continue
        start, stop = map(int, time.index_from([view.start, view.stop]))
        detail = canvas.details.of(lane.trace)
        if detail.covers(start, stop) and stop - start < canvas.width():
            values = detail.values[start - detail.first : stop - detail.first].astype(float)
            points = zip(time.times(start, stop).tolist(), lane.y_of(values).tolist(), strict=True)
            painter.setPen(QPen(QColor(lane.ink), 4, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints([QPointF(canvas.x_of(t), y) for t, y in points if not np.isnan(y)])
