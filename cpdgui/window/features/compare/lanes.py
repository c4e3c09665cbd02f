"""Both sides on the tracks: a lane for each below the axis, and their edges across the channels."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from core.annotations.model import Annotation
from core.arrays import Floats
from core.study.agreement.pairing import Pair
from cpdgui.window.features.compare.session import Session
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.widgets.basics import described, smaller
from cpdgui.window.widgets.icons import ink_on
from cpdgui.window.widgets.theme import blend, colours

_MOST_LINES = 120
"""More would hide the traces; the lanes still show them all."""
_MOST_LABELS = 40
_REACH = 8
_DASHES = (Qt.PenStyle.DashDotLine, Qt.PenStyle.DotLine)


def side_colours() -> tuple[str, str]:
    return colours().before, colours().fit


def _spans(items: Sequence[Annotation] | Sequence[Pair]) -> Floats:
    return np.array([(each.time, each.end) for each in items], np.float64).reshape(-1, 2)


class Lanes(QWidget):
    """What the two agree on is pale. A click goes to the nearest disagreement."""

    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__()
        self._session, self._canvas, self._view = session, canvas, session.document.view
        self._marks: list[list[Annotation]] = [[], []]
        self._spans = [_spans([])] * 2
        self._agreed = [np.zeros(0, bool)] * 2
        self.setFont(smaller(self.font()))
        self.setFixedHeight(2 * (self.fontMetrics().height() + 6) + 4)
        help_text = "Marks on which A and B agree are pale. Click a disagreement to go to it."
        described(self, "The marks of A and B", help_text)
        self._view.changed.connect(self.update)
        session.changed.connect(self._refresh)
        session.moved.connect(self._redraw)

    def paint_on_tracks(self, painter: QPainter) -> None:
        height = self._canvas.height()
        if pair := self._session.current:
            glow = QColor(colours().accent)
            glow.setAlpha(28)
            left, right = self._pixels(_spans([pair]))[0]
            painter.fillRect(QRectF(left - 6, 0, right - left + 12, height), glow)
        for side, spans in enumerate(self._spans):
            edges = spans[(spans >= self._view.start) & (spans <= self._view.stop)]
            places = np.unique(self._pixels(edges)).tolist()
            if len(places) <= _MOST_LINES and not self._session.is_drawn(side):
                colour = QColor(side_colours()[side])
                painter.setPen(QPen(colour, 1 + side, _DASHES[side], Qt.PenCapStyle.FlatCap))
                painter.drawLines([QLineF(x, 0, x, height) for x in places])
        for side, mark in enumerate((pair.a, pair.b) if pair else ()):
            if mark:
                self._paint_flag(painter, side, mark)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, height, left = colours(), (self.height() - 4) / 2, self._left
        with QPainter(self) as painter:
            for side, title in enumerate(self._session.titles):
                lane = QRectF(left, side * height, self._canvas.width(), height - 2)
                painter.setPen(QColor(side_colours()[side]))
                text = f"{'AB'[side]}  {title}"
                text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, left - 12)
                name = QRectF(8, lane.top(), left, lane.height())
                painter.drawText(name, Qt.AlignmentFlag.AlignVCenter, text)
                painter.fillRect(lane, QColor(theme.window))
                painter.save()
                painter.setClipRect(lane)
                self._paint_side(painter, side, lane)
                painter.restore()
            if pair := self._session.current:
                start, end = self._pixels(_spans([pair]))[0] + left
                painter.setClipRect(QRectF(left, 0, self._canvas.width(), self.height()))
                painter.setPen(QPen(QColor(theme.accent), 2))
                painter.drawRoundedRect(
                    QRectF(start - 5, 1, end - start + 11, 2 * height - 3), 3, 3
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if pairs := self._session.disagreements:
            spans, x = self._pixels(_spans(pairs)), event.position().x() - self._left
            away = np.maximum(np.maximum(spans[:, 0] - x, x - spans[:, 1]), 0)
            row = int(np.lexsort((spans[:, 1] - spans[:, 0], away))[0])
            if x >= 0 and away[row] <= _REACH:
                self._session.go_to(row)

    @property
    def _left(self) -> int:
        return self.mapFromGlobal(self._canvas.mapToGlobal(QPoint())).x()

    def _pixels(self, times: Floats) -> Floats:
        width = self._canvas.width()
        return np.round((times - self._view.start) / self._view.span * width).clip(-20, width + 20)

    def _paint_flag(self, painter: QPainter, side: int, mark: Annotation) -> None:
        """As long as the mark, at the top of the tracks."""
        size, colour = self.fontMetrics().height() + 2, side_colours()[side]
        start, end = self._pixels(_spans([mark]))[0]
        flag = QRectF(start - 1, side * (size + 1), size, size)
        painter.fillRect(QRectF(start, flag.top(), end - start, 3), QColor(colour))
        painter.fillRect(flag, QColor(colour))
        painter.setPen(ink_on(colour))
        painter.setFont(self.font())
        painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, "AB"[side])

    def _paint_side(self, painter: QPainter, side: int, lane: QRectF) -> None:
        spans, colour, theme = self._spans[side], side_colours()[side], colours()
        seen = (spans[:, 1] >= self._view.start) & (spans[:, 0] <= self._view.stop)
        pixels = self._pixels(spans) + lane.left()
        for chosen, strength in ((self._agreed[side], 0.4), (~self._agreed[side], 1.0)):
            own = pixels[seen & chosen]
            bars = own[np.diff(own, axis=0, prepend=np.nan).any(axis=1)].tolist()
            fill, edge = (blend(theme.window, colour, strength * each) for each in (0.3, 1))
            for start, end in (bar for bar in bars if bar[1] > bar[0]):
                painter.fillRect(QRectF(start, lane.top(), end - start, lane.height()), fill)
                painter.fillRect(QRectF(end, lane.top(), 1, lane.height()), edge)
            for start in {bar[0] for bar in bars}:
                painter.fillRect(QRectF(start - 1, lane.top(), 3, lane.height()), edge)
        numbers = np.flatnonzero(seen)
        if len(numbers) <= _MOST_LABELS:
            painter.setPen(QColor(theme.text))
            starts = np.maximum(pixels[numbers, 0], lane.left()) + 9
            for number, x, stop in zip(
                numbers, starts, [*starts[1:] - 14, lane.right()], strict=False
            ):
                text = " ".join(self._marks[side][number].label[:200].split())
                text = self.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideRight, int(stop - x)
                )
                if stop - x > 24:
                    area = QRectF(x, lane.top(), stop - x, lane.height())
                    painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)

    def _refresh(self) -> None:
        pairs = self._session.outcome.pairs if self._session.outcome else ()
        for side in range(2):
            marked = [(m, not p.differences) for p in pairs if (m := p.b if side else p.a)]
            marked.sort(key=lambda each: each[0].time)
            self._marks[side] = [mark for mark, _ in marked]
            self._spans[side] = _spans(self._marks[side])
            self._agreed[side] = np.array([agreed for _, agreed in marked], bool)
        self._redraw()

    def _redraw(self) -> None:
        self.update()
        self._canvas.update()
