"""The stacked tracks."""

from collections.abc import Sequence
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from core.display.envelope import pending
from core.display.pyramid import Trace
from core.display.ticks import Tick
from core.display.viewing.page import WIDEST_PAGE, fitting_sensitivity
from cpdgui.window.document.document import Document
from cpdgui.window.document.layers import Layers
from cpdgui.window.tracks.axis import TimeAxis
from cpdgui.window.tracks.details import Details
from cpdgui.window.tracks.drawing.captions import draw_captions
from cpdgui.window.tracks.drawing.frame import (
    Frame,
    Item,
    paint_items,
    rasterise,
    translucent,
    write,
)
from cpdgui.window.tracks.drawing.page import page_items
from cpdgui.window.tracks.drawing.stacked import track_items
from cpdgui.window.tracks.drawing.traces import Plotted
from cpdgui.window.tracks.lane import EEG, Band, Lane, TrackOrigin, TrackRow
from cpdgui.window.tracks.layering import layered
from cpdgui.window.tracks.plotting import LanePlotter
from cpdgui.window.tracks.pointer import Pointer
from cpdgui.window.tracks.scaling import level_of
from cpdgui.window.tracks.stack import Stack
from cpdgui.window.tracks.strip import Strip
from cpdgui.window.tracks.time_box import TimeBox
from cpdgui.window.widgets.theme import colours

_PLAUSIBLE_DPI = (60, 220)
_WIDE_SWING = 4
_LANE_MM = 10
"""A taller lane is not filled, since a few channels should look as they do among many."""
_NO_TRACKS = "Tick a channel under Show to see it here."


class Canvas(Strip):
    """All tracks in one ViewBox. Traces and marks are rasterised once a view, under `overlays`."""

    lanes_changed = Signal()
    has_scene_items = True

    def __init__(self, document: Document, pointer: Pointer, stack: Stack, parent: QWidget) -> None:
        super().__init__(document, pointer, parent)
        self.stack = stack
        self.box = TimeBox(self)
        self.axis = TimeAxis(document, pointer, self.box)
        self.bands: list[Band] = []
        self.lanes: list[Lane] = []
        self.fit_to_view = False
        self.fit_idle = False
        """Whether the scales also reach the values that a condition leaves out."""
        self.details = Details(document)
        self._nearby: Sequence[Trace] = ()
        self._gaps = document.recording.time.gaps
        self._image = QImage()
        self._drawn_for: Frame | None = None
        self._traces: tuple[Frame, list[Plotted], list[Plotted]] | None = None
        """A frame with its lanes and their strokes, which outlast an edit."""
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Tracks")
        self.setMinimumSize(200, 48)
        self.overlays.append(self._draw)
        self.zoom_box = pg.LinearRegionItem(movable=False)
        self.zoom_box.setZValue(1)
        self.zoom_box.hide()
        pointer.grip_changed.connect(self._show_zoom_box)
        document.marks_changed.connect(self._redraw_marks)
        for signal in (
            document.time_text_changed,
            document.traces_changed,
            self.details.loaded,
            stack.processed.builder.grown,
        ):
            signal.connect(self.redraw)

    def show_bands(self, bands: list[Band], nearby: Sequence[Trace]) -> None:
        """Show these rows, and have the samples of the `nearby` traces ready for a scroll."""
        self.bands, self._nearby = bands, nearby
        self.details.adopt(self.stack.processed.builder.pyramids)
        self.redraw()

    def redraw(self) -> None:
        self._traces = None
        self._redraw_marks()

    @property
    def lane_height(self) -> float:
        return next(((b.bottom - b.top) / b.row.lanes for b in self.bands), self.height())

    @property
    def millimetre(self) -> float:
        """In pixels. Some screens and projectors report a size that they cannot have."""
        dots = self.screen().physicalDotsPerInchY()
        return (dots if _PLAUSIBLE_DPI[0] <= dots <= _PLAUSIBLE_DPI[1] else 96) / 25.4

    @property
    def sensitivity(self) -> float:
        """The EEG's microvolts to a millimetre: those that were set, or else what suits it."""
        swing, lane = self.stack.processed.swing, min(self.lane_height / self.millimetre, _LANE_MM)
        swing *= _WIDE_SWING if self.view.span > WIDEST_PAGE else 1
        return self.stack.sensitivity or fitting_sensitivity(swing, lane)

    @property
    def is_filled(self) -> bool:
        """Whether every trace in view has been read."""
        self.render_frame()
        frame = self.frame()
        traces = (each.trace for each in self.lanes if not each.trace.complete)
        return not any(
            pending(t, self.details.of(t), frame.columns(t.channel.time)).any() for t in traces
        )

    def plotter(self) -> LanePlotter:
        document, stack = self.document, self.stack
        return LanePlotter(
            self.details.of,
            stack.arrangement,
            self.sensitivity / self.millimetre if stack.is_page else None,
            document.traces.keys() - set(document.used),
            Layers() if self.fit_idle else document.layers,
            self.fit_to_view,
            self.fontMetrics().height(),
        )

    def ticks(self) -> list[Tick]:
        return self.axis.ticks(self.frame())

    def lanes_at(self, y: float) -> list[Lane]:
        """The lane at a height, or several where tracks are overlaid."""
        return [lane for lane in self.lanes if lane.top <= y < lane.bottom]

    def render_frame(self) -> QImage:
        """The cached image of the view, redrawn with `lanes` if it is stale."""
        if (frame := self.frame()) != self._drawn_for:
            if not self._traces or self._traces[0] != frame:
                plotted = self._plot(frame)
                self._traces = frame, plotted, self._strokes(plotted, frame)
            frame, plotted, strokes = self._traces
            self._drawn_for = frame
            self._image = rasterise(self._items(plotted, strokes), frame)
            lanes = [each.lane for each in plotted]
            traces = [each.lane.trace for each in strokes]
            self.details.require(traces, self._nearby, frame.samples, frame.device_width)
            if not all(self.details.will_cover(each, *frame.samples(each)) for each in traces):
                self.stack.processed.build_pyramids()
            if lanes != self.lanes:
                self.lanes = lanes
                self.lanes_changed.emit()
        return self._image

    def levels(self, row: TrackRow) -> list[float]:
        """How far above the middle each of its traces runs, in lanes. The row may be off screen."""
        frame = self._drawn_for or self.frame()
        spans = [frame.spans(each.trace, self.details.of(each.trace)) for each in row.tracks]
        limits = self.plotter().limits(Band(row, 0, self.lane_height * row.lanes), spans, frame)
        return [
            min(max((level - own[0]) / (own[1] - own[0]) - 0.5, -0.5), 0.5)
            * (-1 if track.family == EEG else 1)
            if own and own[0] < own[1] and level is not None
            else 0.0
            for track, own, level in zip(row.tracks, limits, map(level_of, spans), strict=True)
        ]

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        """The image covers it all."""

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        """The `box` holds the overlays."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for lane in self.lanes_at(event.position().y())[:1]:
            own = lane.trace if lane.track.origin is TrackOrigin.STEP else None
            self.document.focused_channel = (own or self.document.traces[lane.source]).channel
        super().mousePressEvent(event)

    def _redraw_marks(self) -> None:
        self._drawn_for = None
        self.update()

    def _draw(self, painter: QPainter, frame: Frame) -> None:
        image = self.render_frame()
        if frame.exported:
            plotted = self._plot(frame)
            paint_items(self._items(plotted, self._strokes(plotted, frame)), painter, frame)
        else:
            painter.drawImage(0, 0, image)
        if not self.lanes:
            painter.setPen(QColor(frame.theme.muted))
            write(painter, frame.rect, _NO_TRACKS, Qt.AlignmentFlag.AlignHCenter)

    def _strokes(self, plotted: list[Plotted], frame: Frame) -> list[Plotted]:
        return layered(plotted, self.document.layers, self.details.of, frame)

    def _items(self, plotted: list[Plotted], strokes: list[Plotted]) -> list[Item]:
        items_of = page_items if self.stack.is_page else track_items
        items = items_of(strokes, self.bands, self.document.marks, self._gaps, self.ticks())
        return [*items, partial(draw_captions, plotted)]

    def _plot(self, frame: Frame) -> list[Plotted]:
        return self.plotter().plot(self.bands, frame)

    def _show_zoom_box(self) -> None:
        if span := self.pointer.boxed:
            self.zoom_box.setBrush(translucent(colours().accent, 40))
            for line in self.zoom_box.lines:
                line.setPen(colours().accent)
            self.zoom_box.setRegion(span)
            if not self.zoom_box.scene():
                self.box.addItem(self.zoom_box, ignoreBounds=True)
        elif self.zoom_box.scene():  # Even hidden, it would follow every pan.
            self.box.removeItem(self.zoom_box)
        self.zoom_box.setVisible(bool(span))
