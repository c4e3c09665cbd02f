"""The panels of one open recording, laid out around its tracks."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QSplitter, QWidget

from core.annotations.model import Annotation
from cpdgui.window.document.derived import DerivedTracks
from cpdgui.window.document.document import Document
from cpdgui.window.features.compare.comparison import Comparison
from cpdgui.window.features.detect.detector import Detector
from cpdgui.window.features.detect.elbow import ElbowPanel
from cpdgui.window.features.detect.method import MethodPanel
from cpdgui.window.features.detect.steps import StepsDialog
from cpdgui.window.features.exchange.exchange import Exchange
from cpdgui.window.features.learn.learning import Learning
from cpdgui.window.features.review.annotating import Annotating
from cpdgui.window.features.review.label_bar import LabelBar
from cpdgui.window.features.review.review_list import ReviewPanel
from cpdgui.window.features.review.reviewing import Reviewing
from cpdgui.window.features.review.selected import SelectedPanel
from cpdgui.window.features.review.track_menu import TrackMenu
from cpdgui.window.features.view.channels import ChannelPanel
from cpdgui.window.features.view.segment import SegmentPanel
from cpdgui.window.features.view.viewing import Viewing
from cpdgui.window.features.view.zones import ZonesDialog
from cpdgui.window.shell.collector import Collector
from cpdgui.window.shell.stages import Stages
from cpdgui.window.tracks.area import TrackArea
from cpdgui.window.tracks.builder import TrackBuilder
from cpdgui.window.widgets.basics import Panel, rule
from cpdgui.window.widgets.workers import Worker


class Workspace(QSplitter):
    panels_changed = Signal()

    def __init__(
        self, document: Document, actions: Mapping[str, QAction], parent: QWidget | None = None
    ) -> None:
        """It is empty until `assemble` has run to its end, and answers nothing until `wire_up`."""
        super().__init__(parent, handleWidth=1)
        Collector.starting = False
        self.document, self._actions = document, actions
        document.setParent(self)

    def assemble(self) -> Stages:
        """Changes nothing outside itself, so another recording may be open meanwhile."""
        try:
            yield from self._make_panels()
            yield from self._lay_out()
        except BaseException:
            self.abandon()
            self.document.recording.close()
            raise

    def abandon(self) -> None:
        """For one that was never shown."""
        self._wind_up()
        self.deleteLater()

    def _make_panels(self) -> Stages:
        document, actions = self.document, self._actions
        self.builder = TrackBuilder(document, document.build)
        self.builder.grown.connect(document.traces_changed)
        self.detector = Detector(document)
        self.reviewing = Reviewing(document)
        self.channels = ChannelPanel(document)
        self.method = MethodPanel(document, actions)
        self.derived = DerivedTracks(document)
        self.segment = SegmentPanel(document, self.derived)
        yield
        self.tracks = TrackArea(document, self.derived, actions)
        self.elbow = ElbowPanel(document, actions["fewer"], actions["more"])
        yield
        self.review = ReviewPanel(document, actions["add"], actions["previous"], actions["next"])
        self.selected = SelectedPanel(document, actions)
        self.tracks.column.addWidget(LabelBar(actions))
        yield

    def _lay_out(self) -> Stages:
        # From the outside in, since a widget that gets a new parent restyles all that it holds.
        widget: QWidget
        self.left, right = Panel(), Panel()
        centre, lists = (
            QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
            for _ in range(2)
        )
        for number, widget in enumerate((self.left, centre, right)):
            self.addWidget(widget)
            self.setStretchFactor(number, widget is centre)
        self.setChildrenCollapsible(False)
        for widget in (self.channels, rule(), self.method):
            self.left.column.addWidget(widget, widget is self.channels)
        centre.addWidget(self.tracks)
        centre.addWidget(self.segment)
        centre.setStretchFactor(0, 1)
        self.segment.hide()
        right.column.addWidget(lists, 1)
        lists.addWidget(self.elbow)
        lists.addWidget(self.review)
        right.column.addWidget(rule())
        right.column.addWidget(self.selected)

        self.centre, self.right, self.lists = centre, right, lists
        for splitter in (self, centre, lists):
            splitter.setSizes(self.first_sizes(splitter))
        yield

    def wire_up(self) -> None:
        document, actions = self.document, self._actions
        self.jobs: list[Worker] = [self.detector, self.derived]
        """The status bar shows their progress, and the banner their refusals."""
        self.annotating = Annotating(self, actions)
        self.learning = Learning(self)
        self.comparison = Comparison(self, actions)
        self.exchange = Exchange(self)

        self.method.fold.toggled.connect(self._share_left_side)
        self.viewing: Viewing = Viewing(self, actions)
        self.elbow.rerun_wanted.connect(self._detect_again)
        self.method.submitted.connect(actions["detect"].trigger)
        self.selected.finished_typing.connect(self.focus_tracks)
        self.tracks.pointer.add_requested.connect(self.reviewing.add)
        TrackMenu(self, actions)
        document.closing.connect(self._abandon_drag)
        document.closing.connect(self._wind_up)
        self._unlisted = [
            w for w in self.findChildren(Worker) if w not in (*self.jobs, self.builder)
        ]
        notices = QTimer(self, interval=500)
        notices.timeout.connect(self._pass_on_notices)
        notices.start()

    @property
    def order(self) -> list[Annotation]:
        return self.review.model.order

    def detect(self, span: tuple[float, float] | None = None) -> None:
        if self.method.commit():
            self.focus_tracks()
            self.detector.detect(span)

    def focus_tracks(self) -> None:
        self.tracks.canvas.setFocus()

    def back_out(self) -> None:
        """Escape undoes the latest state: a drag, a field, a detection, a tool, a selection."""
        if self.tracks.pointer.dragged:
            self._abandon_drag()
        elif not self.tracks.canvas.hasFocus():
            self.focus_tracks()
        elif self.detector.busy:
            self.detector.cancel()
        elif not self.viewing.back_out():
            self.document.select(None)

    def edit_steps(self) -> None:
        StepsDialog(self.document, self._actions["step_output"], self).open()

    def edit_zones(self) -> None:
        ZonesDialog(self.document, self).open()

    def show_side(self, side: QWidget, shown: bool) -> None:
        side.setVisible(shown)
        self.panels_changed.emit()
        self.document.state_changed.emit()

    def first_sizes(self, splitter: QSplitter) -> list[int]:
        letter, line = self.fontMetrics().horizontalAdvance("0"), self.fontMetrics().height()
        if splitter is self:
            return [28 * letter, 100 * letter, 40 * letter]
        first = [480, 520] if splitter is self.lists else [500]
        return first + [13 * line] * (splitter.count() - len(first))

    def _pass_on_notices(self) -> None:
        """A job that is usually too quick for the status bar may have to compile first."""
        for worker in self._unlisted:
            if worker.progress and worker.progress.notice:
                self.document.hinted.emit(worker.progress.notice)

    def _abandon_drag(self) -> None:
        self.tracks.canvas.abandon_drag()
        self.tracks.label_lane.abandon_drag()

    def _wind_up(self) -> None:
        """No dialog or job may go on to use a recording that is closed."""
        Collector.recordings_closed += 1
        for dialog in self.findChildren(QDialog):
            if dialog.isVisible():
                dialog.reject()
        for worker in self.findChildren(Worker):
            worker.cancel()

    def _detect_again(self) -> None:
        run = self.document.review.run
        self.detect(run.given.get("span") if run else None)

    def _share_left_side(self, unfolded: bool) -> None:
        self.left.column.setStretchFactor(self.method, 3 * unfolded)
