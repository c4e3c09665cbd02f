"""What the review keys do to the selected annotation."""

from PySide6.QtCore import QObject

from core.annotations.model import Annotation, Edit, Status
from core.detection.snap import best_place_near
from core.errors import CpdError
from core.progress import Progress
from cpdgui.window.document import Document
from cpdgui.window.workers import Worker

SNAP_REACH = 1 / 25
"""As a share of the view, so that zooming in narrows the search."""


class Reviewing(QObject):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._review = document.review
        self._snapper = Worker(self)
        self._snapper.refused.connect(self._explain)

    def step(self, order: list[Annotation], direction: int) -> None:
        """Select the next or the previous one in `order`, going round at the ends."""
        document = self._document
        if not order:
            document.hinted.emit("There are no marks yet. Press M or double-click to add one.")
            return
        if document.selected:
            number = order.index(document.selected) + direction
        else:
            last = document.last_selected_time
            time = document.view.start if last is None else last
            number = next((n for n, each in enumerate(order) if each.time >= time), len(order))
            number -= direction < 0
        document.select(order[number % len(order)], reveal=True)

    def accept(self) -> None:
        if selected := self._document.selected:
            self._review.accept(selected)

    def accept_all(self) -> None:
        self._review.accept(*self._undecided(self._document.marks.annotations))

    def reject(self, order: list[Annotation]) -> None:
        if selected := self._document.selected:
            self._review.reject(selected)
            self._advance(order, selected)

    def label(self, order: list[Annotation], number: int) -> None:
        labels = self._document.scheme.labels
        if (selected := self._document.selected) and number < len(labels):
            self._review.label(selected, labels[number].name)
            self._advance(order, selected)

    def add(self, time: float) -> None:
        document = self._document
        time = document.on_sample(time)
        there = next((each for each in document.marks.annotations if each.time == time), None)
        if there:
            self._review.accept(there)
        document.select(there or self._review.add(time))

    def delete(self) -> None:
        if selected := self._document.selected:
            self._review.delete(selected)
            self._document.hinted.emit("Deleted. Undo brings it back.")

    def nudge(self, steps: int, pixel: float) -> None:
        """A step is one sample, or `pixel` seconds where a sample would be too small to see."""
        document, base = self._document, self._document.recording.time
        if not (selected := document.selected):
            return
        if pixel > 2 * base.period:
            time = document.on_sample(selected.time + steps * pixel)
        else:
            time = selected.time
        if (time - selected.time) * steps <= 0:
            index = int(base.index_from(selected.time + (base.period * 1e-3 if steps > 0 else 0)))
            index += steps - (steps > 0)
            time = float(base.time_at(min(max(index, 0), base.size - 1)))
        if (time - selected.time) * steps > 0:
            self._move_start(selected, time)

    def snap(self) -> None:
        document = self._document
        if not (selected := document.selected):
            return
        recording = document.recording
        settings, marks = document.settings_in_use, document.marks
        if own := [
            name for name in selected.channels if selected.limited and name in document.traces
        ]:
            settings, marks = settings.replace(channels=own, steps=None), marks.on(own[0])
        start, stop = marks.neighbours(selected, recording.duration)
        reach = max(document.view.span * SNAP_REACH, 5 * recording.time.period)

        def search(progress: Progress) -> float:
            return best_place_near(recording, settings, start, stop, selected.time, reach, progress)

        def found(time: float) -> None:
            current = self._review.get(selected.id)
            if time == selected.time:
                document.hinted.emit("The mark is already at the best place nearby.")
            elif (
                current and current.time == selected.time and current.status is not Status.REJECTED
            ):
                self._move_start(current, time)

        self._snapper.start(search, found)

    def toggle_interval(self) -> None:
        document = self._document
        if not (selected := document.selected):
            return
        if selected.duration:
            self._review.move(selected, selected.time, 0.0)
            return
        for other in document.marks.annotations:
            if other.time > selected.time and other.status is not Status.REJECTED:
                self._review.extend_to(selected, other)
                return
        self._review.move(selected, selected.time, document.recording.duration - selected.time)

    def undo(self) -> None:
        self._show_edit("Undid", self._review.undo())

    def redo(self) -> None:
        self._show_edit("Redid", self._review.redo())

    def step_along_elbow(self, direction: int) -> None:
        if run := self._review.run:
            self._document.show_run(run, self._review.step + direction)

    def _move_start(self, annotation: Annotation, time: float) -> None:
        if not annotation.duration or time < annotation.end:
            self._review.move(
                annotation, time, annotation.end - time if annotation.duration else 0.0
            )
            self._document.view.reveal(time)

    def _advance(self, order: list[Annotation], decided: Annotation) -> None:
        place = order.index(decided)
        remaining = self._undecided(order[place + 1 :] + order[:place])
        following = next(filter(None, (self._review.get(each.id) for each in remaining)), None)
        if following:
            self._document.select(following, reveal=True)
        else:
            self._document.hinted.emit("Every suggestion has been reviewed.")

    def _show_edit(self, verb: str, edit: Edit | None) -> None:
        if edit:
            touched = (self._review.get(each.id) for each in (*edit.after, *edit.before))
            self._document.select(next(filter(None, touched), None), reveal=True)
            self._document.hinted.emit(f"{verb}: {edit.description}.")

    def _explain(self, error: CpdError) -> None:
        self._document.hinted.emit(str(error))

    @staticmethod
    def _undecided(annotations: list[Annotation]) -> list[Annotation]:
        return [each for each in annotations if each.status is Status.SUGGESTED]
