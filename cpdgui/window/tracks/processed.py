"""The traces under the montage and the display filters."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal

from core.display.building import PyramidBuild
from core.display.pyramid import Trace, build_traces
from core.display.viewing.montage import MontageKind, available_kinds
from core.display.viewing.processing import Processed, Processing, process
from core.errors import CpdError
from core.jit.compiled import watching
from core.progress import Progress
from core.recording.model import Channel, Recording
from cpdgui.window.document.document import Document
from cpdgui.window.tracks.builder import TrackBuilder
from cpdgui.window.widgets.workers import Worker

MOST_AT_ONCE = 1 << 22
"""More values than this are computed around the view, while their pyramids fill in behind."""


class _Made(NamedTuple):
    traces: list[Trace]
    pyramids: PyramidBuild | None = None


class ProcessedTraces(Worker):
    """The traces to show. The former ones stay until the new ones can be drawn."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.builder = TrackBuilder(document)
        self.wanted = self.applied = Processing()
        self.kinds: list[MontageKind] = available_kinds(document.recording, self.wanted.montage)
        self.shown: list[tuple[Processed, Trace]] = []
        self._keep(self.wanted, process(document.recording, self.wanted), _Made([]))
        self.refused.connect(self._give_up)
        self.builder.refused.connect(self._give_up)

    def use(self, processing: Processing) -> None:
        """Raises CpdError, and changes nothing, if it does not suit the recording."""
        document = self._document
        planned = process(document.recording, processing)
        if processing == self.wanted:
            return
        if processing.montage != self.wanted.montage:
            self.kinds = available_kinds(document.recording, processing.montage)
        self.wanted = processing
        recorded = set(document.recording.channels)
        fresh = tuple(each.channel for each in planned if each.channel not in recorded)
        keep = partial(self._keep, processing, planned)
        if fresh:
            self.start(partial(_make, fresh, (document.view.start, document.view.stop)), keep)
        else:
            self.cancel()
            keep(_Made([]))

    def _keep(self, processing: Processing, planned: list[Processed], made: _Made) -> None:
        traces: dict[Channel, Trace] = {
            trace.channel: trace for trace in (*self._document.traces.values(), *made.traces)
        }
        self.applied, self.shown = processing, [(each, traces[each.channel]) for each in planned]
        self.builder.cancel()
        self.builder.pyramids = made.pyramids
        self.builder.build()
        self.changed.emit()
        self._document.state_changed.emit()

    def _give_up(self, error: CpdError) -> None:
        montage = replace(self.wanted.montage, kind=MontageKind.RECORDED)
        self.use(replace(self.wanted, montage=montage, filtering=False))
        self._document.warned.emit(str(error))


def _make(channels: tuple[Channel, ...], view: tuple[float, float], progress: Progress) -> _Made:
    recording = Recording(channels)
    with watching(progress):
        if sum(channel.size for channel in channels) <= MOST_AT_ONCE:
            return _Made(build_traces(recording, progress))
        pyramids = PyramidBuild(recording)
        pyramids.prepare(view, progress)
    return _Made(pyramids.traces, pyramids)
