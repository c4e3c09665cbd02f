"""Fetches the samples around the view when a recording is too long to keep them all."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal

from core.display.detail import read_details, with_room
from core.display.pyramid import Detail, Span, Trace
from core.errors import CpdError
from cpdgui.window.document import Document
from cpdgui.window.workers import Worker

_LEAST_ROOM = 0.4
"""With less than this share of the room left, more is fetched before the view gets there."""


class Details(Worker):
    loaded = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._loaded: dict[Trace, Detail] = {}
        if build := document.build:
            self._loaded, build.first_details = build.first_details, {}
        self._requested = {
            trace: (detail.first, detail.first + len(detail.values))
            for trace, detail in self._loaded.items()
        }
        self.refused.connect(self._explain)

    def of(self, trace: Trace) -> Detail:
        return self._loaded.get(trace, trace.detail)

    def require(self, needs: Sequence[tuple[Trace, Span]], pixels: int) -> None:
        """Load the spans that the pyramid is too coarse for, with room to pan on either side."""
        fine = {
            trace: (max(start - 1, 0), min(stop + 1, trace.channel.size))
            for trace, (start, stop) in needs
            if stop - start < pixels << trace.bin_shift and not len(trace.detail.values)
        }
        # A read that is under way is left to finish for as long as it serves the view.
        wanted = with_room(fine, 0 if self.busy else _LEAST_ROOM)
        if not all(self._expected(trace, span) for trace, span in wanted.items()):
            self._requested = with_room(fine)
            self.start(partial(read_details, self._requested), self._keep)

    def _expected(self, trace: Trace, span: Span) -> bool:
        start, stop = self._requested.get(trace, (0, 0))
        return start <= span[0] and span[1] <= stop

    def _keep(self, details: dict[Trace, Detail]) -> None:
        self._loaded = details
        self.loaded.emit()

    def _explain(self, error: CpdError) -> None:
        self._document.hinted.emit(str(error))
