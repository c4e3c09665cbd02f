"""Builds the pyramids of a long recording in the background, starting where the view is."""

from PySide6.QtCore import QTimer

from cpdgui.window.document import Document
from cpdgui.window.workers import Worker

PUBLISH_MS = 200


class TrackBuilder(Worker):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._timer = QTimer(self, interval=PUBLISH_MS)
        self._timer.timeout.connect(self._publish)
        self.busy_changed.connect(self._follow_job)
        document.view.changed.connect(self._follow_view)

    def build(self) -> None:
        """Start, or go on after a failure. A short recording has nothing left to build."""
        if build := self._document.build:
            self._follow_view()
            self.start(build.run, lambda _: None, "Building the overview")

    def _follow_view(self) -> None:
        if build := self._document.build:
            build.focus = (self._document.view.start, self._document.view.stop)

    def _follow_job(self) -> None:
        if self.busy:
            self._timer.start()
        else:
            self._timer.stop()
            self._publish()

    def _publish(self) -> None:
        if self._document.build and self._document.build.publish():
            self._document.traces_changed.emit()
