"""Lays out the overview, the label lane, the tracks and the axis, and scrolls the channels."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QScrollBar, QToolButton

from cpdgui.window.derived import DerivedTracks
from cpdgui.window.document import Document
from cpdgui.window.look.widgets import ElidedLabel, Panel, described, smaller
from cpdgui.window.tracks.axis import TimeAxis
from cpdgui.window.tracks.canvas import Canvas
from cpdgui.window.tracks.fits import FitOverlay
from cpdgui.window.tracks.gutter import Gutter
from cpdgui.window.tracks.label_lane import LabelLane
from cpdgui.window.tracks.overview import Overview
from cpdgui.window.tracks.run_lanes import RunLanes
from cpdgui.window.tracks.strip import Pointer
from cpdgui.window.tracks.zones import ZoneOverlay

USUAL_LANE_HEIGHT = 22
LEAST_LANE_HEIGHT = 7


class TrackArea(Panel):
    readout_changed = Signal(str)

    def __init__(self, document: Document, derived: DerivedTracks, clock_action: QAction) -> None:
        super().__init__()
        self._document = document
        self._derived = derived
        self._wanted_lanes: int | None = None
        self.pointer = Pointer(self)
        self.overview = Overview(document)
        self.label_lane = LabelLane(document, self.pointer)
        self.canvas = Canvas(document, self.pointer)
        self.gutter = Gutter(self.canvas)
        self.zones = ZoneOverlay(self.canvas)
        self.run_lanes = RunLanes(self.canvas)
        self.fits = FitOverlay(self.canvas, derived)
        self.label_lane.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.label_lane.setFocusProxy(self.canvas)
        self.scroll_bar = described(QScrollBar(Qt.Orientation.Vertical), "Scroll the channels")
        self._span = ElidedLabel(role="muted")
        self._span.setFont(smaller(self.font()))
        self._span.setContentsMargins(8, 0, 4, 0)
        self._origin = described(QToolButton(), clock_action.iconText())
        self._origin.setToolTip(clock_action.toolTip())
        self._origin.setFont(smaller(self.font()))
        self._origin.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._origin.setFixedWidth(self.gutter.width())
        self._origin.clicked.connect(clock_action.trigger)

        grid = QGridLayout()
        grid.setContentsMargins(0, 6, 6, 0)
        grid.setSpacing(0)
        grid.addWidget(self._span, 0, 0)
        grid.addWidget(self.overview, 0, 1)
        grid.addWidget(self.label_lane, 1, 1)
        grid.addWidget(self.run_lanes, 2, 0, 1, 2)
        grid.addWidget(self.gutter, 3, 0)
        grid.addWidget(self.canvas, 3, 1)
        grid.addWidget(self.scroll_bar, 3, 2)
        grid.addWidget(self._origin, 4, 0)
        grid.addWidget(TimeAxis(self.canvas), 4, 1)
        grid.setRowStretch(3, 1)
        grid.setColumnStretch(1, 1)
        self.column.addLayout(grid)

        self.canvas.installEventFilter(self)
        self.scroll_bar.valueChanged.connect(self._arrange)
        self.pointer.moved.connect(self._read_out)
        derived.changed.connect(self._arrange)
        document.channels_changed.connect(self._arrange)
        document.view.changed.connect(self._describe_view)
        document.time_text_changed.connect(self._describe_view)
        self._arrange()
        self._describe_view()

    @property
    def pixel(self) -> float:
        """Seconds."""
        return self._document.view.span / self.canvas.width()

    @property
    def focus_time(self) -> float:
        """Where a key acts: at the pointer if it is over the tracks, or else mid-view."""
        view, time = self._document.view, self.pointer.time
        return time if time is not None and view.start <= time <= view.stop else view.middle

    def zoom(self, factor: float) -> None:
        view, selected = self._document.view, self._document.selected
        in_view = selected is not None and view.start <= selected.time <= view.stop
        view.zoom(factor, selected.time if selected and in_view else self.focus_time)

    def fit_to_view(self, fit: bool) -> None:
        self.canvas.fit_to_view = fit
        self.canvas.redraw()

    def scroll_channels(self, pages: int) -> None:
        self.scroll_bar.setValue(self.scroll_bar.value() + pages * self.scroll_bar.pageStep())

    def show_lanes(self, count: int) -> None:
        self._wanted_lanes = max(count, 1)
        self._arrange()

    def change_lanes(self, direction: int) -> None:
        count = self.scroll_bar.pageStep()
        self.show_lanes(count + direction * max(count // 3, 1))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        return False

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.scroll_bar.event(event)

    def _arrange(self) -> None:
        document, height = self._document, self.canvas.height()
        shown = [
            (trace, name)
            for name, own in document.traces.items()
            for trace in [own] * (name in document.shown) + self._derived.by_source.get(name, [])
        ]
        count = self._wanted_lanes or height // USUAL_LANE_HEIGHT
        count = max(min(count, height // LEAST_LANE_HEIGHT, len(shown)), 1)
        self.scroll_bar.setPageStep(count)
        self.scroll_bar.setMaximum(max(len(shown) - count, 0))
        self.scroll_bar.setVisible(len(shown) > count)
        first = self.scroll_bar.value()
        self.canvas.show_traces(shown[first : first + count])

    def _describe_view(self) -> None:
        document = self._document
        text, view = document.time_text, document.view
        self._span.setText(f"Showing {text.length(view.span)}")
        moment = document.recording.clock_time(view.start) if text.clock else None
        if moment:
            self._origin.setText(f"{moment.date().isoformat()} {moment.tzname() or ''}".strip())
        else:
            self._origin.setText("Elapsed time" if document.recording.timed else "Sample")

    def _read_out(self) -> None:
        time = self.pointer.time
        if time is None:
            self.readout_changed.emit("")
        else:
            time = self._document.on_sample(time)
            parts = (self._document.time_text.moment(time), self.canvas.reading(time))
            self.readout_changed.emit("    ".join(parts).strip())
