"""The whole recording in one strip, with its marks and the span in view."""

from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from cpdgui.window.document.document import Document
from cpdgui.window.document.marks import Marks
from cpdgui.window.tracks.drawing.frame import Frame, rasterise, translucent
from cpdgui.window.tracks.drawing.marks import draw_ticks
from cpdgui.window.tracks.drawing.stacked import track_items
from cpdgui.window.tracks.drawing.traces import Plotted
from cpdgui.window.tracks.lane import Lane, Track
from cpdgui.window.tracks.linked_view import zoom_factor
from cpdgui.window.tracks.strip import DRAG_PIXELS
from cpdgui.window.widgets.basics import described
from cpdgui.window.widgets.theme import blend, colours

MOST_TRACES = 3
_EDGE_PIXELS = 5


class Overview(QWidget):
    """The whole recording, with a frame around the view that can be dragged."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._view = document, document.view
        self._image = QImage()
        self._plotted: list[Plotted] = []
        self._plotted_for: object = None
        self._marks: Marks | None = None
        """Those in the image."""
        self._framed = 0.0, 0.0
        self._press: tuple[float, float, bool] | None = None
        """The pointer's x, a time to hold on to, and whether the drag slides the view."""
        self.make_room(False)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        help_text = "The whole recording. Drag the frame or its edges, or drag out a new span."
        described(self, "Overview", help_text)
        self._view.changed.connect(self._follow_view)
        for signal in (document.marks_changed, document.channels_changed):
            signal.connect(self.update)
        document.traces_changed.connect(self._redraw)

    def make_room(self, for_another: bool) -> None:
        """With another strip under it, it is lower and shows one trace."""
        self._most_traces = 1 if for_another else MOST_TRACES
        self.setFixedHeight(20 if for_another else 46)

    def paintEvent(self, event: QPaintEvent) -> None:
        document, theme = self._document, colours()
        size, ratio = (max(self.width(), 1), self.height()), self.devicePixelRatioF()
        whole = Frame(0.0, self._view.duration, *size, theme, self.font(), ratio)
        if (state := (whole, document.shown)) != self._plotted_for:
            self._plotted_for, self._plotted, self._marks = state, self._plot(whole), None
        if document.marks is not self._marks:
            self._marks, self._image = document.marks, self._rasterise(whole)
        left, right = self._framed = self._frame()
        veil = translucent(theme.window, 165)
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._image)
            painter.fillRect(QRectF(0, 0, left, self.height()), veil)
            painter.fillRect(QRectF(right, 0, self.width() - right, self.height()), veil)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.accent), 1.5))
            frame = QRectF(left, 0, max(right - left, 3), self.height())
            painter.drawRoundedRect(frame.adjusted(0.75, 0.75, -0.75, -0.75), 3, 3)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        x, view = event.position().x(), self._view
        left, right = self._frame()
        if (fixed := self._opposite_edge(x)) is not None:
            self._press = (x, fixed, False)
        elif left - _EDGE_PIXELS <= x <= right + _EDGE_PIXELS and view.span < view.duration:
            self._press = (x, self._time_at(x) - view.start, True)
        else:
            self._press = (x, self._time_at(x), False)
            view.pan(self._time_at(x) - view.middle)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, view = event.position().x(), self._view
        if self._press is None:
            on_edge = self._opposite_edge(x) is not None
            shapes = Qt.CursorShape
            self.setCursor(shapes.SizeHorCursor if on_edge else shapes.PointingHandCursor)
            return
        first_x, held, sliding = self._press
        if sliding:
            view.pan(self._time_at(x) - held - view.start)
        elif abs(x - first_x) >= DRAG_PIXELS:
            view.show(*sorted((held, self._time_at(x))))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._press = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._view.zoom(zoom_factor(event), self._view.middle)

    def _follow_view(self) -> None:
        if self._frame() != self._framed:
            self.update()

    def _redraw(self) -> None:
        self._plotted_for = None
        self.update()

    def _plot(self, frame: Frame) -> list[Plotted]:
        document, theme = self._document, frame.theme
        traces = [document.traces[name] for name in document.shown]
        varying = [each for each in traces if each.limits and each.limits[0] < each.limits[1]]
        ink, plotted = blend(theme.surface, theme.trace, 0.7).name(), []
        shown = varying[: self._most_traces] or traces[:1]
        for number, trace in enumerate(shown):
            top, bottom = (3 + (frame.height - 6) * n / len(shown) for n in (number, number + 1))
            lane = Lane(Track.of(trace), top, bottom, trace.limits, ink)
            plotted.append(Plotted(lane, frame.spans(trace, trace.detail), trace.detail))
        return plotted

    def _rasterise(self, frame: Frame) -> QImage:
        document, plotted = self._document, self._plotted
        gaps, ticks = document.recording.time.gaps, partial(draw_ticks, document.marks, 0, 6)
        return rasterise(track_items(plotted, (), document.marks, gaps, (), [ticks]), frame)

    def _frame(self) -> tuple[float, float]:
        """The view's sides, on whole pixels of the screen."""
        view, ratio = self._view, self.devicePixelRatioF()
        scale = self.width() * ratio / view.duration
        return round(view.start * scale) / ratio, round(view.stop * scale) / ratio

    def _time_at(self, x: float) -> float:
        return min(max(x / self.width(), 0), 1) * self._view.duration

    def _opposite_edge(self, x: float) -> float | None:
        left, right = self._frame()
        if right - left < 3 * _EDGE_PIXELS or min(abs(x - left), abs(x - right)) > _EDGE_PIXELS:
            return None
        return self._view.stop if abs(x - left) < abs(x - right) else self._view.start
