"""Each track's name, unit and scale, and the groups that they are in."""

from itertools import groupby

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from core.display.text import value_text
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.captions import limit_texts, scale_text
from cpdgui.window.tracks.lane import Band
from cpdgui.window.widgets.basics import smaller, tooltip
from cpdgui.window.widgets.theme import blend, colours, series_colour

_ALIGN = Qt.AlignmentFlag
_MARGIN = 8
_MOST_IN_A_TIP = 12
_HELP = "Click to select, drag to move, right-click for more."


class Gutter(QWidget):
    """The channels that changed at the selected mark stand out."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._stack = canvas, canvas.stack
        self._written: object = None
        self.drop_line: float | None = None
        self.setAccessibleName("Track names")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        metrics = self.fontMetrics()
        longest = max(metrics.horizontalAdvance(name) for name in canvas.document.traces)
        digit = metrics.horizontalAdvance("0")
        self.setFixedWidth(min(max(longest + 3 * _MARGIN, 16 * digit), 20 * digit))
        canvas.lanes_changed.connect(self._follow, Qt.ConnectionType.QueuedConnection)
        canvas.document.selection_changed.connect(self._follow)
        self._stack.selection_changed.connect(self.update)

    @property
    def tab_width(self) -> int:
        """Of the tabs that name the groups."""
        grouped = any(row.group and len(row.tracks) == 1 for row in self._stack.rows)
        return self.fontMetrics().height() - 2 if grouped else 0

    def band_at(self, y: float) -> Band | None:
        return next((band for band in self._canvas.bands if band.top <= y < band.bottom), None)

    def paintEvent(self, event: QPaintEvent) -> None:
        canvas, theme, left = self._canvas, colours(), self.tab_width
        canvas.picture()
        self._written, mark = self._writing(), canvas.document.selected
        selected = set(() if canvas.exporting else self._stack.selected)
        with QPainter(self) as painter:
            painter.setClipRect(self.rect())
            painter.fillRect(self.rect(), QColor(theme.surface))
            for band in canvas.bands:
                area = QRectF(left, band.top, self.width() - left, band.bottom - band.top)
                if not selected.isdisjoint(band.row.keys):
                    painter.fillRect(area, QColor(theme.selection))
                if mark and band.shows(mark.channels):
                    bar = QRectF(left, band.top + 2, 3, area.height() - 3)
                    painter.fillRect(bar, QColor(theme.accent))
                if band.top > 0 and area.height() >= 18:
                    painter.fillRect(left, round(band.top), self.width(), 1, QColor(theme.border))
                self._draw_texts(painter, band, area.adjusted(_MARGIN - bool(left) * 2, 0, -6, 0))
            self._draw_tabs(painter, left)
            painter.fillRect(self.width() - 1, 0, 1, self.height(), QColor(theme.border))
            if self.drop_line is not None:
                y = min(max(self.drop_line - 1, 0), self.height() - 3)
                painter.fillRect(QRectF(0, y, self.width(), 3), QColor(theme.accent))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            band = self.band_at(event.pos().y())
            lines = [band.row.group[0]] if band and band.row.group else []
            for lane in self._canvas.lanes_at(event.pos().y())[:_MOST_IN_A_TIP]:
                absent = "no values" if lane.trace.complete else "no values so far"
                lines += [f"{lane.track.title}: {scale_text(lane) or absent}", lane.track.note]
            text = "\n".join(filter(None, [*lines, _HELP])) if band else ""
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def _writing(self) -> object:
        """Low lanes show no scale, so a pan that changes theirs costs no repaint."""
        least = 1.9 * self.fontMetrics().height()
        tall = [each.limits for each in self._canvas.lanes if each.bottom - each.top >= least]
        mark = self._canvas.document.selected
        return tall, mark.channels if mark else ()

    def _follow(self) -> None:
        if self._writing() != self._written:
            self.update()

    def _draw_tabs(self, painter: QPainter, width: int) -> None:
        theme = colours()
        painter.setFont(smaller(self.font()))
        single = groupby(self._canvas.bands, lambda b: len(b.row.tracks) == 1 and b.row.group)
        for group, run in single:
            if group:
                bands = list(run)
                top, bottom = max(bands[0].top, 0) + 1, min(bands[-1].bottom, self.height())
                paper = blend(theme.surface, series_colour(group[1]), 0.22)
                painter.fillRect(QRectF(0, top, width, bottom - top), paper)
                room = int(bottom - top - 4)
                text = painter.fontMetrics().elidedText(group[0], Qt.TextElideMode.ElideRight, room)
                painter.save()
                painter.translate(0, bottom)
                painter.rotate(-90)
                painter.setPen(QColor(theme.text))
                flags = _ALIGN.AlignCenter | Qt.TextFlag.TextSingleLine
                painter.drawText(QRectF(0, 0, bottom - top, width), flags, text.strip("…") and text)
                painter.restore()

    def _draw_texts(self, painter: QPainter, band: Band, area: QRectF) -> None:
        """As much as the lane has room for: the name, then the scale, then the unit on its own."""
        theme, row, middle = colours(), band.row, area.center().y()
        lanes = self._canvas.lanes_at(middle)
        name = row.group[0] if row.group and len(lanes) > 1 else lanes[0].track.title
        font, small, line = self.font(), smaller(self.font()), self.fontMetrics().height()
        tall = area.height() >= 1.9 * line
        shared = len(lanes) == 1 or len({scale_text(lane) for lane in lanes}) == 1
        limits = limit_texts(lanes[0]) if shared and tall else ()
        unit = lanes[0].track.unit if shared else ""
        gain = self._stack.arrangement.adjustment(row.tracks[0].key).gain
        gain_text = "" if gain == 1 else f"×{value_text(gain, 2 if gain < 100 else 3)}"

        def write(text: str, centre: float, right: bool = False, ink: str = theme.muted) -> None:
            painter.setFont(font if ink == theme.text else small)
            painter.setPen(QColor(ink))
            metrics = QFontMetrics(painter.font())
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(area.width()))
            side = _ALIGN.AlignRight if right else _ALIGN.AlignLeft
            box = QRectF(area.left(), centre - line, area.width(), 2 * line)
            painter.drawText(box, side | _ALIGN.AlignVCenter | Qt.TextFlag.TextSingleLine, text)

        def write_beside_name(text: str, centre: float, ink: str) -> None:
            room = area.width() - self.fontMetrics().horizontalAdvance(name)
            if text and room > QFontMetrics(small).horizontalAdvance(f" {text}"):
                write(text, centre, True, ink)

        # The limits go in the corners only where they clear the name and the unit between them.
        roomy = area.height() >= (3.9 if unit else 3.3) * line
        name_line = middle - line * 0.45 * (tall and bool(unit or not roomy))
        if area.height() < line:
            font.setPixelSize(max(int(area.height()) - 1, 6))
        write(name, name_line, ink=theme.text)
        if area.height() >= 0.7 * line:
            write_beside_name(gain_text, name_line, theme.accent)
        if roomy:
            write(unit, middle + line * 0.55)
            if len(limits) == 2:
                write(limits[1], band.top + line * 0.55, right=True)
                write(limits[0], band.bottom - line * 0.5, right=True)
            elif limits:
                write(limits[0], name_line + line, right=True)
        elif tall:
            write(f"{' to '.join(limits)} {unit}", middle + line * 0.5)
        elif area.height() >= line and not gain_text:
            write_beside_name(unit, middle, theme.muted)
