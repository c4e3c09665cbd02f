"""Brings a person to what a recording has gained since they last saw it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from core.annotations.model import Status
from core.project.pairing import OUTDATED_RUNS
from core.project.retiming import NEW_SPANS

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace

_CONTEXT = 0.1
"""Of the new stretch: how much of the old data is shown before it."""


class NewData(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space, self._document = space, space.document
        self._spans = space.document.state[NEW_SPANS]

    def go_to(self) -> None:
        """Shows the latest new stretch, and searches again with the project's settings."""
        document, (start, stop) = self._document, self._spans[-1]
        document.view.show(start - _CONTEXT * (stop - start), stop)
        run = document.review.run
        if run and run.id not in document.state.get(OUTDATED_RUNS, ()):
            self._select_first()  # A batch has searched it.
        elif run or not document.marks.annotations:
            document.run_changed.connect(self._searched)
            self._space.detect()
        else:
            document.remember(**{NEW_SPANS: []})

    def _searched(self) -> None:
        run = self._document.review.run
        if run and run.id not in self._document.state.get(OUTDATED_RUNS, ()):
            self._document.run_changed.disconnect(self._searched)
            self._select_first()

    def _select_first(self) -> None:
        document, (start, stop) = self._document, self._spans[-1]
        document.remember(**{NEW_SPANS: []})
        waiting = (each for each in document.marks.annotations if each.status is Status.SUGGESTED)
        first = next((each for each in waiting if start <= each.time <= stop), None)
        if first and not document.selected:
            document.select(first)
