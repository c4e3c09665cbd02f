"""One open recording: its document, its tracks and its features."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QWidget

from cpdgui.window.document.document import Document
from cpdgui.window.features.detect.feature import DetectFeature
from cpdgui.window.features.exchange.feature import ExchangeFeature
from cpdgui.window.host.feature import Host, WindowFeature
from cpdgui.window.host.panels import PanelPlace, Panels
from cpdgui.window.shell.collector import Collector
from cpdgui.window.shell.registry import FEATURES, class_of
from cpdgui.window.shell.stages import Stages
from cpdgui.window.widgets.workers import Worker, timer

_CLASSES = {folder: class_of(folder) for folder in FEATURES}
_Wanted = TypeVar("_Wanted", bound=WindowFeature)


class Workspace(Panels):
    """Makes the features, starts them and ends them. Call `assemble` to its end, then `start`."""

    def __init__(
        self, document: Document, actions: Mapping[str, QAction], parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        Collector.starting = False
        self.document, self._actions = document, actions
        self.features: dict[str, WindowFeature] = {}
        document.setParent(self)

    def assemble(self) -> Stages:
        """Changes nothing outside itself, so another recording may be open meanwhile."""
        try:
            self.host = Host(self.document, self._actions, self)
            self.tracks, self.builder = self.host.tracks, self.host.builder
            self.add(PanelPlace.TRACKS, self.tracks, 1)
            for folder, kind in _CLASSES.items():
                yield
                self.features[folder] = kind(self.host)
            yield
            self.ensurePolished()
        except BaseException:
            self.abandon()
            self.document.recording.close()
            raise

    def abandon(self) -> None:
        """Delete a workspace that was never shown."""
        self._wind_up()
        self.deleteLater()

    def start(self) -> None:
        for feature in self.features.values():
            feature.start()
        self.restore_layout()
        self.document.closing.connect(self.host.abandon_drag)
        self.document.closing.connect(self._wind_up)
        listed = (*self.host.jobs, self.builder)
        self._unlisted = [each for each in self.findChildren(Worker) if each not in listed]
        timer(self, 500, self._pass_on_notices, repeating=True).start()

    def feature(self, kind: type[_Wanted]) -> _Wanted:
        return next(each for each in self.features.values() if isinstance(each, kind))

    @property
    def detection(self) -> DetectFeature:
        return self.feature(DetectFeature)

    def detect(self) -> None:
        self.detection.detect()

    def import_annotations(self, path: Path) -> None:
        self.feature(ExchangeFeature).import_file(path)

    def back_out(self) -> None:
        """Escape undoes the latest state: a drag, a field, a detection, a tool, a selection."""
        if self.tracks.pointer.dragged:
            self.host.abandon_drag()
        elif not self.tracks.canvas.hasFocus():
            self.host.focus_tracks()
        elif not any(feature.back_out() for feature in reversed(self.features.values())):
            self.document.select(None)

    def _pass_on_notices(self) -> None:
        """A job that is usually too quick for the status bar may have to compile first."""
        for worker in self._unlisted:
            if worker.progress and worker.progress.notice:
                self.document.hinted.emit(worker.progress.notice)

    def _wind_up(self) -> None:
        """No dialog, job or timer may go on to use a recording that is closed."""
        Collector.recordings_closed += 1
        for dialog in self.findChildren(QDialog):
            if dialog.isVisible():
                dialog.reject()
        for worker in self.findChildren(Worker):
            worker.cancel()
        for each in self.findChildren(QTimer):
            each.stop()
