"""Where the time axis has its ticks and labels."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from core.display.text import TimeText
from core.display.ticks import Tick, time_ticks
from cpdgui.window.tracks.drawing.frame import Frame

TICK_LENGTH = 4


def ticks_for(text: TimeText, frame: Frame) -> list[Tick]:
    """As many round times as the frame has room to label."""
    most = int(frame.width / (QFontMetricsF(frame.font).horizontalAdvance("0") * 12.5))
    return time_ticks(text, frame.start, frame.stop, most)


def origin_text(text: TimeText, start: float) -> str:
    """What the axis counts: the date and zone at `start`, elapsed time or samples."""
    if text.clock and (moment := text.recording.clock_time(start)):
        return f"{moment.date().isoformat()} {moment.tzname() or ''}".strip()
    return "Elapsed time" if text.recording.timed else "Sample"


def draw_tick_labels(ticks: Sequence[Tick], painter: QPainter, frame: Frame) -> None:
    """Those at the ends move inwards, and one that finds no room is left out."""
    metrics, free_from = QFontMetricsF(frame.font), 0.0
    baseline = TICK_LENGTH + 3 + metrics.ascent()
    painter.setPen(QColor(frame.theme.muted))
    for tick in ticks:
        width = metrics.horizontalAdvance(tick.label)
        left = min(max(frame.x_of(tick.time) - width / 2, 0), frame.width - width)
        if left >= free_from:
            painter.drawText(QPointF(left, baseline), tick.label)
            free_from = left + width + 8


def draw_time_axis(ticks: Sequence[Tick], painter: QPainter, frame: Frame) -> None:
    """The axis in a file. The window's AxisItem draws the same ticks and labels."""
    ink = QColor(frame.theme.outline)
    painter.fillRect(QRectF(0, 0, frame.width, 1), ink)
    for tick in ticks:
        painter.fillRect(QRectF(int(frame.x_of(tick.time)), 0, 1, TICK_LENGTH + 1), ink)
    draw_tick_labels(ticks, painter, frame)
