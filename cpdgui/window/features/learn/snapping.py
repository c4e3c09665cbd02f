"""The fit curve around the mark that is being moved, and snapping to its best point."""

from dataclasses import dataclass, field

from PySide6.QtCore import Signal

from core.annotations.model import Annotation, Status
from core.detection.settings import Settings
from core.detection.snap import FitCurve, fit_curve
from core.errors import CpdError
from core.progress import Progress
from cpdgui.window.document.document import Document
from cpdgui.window.features.learn.surroundings import others_around, settings_for
from cpdgui.window.tracks.pointer import Pointer
from cpdgui.window.widgets.workers import Worker

REACH = 1 / 12
"""As a share of the view, so that zooming in narrows the search."""


@dataclass(frozen=True)
class _Question:
    """Two that are equal have the same curve, but for where it is centred."""

    mark: str
    at_end: bool
    settings: Settings
    between: tuple[float, float]
    reach: float
    time: float = field(compare=False)


class Snapping(Worker):
    """Works out the fit `curve` around a moving mark. Snap goes to the best point of that."""

    curve_changed = Signal()
    drag_undone = Signal()
    """The best place for the mark in hand is where it came from."""

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document)
        self._document, self._pointer = document, pointer
        self.curve: FitCurve | None = None
        self._answered: _Question | None = None
        self._problem = ""
        """Why the answered question has no curve."""
        self._selected: Annotation | None = None
        self._at_end = False
        self._active = False
        self._snap_wanted: Annotation | None = None
        pointer.grip_changed.connect(self._follow_drag)
        document.selection_changed.connect(self._follow_selection)
        for signal in (document.view.changed, document.settings_changed, document.channels_changed):
            signal.connect(self._update)

    @property
    def held_time(self) -> float | None:
        """Where the moving edge is now."""
        mark = self._pointer.dragged or self._document.selected
        return None if mark is None else mark.end if self._at_end else mark.time

    def snap(self) -> None:
        self._active, self._snap_wanted = True, self._document.selected
        self._update()

    def _follow_drag(self) -> None:
        dragged, stored = self._pointer.dragged, self._document.selected
        if dragged and stored and dragged.id == stored.id:
            self._follow_edge(stored, dragged)
        self._update()

    def _follow_selection(self) -> None:
        before, now = self._selected, self._document.selected
        self._selected = now
        if before and now and before.id == now.id and len(self._document.selection) == 1:
            self._follow_edge(before, now)
        else:
            self._active = self._at_end = False
        self._update()

    def _follow_edge(self, before: Annotation, now: Annotation) -> None:
        if (before.time, before.end) != (now.time, now.end):
            self._active = True
            self._at_end = bool(now.duration) and now.time in (before.time, before.end)

    def _question(self) -> _Question | None:
        document, time = self._document, self.held_time
        stored, mark = document.selected, self._pointer.dragged or document.selected
        if not (self._active and stored and mark and mark.id == stored.id) or time is None:
            return None
        recording, settings = document.recording, settings_for(document, mark)
        at_end = self._at_end and bool(mark.duration)
        start, stop = others_around(document, stored, time)
        if mark.duration:
            start, stop = (max(start, mark.time), stop) if at_end else (start, min(stop, mark.end))
        # Rounded, because panning alters the view's span in its last digits.
        reach = float(f"{max(document.view.span * REACH, 5 * recording.time.period):.6g}")
        named = [name for name in mark.channels if name in document.used]
        near = abs(time - mark.original_time) <= reach
        if named and near and not mark.limited and not settings["steps"]:
            # Near where it was suggested, a change in another channel is another change.
            settings = settings.replace(channels=named)
        return _Question(mark.id, at_end, settings, (start, stop), reach, time)

    def _update(self) -> None:
        wanted = self._question()
        if wanted is None:
            self.cancel()
            self._snap_wanted = self._answered = None
            self._show(None)
        elif self._still_serves(wanted):
            self.cancel()
            self._snap_if_wanted(wanted)
        elif not self.busy:
            # A job is left to finish, or a quick drag would cancel every one and show nothing.
            self._ask(wanted)

    def _still_serves(self, wanted: _Question) -> bool:
        """A curve stays while the mark is well within it or on its peak, and so never flickers."""
        curve, answered = self.curve, self._answered
        if answered is None or answered != wanted:
            return False
        on_peak = curve is not None and curve.times[0] < wanted.time == curve.best < curve.times[-1]
        return bool(on_peak or abs(answered.time - wanted.time) <= wanted.reach / 2)

    def _ask(self, question: _Question) -> None:
        recording = self._document.recording

        def work(progress: Progress) -> FitCurve | str:
            place = (*question.between, question.time, question.reach)
            try:
                return fit_curve(recording, question.settings, *place, progress)
            except CpdError as error:
                return str(error)

        def answered(answer: FitCurve | str) -> None:
            self._answered = question
            self._problem = answer if isinstance(answer, str) else ""
            self._show(None if isinstance(answer, str) else answer)
            self._update()

        self.start(work, answered)

    def _show(self, curve: FitCurve | None) -> None:
        if curve is not self.curve:
            self.curve = curve
            self.curve_changed.emit()

    def _snap_if_wanted(self, question: _Question) -> None:
        document, asked, self._snap_wanted = self._document, self._snap_wanted, None
        stored = document.selected
        if not asked or not stored or _edited_since(asked, stored):
            return
        if self.curve is None:
            document.hinted.emit(self._problem)
            return
        mark, best = self._pointer.dragged or stored, self.curve.best
        start, end = (mark.time, best) if question.at_end else (best, mark.end)
        duration = end - start if mark.duration else 0.0
        if (start, duration) != (stored.time, stored.duration):
            document.review.move(stored, start, duration)
            document.view.reveal(best)
        elif self._pointer.dragged:
            self.drag_undone.emit()
        else:
            document.hinted.emit("The mark is already at the best place nearby.")


def _edited_since(asked: Annotation, now: Annotation) -> bool:
    """A late answer must not undo what a person did while waiting for it."""
    rejected = now.status is Status.REJECTED and asked.status is not Status.REJECTED
    return rejected or (asked.id, asked.time, asked.end) != (now.id, now.time, now.end)
