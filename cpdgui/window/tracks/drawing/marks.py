"""Marks as tints, lines and ticks. They lie under the traces, so that they hide none."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from core.annotations.model import Status
from core.arrays import Floats, Ints
from core.display.raster import Pixels
from cpdgui.window.document.marks import Marks, Style
from cpdgui.window.tracks.drawing.frame import Frame, runs_of, translucent
from cpdgui.window.tracks.lane import Band
from cpdgui.window.widgets.theme import blend

_LEAST_ROOM = 8
"""With fewer pixels than this for each mark, ticks take the place of lines and flags."""
_AMPLE_ROOM = 30
"""With fewer than this, suggestions are pale, so that accepted marks stand out."""
_DASHES = {Status.SUGGESTED: (5, 4), Status.REJECTED: (1, 3)}
_TINT, _PALE = 0.14, 0.45
_FEW_TINTS = 4
_blend, _translucent = lru_cache(256)(blend), lru_cache(256)(translucent)


def is_crowded(marks: Marks, frame: Frame) -> bool:
    """Whether the marks in view are too many for each to have a line."""
    return len(marks.within(frame.start, frame.stop)) * _LEAST_ROOM > frame.width


def with_room(marks: Marks, frame: Frame) -> tuple[Ints, bool]:
    """The marks that get a line and a flag, in drawing order, and whether others do not.

    In a crowd those are the accepted ones, unless they are a crowd themselves.
    """
    seen = marks.within(frame.start, frame.stop)
    if crowded := is_crowded(marks, frame):
        seen = seen[marks.having(Status.ACCEPTED)[seen]]
        seen = seen[: len(seen) * (len(seen) * _LEAST_ROOM <= frame.width)]
    return seen[np.argsort(marks.importance[seen], kind="stable")], crowded


def draw_tints(
    marks: Marks, bands: Sequence[Band], painter: QPainter, frame: Frame, share: float = _TINT
) -> None:
    """Shade the intervals. An unlabelled one takes the accent, since grey would pass for a gap."""
    theme, pixel = frame.theme, (frame.stop - frame.start) / frame.device_width
    for style, starts, ends in marks.by_style(frame.start, frame.stop, pixel):
        if style.status is not Status.REJECTED:
            ink = marks.colour(style) if style.label else theme.accent
            tint = _blend(theme.surface, ink, share)
            # The tint is opaque, so a few that overlap need not be joined.
            if len(starts) > _FEW_TINTS:
                runs = runs_of(frame.covered(starts, ends)) / frame.ratio
            else:
                runs = frame.places(np.array([starts, ends])).clip(0, frame.width).T
            rows = reaches(style.channels, bands, frame)
            for (left, right), (top, bottom) in product(runs.tolist(), rows):
                painter.fillRect(QRectF(left, top, right - left, bottom - top), tint)


class MarkLines:
    """A line at each edge of the marks that have room, solid if accepted and dashed if not."""

    def __init__(self, marks: Marks, bands: Sequence[Band]) -> None:
        self._marks, self._bands = marks, bands
        self._solid: list[tuple[str, list[QRectF]]] = []

    def draw(self, painter: QPainter, frame: Frame) -> None:
        """All the lines, to go under the traces."""
        self._solid = []
        for style, ink, places in _edges(self._marks, frame):
            rows = reaches(style.channels, self._bands, frame)
            if style.status is Status.ACCEPTED:
                bars = [QRectF(x - 1, top, 2, bottom - top) for x in places for top, bottom in rows]
                self._solid.append((ink, bars))
                _fill(painter, bars, ink, 255)
                continue
            # Pens wider than a device pixel cost ten times as much, so thin lines go side by side.
            pen = QPen(QColor(ink), 1 / frame.ratio, c=Qt.PenCapStyle.FlatCap)
            pen.setDashPattern([each * frame.ratio for each in _DASHES[style.status]])
            painter.setPen(pen)
            shifts = [step / frame.ratio for step in range(max(round(frame.ratio), 1))]
            lines = product(shifts, places, rows)
            painter.drawLines([QLineF(x + shift, a, x + shift, b) for shift, x, (a, b) in lines])

    def repeat_accepted(self, painter: QPainter, frame: Frame) -> None:
        """The solid lines of `draw` again, over the traces, which show through them."""
        for ink, bars in self._solid:
            _fill(painter, bars, ink, 120)


def draw_ticks(marks: Marks, top: float, bottom: float, painter: QPainter, frame: Frame) -> None:
    """A tick for each mark, if they are too many for lines."""
    if not is_crowded(marks, frame):
        return
    ticks = crowd_ticks(marks, frame)
    if frame.exported:
        for ink in np.unique(ticks[ticks > 0]).tolist():
            frame.fill(painter, ticks == ink, top, bottom, QColor(ink))
    else:
        # One row of pixels, stretched. A column without a mark is transparent.
        row = QImage(ticks.data, len(ticks), 1, QImage.Format.Format_ARGB32_Premultiplied)
        painter.drawImage(QRectF(0, top, len(ticks) / frame.ratio, bottom - top), row)


def draw_guides(times: Floats, pen: QPen, painter: QPainter, frame: Frame) -> None:
    """Lines at times that are not marks, such as another run's, unless they would be a crowd."""
    places = np.unique(frame.places(times[(times >= frame.start) & (times <= frame.stop)]))
    if len(places) * _LEAST_ROOM <= frame.width:
        painter.setPen(pen)
        painter.drawLines([QLineF(x, 0, x, frame.height) for x in places.tolist()])


def crowd_ticks(marks: Marks, frame: Frame) -> Pixels:
    """The colour of the weightiest mark with an edge in each device column, or 0."""
    seen = marks.within(frame.start, frame.stop)
    count, width = len(marks.styles), frame.device_width
    ranked, best = marks.importance * count + marks.style, np.full(width + 2, -1)
    for times, own in ((marks.starts, seen), (marks.ends, marks.intervals)):
        columns = (times[own] - frame.start) * (width / (frame.stop - frame.start))
        np.maximum.at(best, np.floor(columns).clip(-1, width).astype(np.int64) + 1, ranked[own])
    numbers = np.where(best < 0, count, best % count)[1:-1]
    used, inks = np.flatnonzero(np.bincount(numbers)[:count]).tolist(), np.zeros(count + 1, "u4")
    inks[used] = [QColor(ink).rgb() for ink in _inks(marks, used, frame, pale=True)]
    return inks[numbers]


def _inks(marks: Marks, numbers: Sequence[int], frame: Frame, pale: bool) -> list[str]:
    """The colours of some styles in the frame's theme, which need not be the window's."""
    theme, styles, inks = frame.theme, marks.styles, []
    for style in (styles[number] for number in numbers):
        ink = marks.colour(style) if style.label else theme.mark
        if pale and style.status is Status.SUGGESTED:
            ink = _blend(theme.surface, ink, _PALE).name()
        inks.append(theme.disabled if style.status is Status.REJECTED else ink)
    return inks


def _edges(marks: Marks, frame: Frame) -> list[tuple[Style, str, list[float]]]:
    """For each style in drawing order, its colour and the x of the edges that get a line."""
    chosen = with_room(marks, frame)[0]
    if not len(chosen):
        return []
    starts, ends = frame.places(np.array([marks.starts[chosen], marks.ends[chosen]])).tolist()
    places: dict[int, set[float]] = defaultdict(set)
    for number, start, end in zip(marks.style[chosen].tolist(), starts, ends, strict=True):
        places[number] |= {start, end}
    styles, width = marks.styles, frame.width
    inks = _inks(marks, list(places), frame, pale=len(chosen) * _AMPLE_ROOM > width)
    return [
        (styles[number], ink, [x for x in sorted(own) if 0 <= x <= width])
        for (number, own), ink in zip(places.items(), inks, strict=True)
    ]


def _fill(painter: QPainter, bars: list[QRectF], ink: str, alpha: int) -> None:
    colour = _translucent(ink, alpha)
    for bar in bars:
        painter.fillRect(bar, colour)


def reaches(
    channels: tuple[str, ...], bands: Sequence[Band], frame: Frame
) -> list[tuple[float, float]]:
    """The tops and bottoms of the rows that a mark on these channels crosses; none means all."""
    if channels and bands:
        return [(band.top, band.bottom) for band in bands if band.shows(channels)]
    return [(0, frame.height)]
