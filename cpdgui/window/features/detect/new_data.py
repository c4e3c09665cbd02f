"""Brings a person to what a recording has gained since they last saw it."""

from collections.abc import Sequence

from PySide6.QtCore import QObject

from core.annotations.model import Status
from core.project.pairing import OUTDATED_RUNS
from core.project.retiming import NEW_SPANS
from cpdgui.window.document.document import Document
from cpdgui.window.document.saved import Saved

UNSEEN_SPANS = Saved(NEW_SPANS, list[Sequence[float]])
_OUTDATED = Saved(OUTDATED_RUNS, list[str])
_CONTEXT = 0.1
"""How much old data is shown before the new stretch, as a share of that stretch."""


class NewData(QObject):
    """Shows the latest new stretch, and selects its first suggestion once it is searched."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._spans = document, document.saved(UNSEEN_SPANS)

    def go_to(self) -> bool:
        """Show it, and say whether it has yet to be searched."""
        document, (start, stop) = self._document, self._spans[-1]
        document.view.show(start - _CONTEXT * (stop - start), stop)
        run = document.review.run
        if run and run.id not in document.saved(_OUTDATED):
            self._select_first()  # A batch has searched it.
        elif run or not document.marks.annotations:
            document.run_changed.connect(self._searched)
            return True
        else:
            document.save(UNSEEN_SPANS, [])
        return False

    def _searched(self) -> None:
        run = self._document.review.run
        if run and run.id not in self._document.saved(_OUTDATED):
            self._document.run_changed.disconnect(self._searched)
            self._select_first()

    def _select_first(self) -> None:
        document, (start, stop) = self._document, self._spans[-1]
        document.save(UNSEEN_SPANS, [])
        waiting = (each for each in document.marks.annotations if each.status is Status.SUGGESTED)
        first = next((each for each in waiting if start <= each.time <= stop), None)
        if first and not document.selected:
            document.select(first)
