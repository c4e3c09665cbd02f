"""Each track's name, unit and scale."""

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from core.display.text import distinct_texts
from cpdgui.window.look.theme import colours
from cpdgui.window.look.widgets import smaller, tooltip
from cpdgui.window.tracks.canvas import Canvas, Lane

_ALIGN = Qt.AlignmentFlag
_MARGIN = 8


class Gutter(QWidget):
    """The channels that changed at the selected mark stand out."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas = canvas
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        metrics = self.fontMetrics()
        longest = max(metrics.horizontalAdvance(name) for name in canvas.document.traces)
        digit = metrics.horizontalAdvance("0")
        self.setFixedWidth(min(max(longest + 3 * _MARGIN, 16 * digit), 20 * digit))
        canvas.lanes_changed.connect(self.update, Qt.ConnectionType.QueuedConnection)
        canvas.document.selection_changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, selected = colours(), self._canvas.document.selected
        changed = set(selected.channels if selected else ())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            for lane in self._canvas.lanes:
                height = lane.bottom - lane.top
                if lane.source in changed:
                    painter.fillRect(QRectF(0, lane.top + 2, 3, height - 3), QColor(theme.accent))
                if lane.top and height >= 18:
                    painter.fillRect(0, round(lane.top), self.width(), 1, QColor(theme.border))
                self._draw_texts(painter, lane)
            painter.fillRect(self.width() - 1, 0, 1, self.height(), QColor(theme.border))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            for lane in self._canvas.lanes:
                if lane.top <= event.pos().y() < lane.bottom:
                    channel, limits = lane.trace.channel, _limit_texts(lane)
                    absent = "No values" if lane.trace.complete else "No values so far"
                    scale = f"{' to '.join(limits)} {channel.unit}" if limits else absent
                    QToolTip.showText(event.globalPos(), tooltip(f"{channel.name}\n{scale}"), self)
            return True
        return super().event(event)

    def _draw_texts(self, painter: QPainter, lane: Lane) -> None:
        """As much as the lane has room for: the name, then the scale, then the unit on its own."""
        theme, channel = colours(), lane.trace.channel
        area = QRectF(_MARGIN, lane.top, self.width() - 2 * _MARGIN, lane.bottom - lane.top)
        font, small = self.font(), smaller(self.font())
        line, limits = self.fontMetrics().height(), _limit_texts(lane)
        middle = area.center().y()

        def write(text: str, centre: float, right: bool = False, minor: bool = True) -> None:
            painter.setFont(small if minor else font)
            painter.setPen(QColor(theme.muted if minor else theme.text))
            metrics = QFontMetrics(painter.font())
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(area.width()))
            side = _ALIGN.AlignRight if right else _ALIGN.AlignLeft
            box = QRectF(area.left(), centre - line, area.width(), 2 * line)
            painter.drawText(box, side | _ALIGN.AlignVCenter | Qt.TextFlag.TextSingleLine, text)

        if area.height() >= 3.3 * line:
            two_lines = bool(channel.unit)
            write(channel.name, middle - two_lines * line * 0.45, minor=False)
            write(channel.unit, middle + line * 0.55)
            if len(limits) == 2:
                write(limits[1], lane.top + line * 0.55, right=True)
                write(limits[0], lane.bottom - line * 0.5, right=True)
            elif limits:
                write(limits[0], middle + line * 0.55 + (not two_lines) * line * 0.45, right=True)
        elif area.height() >= 1.9 * line:
            write(channel.name, middle - line * 0.45, minor=False)
            write(f"{' to '.join(limits)} {channel.unit}", middle + line * 0.5)
        else:
            if area.height() < line:
                font.setPixelSize(max(int(area.height()) - 1, 6))
            write(channel.name, middle, minor=False)
            room = area.width() - self.fontMetrics().horizontalAdvance(
                f"{channel.name} {channel.unit}"
            )
            if room > 0 and area.height() >= line:
                write(channel.unit, middle, right=True)


def _limit_texts(lane: Lane) -> tuple[str, ...]:
    if lane.limits is None:
        return ()
    values = [lane.trace.value(each) for each in lane.limits]
    # Zero does not come back exactly from single precision.
    low, high = distinct_texts(
        *(each * (abs(each) > 1e-6 * (values[1] - values[0])) for each in values)
    )
    return (low,) if low == high else (low, high)
