"""What an EEG page has beside its traces: a line each second, and the scale bar."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from core.arrays import Floats
from core.display.text import value_text
from core.display.ticks import Tick
from core.display.viewing.page import calibration
from core.recording.electrodes import microvolts_in
from cpdgui.window.document.marks import Marks
from cpdgui.window.tracks.drawing.frame import Frame, Item, write
from cpdgui.window.tracks.drawing.marks import MarkLines, draw_tints
from cpdgui.window.tracks.drawing.traces import Plotted, draw_ground, draw_traces
from cpdgui.window.tracks.lane import Band, Lane

_LEAST_SECOND = 12
"""Pixels. Lines any closer would be a hatching."""
_TINT = 0.07
"""Faint, since a seizure fills whole pages."""
_BAR_LANES, _LONGEST_BAR, _CAP = 2.6, 70, 3


def page_items(
    traces: Sequence[Plotted],
    bands: Sequence[Band],
    marks: Marks,
    gaps: Floats,
    ticks: Sequence[Tick],
) -> list[Item]:
    """As `track_items`, with a line each second and none between the rows."""
    lines = MarkLines(marks, bands)
    return [
        partial(draw_ground, gaps, ticks),
        partial(draw_tints, marks, bands, share=_TINT),
        partial(draw_seconds, ticks),
        lines.draw,
        partial(draw_traces, traces),
        lines.repeat_accepted,
    ]


def draw_seconds(ticks: Sequence[Tick], painter: QPainter, frame: Frame) -> None:
    """In step with the axis, whose clock need not start on a whole second."""
    span = frame.stop - frame.start
    if span * _LEAST_SECOND <= frame.width:
        whole = len(ticks) > 1 and ticks[1].time - ticks[0].time > 0.999
        phase = ticks[0].time % 1 if whole else 0.0
        seconds = math.ceil(frame.start - phase) + phase + np.arange(span + 1)
        for x in frame.places(seconds).tolist():
            line = QRectF(x, 0, 1 / frame.ratio, frame.height)
            painter.fillRect(line, QColor(frame.theme.border))


def scale_bar(lanes: Sequence[Lane], per_pixel: float) -> tuple[float, str] | None:
    """The bar's height in pixels and its text, or None if no lane has the page's sensitivity."""
    if not (eeg := [each for each in lanes if each.negative_up and not each.fixed]):
        return None
    most = min(_BAR_LANES * (eeg[0].bottom - eeg[0].top), _LONGEST_BAR)
    amount = calibration(per_pixel * max(most, 30))
    unit = " µV" if microvolts_in(eeg[0].track.unit) else ""
    return amount / per_pixel, value_text(amount) + unit


def draw_scale_bar(
    bar: tuple[float, str],
    x: float,
    bottom: float,
    painter: QPainter,
    frame: Frame,
    signs: bool = True,
) -> None:
    """An upright bar with the sign of each end, and its text to the left."""
    (height, text), ink = bar, QColor(frame.theme.text)
    top, line = bottom - height, QFontMetricsF(painter.font()).height()
    painter.fillRect(QRectF(x - 0.75, top, 1.5, height), ink)
    for y in (top, bottom):
        painter.fillRect(QRectF(x - _CAP, y - 0.5, 2 * _CAP, 1), ink)
    painter.setPen(ink)
    write(painter, QRectF(0, top, x - 2 * _CAP, height), text, Qt.AlignmentFlag.AlignRight)
    for y, sign in ((top - line, "−"), (bottom, "+")) * signs:
        write(painter, QRectF(x - line, y, 2 * line, line), sign, Qt.AlignmentFlag.AlignHCenter)
