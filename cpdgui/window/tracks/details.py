"""Fetches the samples around the view when a recording is too long to keep them all."""

from collections.abc import Sequence

from PySide6.QtCore import Signal

from core.display.pyramid import Detail, Trace
from core.errors import CpdError
from core.progress import Progress
from cpdgui.window.document import Document
from cpdgui.window.workers import Worker

Span = tuple[int, int]


class Details(Worker):
    loaded = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._loaded: dict[Trace, Detail] = {}
        self._requested: dict[Trace, Span] = {}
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
        if all(self._expected(trace, span) for trace, span in fine.items()):
            return
        requested = {}
        for trace, (start, stop) in fine.items():
            room = max((stop - start) // 2, 1 << 15)
            requested[trace] = (max(start - room, 0), min(stop + room, trace.channel.size))
        self._requested = requested

        def read(progress: Progress) -> dict[Trace, Detail]:
            return {trace: trace.read_detail(*span, progress) for trace, span in requested.items()}

        self.start(read, self._keep)

    def _expected(self, trace: Trace, span: Span) -> bool:
        start, stop = self._requested.get(trace, (0, 0))
        return start <= span[0] and span[1] <= stop

    def _keep(self, details: dict[Trace, Detail]) -> None:
        self._loaded = details
        self.loaded.emit()

    def _explain(self, error: CpdError) -> None:
        self._document.hinted.emit(str(error))
