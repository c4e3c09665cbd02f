"""The stacked tracks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent

from core.display.pyramid import Trace
from core.display.ticks import Tick, time_ticks
from cpdgui.window.document.document import Document
from cpdgui.window.tracks.details import Details
from cpdgui.window.tracks.figure import Figure
from cpdgui.window.tracks.lane import EEG, SPILL, Band, Lane, Origin, Row, Track
from cpdgui.window.tracks.picture import Picture
from cpdgui.window.tracks.pointer import Pointer
from cpdgui.window.tracks.scaling import level_of, row_limits, scale_family
from cpdgui.window.tracks.sheet import Sheet
from cpdgui.window.tracks.stack import Stack
from cpdgui.window.tracks.strip import Strip
from cpdgui.window.widgets.theme import colours, series_colour

_LEAST_RULED_HEIGHT = 18


class Canvas(Strip):
    """Traces and marks are rasterised once for each view; the pointer only adds highlights."""

    lanes_changed = Signal()

    def __init__(self, document: Document, pointer: Pointer, stack: Stack) -> None:
        super().__init__(document, pointer)
        self.stack = stack
        self.bands: list[Band] = []
        self.lanes: list[Lane] = []
        self.fit_to_view = False
        self.overlays: list[Callable[[QPainter], None]] = []
        self.details = Details(document)
        self.pointer_y: float | None = None
        self.exporting = False
        self._nearby: Sequence[Trace] = ()
        self._gaps = document.recording.time.gaps
        self._picture: Picture | None = None
        self._drawn_for: object = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Tracks")
        self.setMinimumSize(200, 60)
        for signal in (
            document.marks_changed,
            document.time_text_changed,
            document.traces_changed,
            self.details.loaded,
            stack.processed.builder.grown,
        ):
            signal.connect(self.redraw)

    def show_bands(self, bands: list[Band], nearby: Sequence[Trace]) -> None:
        self.bands, self._nearby = bands, nearby
        self.details.adopt(self.stack.processed.builder.pyramids)
        self.redraw()

    def redraw(self) -> None:
        self._drawn_for = None
        self.update()

    def ticks(self) -> list[Tick]:
        most = self.width() // (self.fontMetrics().horizontalAdvance("0") * 11)
        return time_ticks(self.document.time_text, self.view.start, self.view.stop, most)

    def lanes_at(self, y: float) -> list[Lane]:
        """Several where tracks are overlaid."""
        return [lane for lane in self.lanes if lane.top <= y < lane.bottom]

    def picture(self) -> Picture:
        """Brings `lanes` up to date too."""
        view = self.view
        state = (view.start, view.stop, self.size(), self.devicePixelRatioF(), colours())
        if state != self._drawn_for or self._picture is None:
            self._drawn_for = state
            self._picture = picture = Picture(self, view.start, view.stop, self.bands)
            lanes = self._compose(picture)
            traces = [lane.trace for lane in lanes]
            self.details.require(traces, self._nearby, picture.samples, picture.width)
            if lanes != self.lanes:
                self.lanes = lanes
                self.lanes_changed.emit()
        return self._picture

    def levels(self, row: Row) -> list[float]:
        """How far above the middle each of its traces runs, in lanes. The row may be off screen."""
        picture = self._picture or self.picture()
        spans = [picture.spans(each.trace, self.details.of(each.trace)) for each in row.tracks]
        limits = row_limits(row.tracks, spans, self.stack.arrangement, self.fit_to_view)
        return [
            min(max((level - own[0]) / (own[1] - own[0]) - 0.5, -0.5), 0.5)
            if own and own[0] < own[1] and level is not None
            else 0.0
            for own, level in zip(limits, map(level_of, spans), strict=True)
        ]

    @contextmanager
    def as_figure(self) -> Iterator[None]:
        """Inside, it paints lines and shapes, and nothing that belongs to the pointer."""
        self.picture()
        self.exporting = True
        try:
            yield
        finally:
            self.exporting = False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for lane in self.lanes_at(event.position().y())[:1]:
            own = lane.trace if lane.track.origin is Origin.STEP else None
            self.document.focused_channel = (own or self.document.traces[lane.source]).channel
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer_y = event.position().y()
        super().mouseMoveEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        picture = self.picture()
        with QPainter(self) as painter:
            if self.exporting:
                painter.setClipRect(self.rect())
                view = self.view
                self._compose(Figure(painter, self.size(), view.start, view.stop, self.bands))
            else:
                painter.drawImage(0, 0, picture.image)
            for overlay in self.overlays:
                painter.save()
                overlay(painter)
                painter.restore()

    def _compose(self, sheet: Sheet) -> list[Lane]:
        document, theme, arrangement = self.document, colours(), self.stack.arrangement
        sheet.fill_background(self._gaps, document.marks, [tick.time for tick in self.ticks()])
        for above, band in zip(self.bands, self.bands[1:], strict=False):
            if above.row.group != band.row.group:
                sheet.rule(band.top, theme.outline)
            elif band.bottom - band.top >= _LEAST_RULED_HEIGHT:
                sheet.rule(band.top, theme.border)
        used, lanes = set(document.used), []
        for row, top, bottom in self.bands:
            details = [self.details.of(track.trace) for track in row.tracks]
            spans = [sheet.spans(t.trace, d) for t, d in zip(row.tracks, details, strict=True)]
            limits = row_limits(row.tracks, spans, arrangement, self.fit_to_view)
            for number, track in enumerate(row.tracks):
                ink = _ink(row, number, track, used)
                scaled = track.key in arrangement.adjustments or scale_family(track, arrangement)
                spill = SPILL if scaled and track.family == EEG and len(row.tracks) == 1 else 0.0
                lanes.append(lane := Lane(track, top, bottom, limits[number], ink, spill))
                sheet.mark_pending(track.trace, details[number], top, bottom)
                if lane.limits:
                    sheet.draw_lane(lane, spans[number], details[number])
        sheet.draw_marks(document.marks)
        return lanes


def _ink(row: Row, number: int, track: Track, used: set[str]) -> str:
    if len(row.tracks) > 1:
        return series_colour(number)
    if track.origin is Origin.STEP:
        return colours().derived_trace
    if used.isdisjoint(track.sources):
        return colours().unused_trace
    return series_colour(row.group[1]) if row.group else colours().trace
