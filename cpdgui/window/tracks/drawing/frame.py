"""The interface of all that is drawn along the time axis: an item paints itself in a frame."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QImage, QPainter

from core.arrays import Bools, Floats, Ints, Singles
from core.display.envelope import ColumnBorders, envelope
from core.display.pyramid import Detail, Span, Trace
from core.display.raster import COLUMNS_PER_PIXEL, Pixels
from core.recording.timebase import TimeBase
from cpdgui.window.widgets.theme import Colours

OVERHANG = 20
"""Pixels beyond a frame's sides at which far places are held, since Qt cannot draw at millions."""


@dataclass(frozen=True)
class Frame:
    """A rectangle with its corner at (0, 0) that shows the seconds from `start` to `stop`."""

    start: float
    stop: float
    width: int
    height: float
    theme: Colours
    font: QFont
    ratio: float = 1.0
    """Device pixels to one of the frame's."""
    exported: bool = False
    """Whether it goes into a file, which takes shapes and nothing that belongs to the pointer."""
    pixels: Pixels | None = field(default=None, compare=False)
    """The image under the painter, if traces may be stroked straight into it."""
    _columns: dict[TimeBase, ColumnBorders] = field(default_factory=dict, compare=False)

    @property
    def rect(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    @property
    def device_width(self) -> int:
        return max(round(self.width * self.ratio), 1)

    def x_of(self, time: float) -> float:
        x = (time - self.start) / (self.stop - self.start) * self.width
        return min(max(x, -OVERHANG), self.width + OVERHANG)

    def places(self, times: Floats) -> Floats:
        """The left side of the device pixel that each time falls in."""
        x = np.floor((times - self.start) * (self.device_width / (self.stop - self.start)))
        return np.minimum(np.maximum(x / self.ratio, -OVERHANG), self.width + OVERHANG)

    def covered(self, starts: Floats, ends: Floats) -> Bools:
        """Which columns of device pixels lie in any of these spans of time."""
        count = self.device_width
        opened, closed = (
            np.bincount(np.rint(x * self.ratio).clip(0, count).astype(int), minlength=count + 1)
            for x in (self.places(starts), self.places(ends))
        )
        return np.asarray(np.cumsum(opened - closed)[:count] > 0)

    def fill(
        self, painter: QPainter, columns: Bools, top: float, bottom: float, ink: QBrush | QColor
    ) -> None:
        """Fill the chosen columns of device pixels, each run of them as one rectangle."""
        for left, right in (runs_of(columns) / self.ratio).tolist():
            painter.fillRect(QRectF(left, top, right - left, bottom - top), ink)

    def columns(self, time: TimeBase) -> ColumnBorders:
        """Where the columns of an envelope fall among the samples."""
        if time not in self._columns:
            count = self.device_width * COLUMNS_PER_PIXEL
            self._columns[time] = ColumnBorders.across(time, self.start, self.stop, count)
        return self._columns[time]

    def samples(self, trace: Trace) -> Span:
        """The first sample in view, and the one after the last."""
        return self.columns(trace.channel.time).samples

    def spans(self, trace: Trace, detail: Detail) -> Singles:
        """The trace's envelope across the frame."""
        return envelope(trace, detail, self.columns(trace.channel.time))


Item = Callable[[QPainter, Frame], None]
"""Anything on a strip: traces, marks, a spectrogram, a fit. The painter has the frame's font."""


def paint_items(items: Iterable[Item], painter: QPainter, frame: Frame) -> None:
    """Paint each over those before it."""
    painter.save()
    painter.setFont(frame.font)
    for item in items:
        painter.save()
        item(painter, frame)
        painter.restore()
    painter.restore()


def rasterise(items: Iterable[Item], frame: Frame) -> QImage:
    """An image of the items at the screen's resolution. The first has to cover the frame."""
    height = max(round(frame.height * frame.ratio), 1)
    image = QImage(frame.device_width, height, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(frame.ratio)
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(height, -1)
    with QPainter(image) as painter:
        paint_items(items, painter, replace(frame, pixels=pixels))
    return image


def runs_of(flags: Bools) -> Ints:
    """The start and stop of each run of true values."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def write(painter: QPainter, box: QRectF, text: str, side: Qt.AlignmentFlag) -> None:
    """One line of text at one `side` of the box, halfway down it."""
    flags = side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
    painter.drawText(box, flags | Qt.TextFlag.TextDontClip, text)
