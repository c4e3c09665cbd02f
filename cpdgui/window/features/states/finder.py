"""Groups the segments between the marks on a worker, whenever their edges change."""

import numpy as np
from PySide6.QtCore import Signal

from core.arrays import Floats
from core.methods.registry import METHODS
from core.progress import Progress
from core.recording.domain import Domain
from core.recording.model import Channel
from cpdgui.window.document.document import Document
from cpdgui.window.widgets.workers import Worker

MOST_SEGMENTS = 2000
"""More could not be told apart in a strip, and grouping them would compete with every edit."""
_Traits = dict[tuple[float, float], Floats]
"""What is known of each segment, by its start and end."""


class StateFinder(Worker):
    """The worker that keeps `groups` up to date. After an edit it reads only the new segments."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._edges, self._names = np.empty(0), list(document.used)
        self._known: _Traits = {}
        self.groups: list[Floats] = []
        """The segments of each state that recurs, a row each."""
        self.refused.connect(lambda _: self._keep(([], {})))
        document.scope_changed.connect(self._start_anew)

    def refresh(self) -> None:
        document = self._document
        edges = self._current_edges()
        if np.array_equal(edges, self._edges) and document.used == self._names:
            return
        if document.used != self._names:
            self._known = {}
        self._edges, self._names = edges, list(document.used)
        if not (self._names and 3 < len(edges) <= MOST_SEGMENTS + 1):
            self.cancel()
            self._keep(([], self._known))
            return
        channels = [document.scope.seen(document.recording.channel(name)) for name in self._names]
        known = self._known
        self.start(lambda progress: _grouped(channels, edges, known, progress), self._keep)

    def _start_anew(self) -> None:
        self._edges, self._known = np.empty(0), {}
        self.refresh()

    def _current_edges(self) -> Floats:
        """An interval's end is a sum, and gives way to a start that is a rounding error from it."""
        marks, duration = self._document.marks, self._document.recording.duration
        document = self._document
        if document.domain is Domain.EEG and METHODS[document.settings["method"]].eeg_only:
            return np.array([0, duration])  # The hours between seizures are no states.
        if len(marks.edges) > 2 * MOST_SEGMENTS + 2:
            return np.empty(0)  # Too many, even if each has a twin.
        edges = marks.edges[(marks.edges > 0) & (marks.edges < duration)]
        edges = np.concatenate([[0], edges, [duration]])
        twins = np.flatnonzero(np.diff(edges) < 1e-12 * edges[1:])
        return np.delete(edges, twins + np.isin(edges[twins], marks.starts))

    def _keep(self, answer: tuple[list[Floats], _Traits]) -> None:
        self.groups, self._known = answer
        self.changed.emit()


def _grouped(
    channels: list[Channel], edges: Floats, known: _Traits, progress: Progress
) -> tuple[list[Floats], _Traits]:
    # Imported on the worker, since they bring numba.
    from core.detection.states.grouping import compared, group, recurring
    from core.detection.states.traits import describe

    spans = np.column_stack([edges[:-1], edges[1:]])
    keys = [(start, stop) for start, stop in spans.tolist()]
    if new := [key for key in keys if key not in known]:
        described = describe(compared(channels), np.array(new), progress)
        known = known | dict(zip(new, described, strict=True))
    states = group(np.array([known[key] for key in keys]), progress)
    groups = [spans[np.equal(states, state)] for state in recurring(states)]
    # The first colours differ the most, so they go to the states that take up most time.
    groups.sort(key=lambda each: -np.diff(each).sum())
    return groups, {key: known[key] for key in keys}
