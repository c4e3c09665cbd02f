"""Draws, makes, splits and merges intervals."""

from PySide6.QtCore import QObject

from core.annotations.model import Annotation, Status
from cpdgui.window.document.document import Document
from cpdgui.window.tracks.pointer import Pointer


class Intervals(QObject):
    """The commands that make and change intervals."""

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document)
        self._document, self._review, self._pointer = document, document.review, pointer
        self._last_view = document.view.middle, document.view.span
        pointer.drawn.connect(self.add)
        document.view.changed.connect(self._carry_the_edge)

    @property
    def drawing(self) -> bool:
        return self._pointer.anchor is not None

    def add(self, time: float, duration: float) -> None:
        self._document.select(self._review.add(time, duration))

    def draw(self, time: float) -> None:
        """Start an interval at `time`, or end the one that is being drawn."""
        pointer = self._pointer
        if self.drawing:
            if pointer.free_edge == pointer.anchor:
                self._document.hinted.emit("The interval had no length, so none was added.")
            pointer.finish_drawing()
        else:
            pointer.anchor = self._document.on_sample(time)
            pointer.draw_to(pointer.anchor)
            advice = "Pan or nudge to the interval's end, then press the same key."
            self._document.hinted.emit(advice)

    def make(self, time: float) -> None:
        """From the selected marks, or else from the clicked segment or the one at `time`."""
        document, selected = self._document, self._document.selected
        if document.selection[1:]:
            self.merge()
        elif selected is None:
            self.from_segment(time if document.clicked_time is None else document.clicked_time)
        elif selected.duration:
            self._review.move(selected, selected.time, 0.0)
        elif following := self._after(selected):
            self._review.extend_to(selected, following)
        elif (rest := document.recording.duration - selected.time) > 0:
            self._review.move(selected, selected.time, rest)

    def from_segment(self, time: float) -> None:
        """Decided marks at its ends stay, since they also bound the neighbouring segments."""
        start, stop = self._document.marks.segments(time, time, self._document.view.duration)[-1]
        self.add(start, stop - start)

    def merge(self) -> None:
        """The selected marks, or a lone one with the next."""
        parts = list(self._document.selection)
        if len(parts) == 1 and (following := self._after(parts[0])):
            parts.append(following)
        if len(parts) < 2:
            self._document.hinted.emit("There is no later mark to merge it with.")
            return
        self._document.select(self._review.merge(parts))
        self._document.hinted.emit(f"Merged {len(parts):,} marks.")

    def split(self, time: float) -> None:
        """At `time` if that is inside the selected interval, or else in its middle."""
        if not (whole := self._document.selected):
            return
        for place in map(self._document.on_sample, (time, whole.time + whole.duration / 2)):
            margin = self._document.recording.time.period * 1e-3
            if whole.time + margin < place < whole.end - margin:
                self._document.select(self._review.split(whole, place)[1])
                return
        self._document.hinted.emit("The interval is too short to split.")

    def _after(self, mark: Annotation) -> Annotation | None:
        marks = self._document.marks
        later = (marks.starts > mark.time) & ~marks.having(Status.REJECTED)
        return marks.annotations[int(later.argmax())] if later.any() else None

    def _carry_the_edge(self) -> None:
        """Panning takes the free edge along, which is how the arrow keys draw."""
        view, (middle, span) = self._document.view, self._last_view
        self._last_view = view.middle, view.span
        if self.drawing and abs(view.span - span) < 1e-6 * span:
            edge = self._pointer.free_edge + view.middle - middle
            self._pointer.draw_to(self._document.on_sample(edge))
