"""The traces under the montage and the display filters."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal

from core.channels.montage.model import Montage
from core.display.building import PyramidBuild
from core.display.pyramid import Trace, build_traces
from core.display.viewing.page import middle_swing, usual_swing
from core.display.viewing.processing import Processed, Processing, process
from core.errors import CpdError
from core.jit.compiled import watching
from core.progress import Progress
from core.recording.domain import Domain
from core.recording.model import Channel, Recording, Role
from cpdgui.window.document.document import Document
from cpdgui.window.tracks.builder import TrackBuilder
from cpdgui.window.widgets.workers import Worker

MOST_AT_ONCE = 1 << 22
"""More values than this are computed around the view, while their pyramids fill in behind."""


class _Made(NamedTuple):
    traces: list[Trace]
    pyramids: PyramidBuild | None = None
    swing: float | None = None


class ProcessedTraces(Worker):
    """The traces to show. The former ones stay until the new ones can be drawn."""

    changed = Signal()
    asked = Signal()
    """`wanted` is another."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.builder = TrackBuilder(document)
        self.wanted = self.applied = Processing()
        self.is_page = self._page_wanted = document.domain is Domain.EEG
        self.swing = middle_swing(())
        """The EEG's usual range within a second, as it is shown."""
        self.shown: list[tuple[Processed, Trace]] = []
        self._building = self._measured = False
        self._planned = process(document.recording, self.wanted, self.is_page)
        self._keep(self.wanted, self._planned, _Made([]))
        self.refused.connect(self._give_up)
        self.builder.refused.connect(self._give_up)

    def use(self, processing: Processing) -> None:
        """Raises CpdError, and changes nothing, if it does not suit the recording."""
        document = self._document
        is_page = document.domain is Domain.EEG
        if (processing, is_page) != (self.wanted, self._page_wanted):
            self._planned = process(document.recording, processing, is_page)
        elif is_page == self._measured:
            return
        planned = self._planned
        self.wanted, self._page_wanted, self._measured = processing, is_page, is_page
        recorded = set(document.recording.channels)
        fresh = tuple(each.channel for each in planned if each.channel not in recorded)
        eeg = [e.channel for e in planned if e.derivation.is_eeg and e.channel.role is Role.SIGNAL]
        keep = partial(self._keep, processing, planned)
        if fresh or eeg:
            self.start(partial(_make, fresh, eeg, (document.view.start, document.view.stop)), keep)
        else:
            self.cancel()
            keep(_Made([]))
        self.asked.emit()

    def build_pyramids(self) -> None:
        """A page needs none, so a long EEG is filtered as a whole only for a wider view."""
        if not self._building:
            self._building = True
            self.builder.build()

    def _keep(self, processing: Processing, planned: list[Processed], made: _Made) -> None:
        traces: dict[Channel, Trace] = {
            trace.channel: trace for trace in (*self._document.traces.values(), *made.traces)
        }
        self.applied, self.shown = processing, [(each, traces[each.channel]) for each in planned]
        self.is_page, self.swing = self._page_wanted, made.swing or self.swing
        self.builder.cancel()
        self.builder.pyramids, self._building = made.pyramids, False
        if not self.is_page:
            self.build_pyramids()
        self.changed.emit()
        self._document.state_changed.emit()

    def _give_up(self, error: CpdError) -> None:
        self.use(replace(self.wanted, montage=Montage(), filtering=False))
        self._document.warned.emit(str(error))


def _make(
    channels: tuple[Channel, ...], eeg: list[Channel], view: tuple[float, float], progress: Progress
) -> _Made:
    recording = Recording(channels)
    with watching(progress):
        swing = usual_swing(eeg, progress) if eeg else None
        if sum(channel.size for channel in channels) <= MOST_AT_ONCE:
            return _Made(build_traces(recording, progress) if channels else [], None, swing)
        pyramids = PyramidBuild(recording)
        pyramids.prepare(view, progress)
    return _Made(pyramids.traces, pyramids, swing)
