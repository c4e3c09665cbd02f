"""One track's spectrogram under the tracks, computed for the span in view."""

import math
from functools import cache, partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QTransform

from core.display.raster import Pixels
from core.display.text import value_text
from core.display.viewing.spectrogram import Spectrogram, spectrogram
from core.errors import CpdError
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.drawing.captions import draw_tag, tag_size
from cpdgui.window.tracks.drawing.frame import Frame
from cpdgui.window.tracks.lane import EEG, Track
from cpdgui.window.tracks.strip import Strip
from cpdgui.window.widgets.basics import described
from cpdgui.window.widgets.workers import Worker

USUAL_EEG_TOP = 70.0
_QUICK_SAMPLES = 1 << 20
"""A job this small is left to finish during a pan, so that the picture keeps up."""


@cache
def colour_map() -> Pixels:
    """Viridis: even steps of lightness, which also read without colour vision."""
    red, green, blue = pg.colormap.get("viridis").getLookupTable(nPts=256).astype(np.uint32).T[:3]
    return np.asarray(np.uint32(0xFF000000) | red << 16 | green << 8 | blue)


def image_of(pixels: Pixels) -> QImage:
    rows, columns = pixels.shape
    return QImage(pixels.tobytes(), columns, rows, QImage.Format.Format_ARGB32).copy()


class SpectrogramTrack(Strip):
    """The strip of the spectrogram. The last picture stays in place until the next is ready."""

    changed = Signal()

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas.document, canvas.pointer)
        self._canvas, self._stack = canvas, canvas.stack
        self._worker = Worker(canvas.document)
        self._asked: tuple[object, ...] = ()
        self._quick = False
        self._image = QImage()
        self.key: str | None = None
        """The key of its track; None while it is switched off."""
        self.wanted_top: float | None = None
        self.made: Spectrogram | None = None
        self.levels = (0.0, 1.0)
        described(self, "Spectrogram")
        for item in (self._draw_image, self._draw_marks, self._draw_note):
            self.overlays.append(item)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFocusProxy(canvas)
        self.setMinimumHeight(4 * self.fontMetrics().height())
        self.view.changed.connect(self._refresh)
        self._stack.changed.connect(self._refresh)
        self.document.marks_changed.connect(self.update)
        self._worker.refused.connect(self._give_up)
        self.hide()

    @property
    def track(self) -> Track | None:
        """If its own is gone with a montage or hidden, the nearest to it stands in."""
        if self.key is None:
            return None
        tracks, names = self._stack.tracks, self.key.split(" – ")
        related = (track for track in tracks.values() if track.sources[0] == names[0])
        return tracks.get(self.key) or next(related, None) or next(iter(tracks.values()), None)

    @property
    def top(self) -> float:
        """The highest frequency shown."""
        if (track := self.track) is None:
            return 1.0
        half = 0.5 / track.trace.channel.time.period
        usual = USUAL_EEG_TOP if track.family == EEG else half
        usual = min(usual, 1.2 * (track.low_pass or usual))
        return min(max(self.wanted_top or usual, half / 1000), half)

    @property
    def frequency_unit(self) -> tuple[str, float]:
        """A unit of frequency: its name, and how many of it make 1 Hz."""
        if not self.document.recording.timed:
            return "per sample", 1.0
        units = (("Hz", 1.0), ("per hour", 3600.0), ("per day", 86400.0))
        return next((each for each in units if self.top * each[1] >= 0.5), units[-1])

    def show_track(self, key: str | None, top: float | None) -> None:
        self.key, self.wanted_top = key, top
        self._refresh()
        self.document.state_changed.emit()

    def reading(self) -> str:
        made, time = self.made, self.pointer.time
        if not made or time is None or self.pointer_y is None:
            return ""
        frequency = (1 - self.pointer_y / self.height()) * self.top
        (rows, columns), (unit, factor) = made.decibels.shape, self.frequency_unit
        row = round(frequency / made.step)
        column = math.floor((time - made.start) / (made.stop - made.start) * columns)
        inside = 0 <= row < rows and 0 <= column < columns
        power = float(made.decibels[row, column]) if inside else math.nan
        return f"    {value_text(frequency * factor, 3)} {unit}: {value_text(power, 3)} dB"

    def _draw_note(self, painter: QPainter, frame: Frame) -> None:
        if note := self._note():
            draw_tag(painter, frame, tag_size(painter, note).translated(4, 4), note)
        painter.fillRect(0, 0, frame.width, 1, QColor(frame.theme.outline))

    def _draw_image(self, painter: QPainter, frame: Frame) -> None:
        """Cut to the track beforehand, since not every reader of an SVG obeys a clip."""
        painter.fillRect(frame.rect, QColor(frame.theme.gap))
        if not (made := self.made):
            return
        image, row = self._image, made.step / self.top * self.height()
        corner = QPointF(self.x_of(made.stop), self.height() + row / 2)
        whole = QRectF(QPointF(self.x_of(made.start), corner.y() - row * image.height()), corner)
        if (seen := whole & QRectF(self.rect())).isEmpty():
            return
        to_image = QTransform.fromScale(image.width() / whole.width(), 1 / row)
        part = to_image.mapRect(seen.translated(-whole.topLeft()))
        if frame.exported:
            fine = QImage((seen.size() * 2).toSize(), QImage.Format.Format_ARGB32_Premultiplied)
            fine.fill(0)
            with QPainter(fine) as resampling:
                resampling.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                resampling.drawImage(QRectF(fine.rect()), image, part)
            image, part = fine, QRectF(fine.rect())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(seen, image, part)

    def _draw_marks(self, painter: QPainter, frame: Frame) -> None:
        """As notches, since lines would hide the picture."""
        track = self.track
        for style, starts, ends in self.document.marks.by_style(frame.start, frame.stop):
            if not style.channels or (track and set(style.channels) & set(track.sources)):
                for x in np.unique(frame.places(np.r_[starts, ends]) // 4 * 4 + 2).tolist():
                    painter.fillRect(QRectF(x - 2, 0, 4, 8), QColor(frame.theme.surface))
                    ink = QColor(self.document.marks.colour(style))
                    painter.fillRect(QRectF(x - 1, 0, 2, 7), ink)

    def _note(self) -> str:
        if self._worker.busy and not (self._quick and self.made):
            return "Computing…"
        if self.made and self.made.sampled:
            return "From evenly spaced stretches; zoom in for all samples"
        track = self.track
        return "Uneven samples, taken as even" if track and not track.trace.channel.rate else ""

    def _refresh(self) -> None:
        track, view = self.track, self.view
        self.setVisible(track is not None)
        if track is None:
            if self._asked:
                self._worker.cancel()
                self._asked, self.made = (), None
                self.changed.emit()
            return
        channel = track.trace.channel
        asked = (channel, self.top, view.start, view.stop)
        same_track = asked[:1] == self._asked[:1]
        if asked == self._asked or (same_track and self._worker.busy and self._quick):
            return
        self._asked, self.made = asked, self.made if same_track else None
        self._quick = view.span / channel.time.period < _QUICK_SAMPLES
        columns = min(max(self._canvas.width(), 600), 1200)
        job = partial(spectrogram, channel, view.start, view.stop, columns, self.top)
        self._worker.start(job, self._keep)
        self.update()
        self.changed.emit()

    def _keep(self, made: Spectrogram) -> None:
        self.made, self.levels = made, made.levels
        low, high = self.levels
        shades = np.nan_to_num((made.decibels[::-1] - low) / (high - low) * 255).clip(0, 255)
        pixels = colour_map()[shades.astype(np.uint8)]
        pixels[np.isnan(made.decibels[::-1])] = 0
        self._image = image_of(pixels)
        self.update()
        self.changed.emit()
        self._refresh()

    def _give_up(self, error: CpdError) -> None:
        self.show_track(None, self.wanted_top)
        self.document.warned.emit(str(error))
