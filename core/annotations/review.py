"""A person's decisions laid over a run's suggestions, with undo."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from core.annotations.model import Action, Annotation, Edit, Status
from core.annotations.run import Run, new_id


class Review:
    """Only what a person touched is stored; undecided suggestions are derived from the run.

    So a new run or another step of its path cannot disturb a decision.
    """

    def __init__(
        self,
        stored: Iterable[Annotation] = (),
        history: Iterable[tuple[Action, Edit]] = (),
        author: str = "",
    ) -> None:
        self.author = author
        self.run: Run | None = None
        self.step = 0
        self.on_edit: Callable[[Action, Edit], None] = lambda action, edit: None
        self._stored = {annotation.id: annotation for annotation in stored}
        self._undoable: list[Edit] = []
        self._redoable: list[Edit] = []
        self._shown: dict[str, Annotation] | None = None
        for action, edit in history:
            self._track(action, edit)

    @property
    def annotations(self) -> list[Annotation]:
        """Decisions and open suggestions, in time order."""
        return list(self._by_id().values())

    def get(self, annotation_id: str | None) -> Annotation | None:
        return self._by_id().get(annotation_id or "")

    def show(self, run: Run, step: int | None = None) -> None:
        self.run = run
        self.step = min(max(run.chosen if step is None else step, 0), len(run.path) - 1)
        self._shown = None

    def add(self, time: float, duration: float = 0.0) -> Annotation:
        added = Annotation(
            new_id(), time, time, duration, status=Status.ACCEPTED, author=self.author
        )
        self._commit(Action.DO, Edit("add", (), (added,)))
        return added

    def put(
        self, description: str, new: Sequence[Annotation], old: Sequence[Annotation] = ()
    ) -> None:
        """Store `new` as they are, in the place of `old`, as one edit."""
        kept = {each.id for each in new}
        remains = [left for each in old if each.id not in kept for left in self._remains(each)]
        overwritten = {each.id: each for each in (*old, *new)}
        self._replace(description, list(overwritten.values()), [*new, *remains])

    def accept(self, *annotations: Annotation) -> None:
        self._change("accept", annotations, status=Status.ACCEPTED)

    def reject(self, *annotations: Annotation) -> None:
        self._change("reject", annotations, status=Status.REJECTED)

    def move(self, annotation: Annotation, time: float, duration: float | None = None) -> None:
        """Placing a mark says that the change is there, so it accepts the mark too."""
        duration = annotation.duration if duration is None else duration
        if (time, duration) != (annotation.time, annotation.duration):
            self._change("move", [annotation], time=time, duration=duration, status=Status.ACCEPTED)

    def label(self, annotation: Annotation, label: str) -> None:
        status = Status.ACCEPTED if label else annotation.status
        self._change("label", [annotation], label=_storable(label), status=status)

    def note(self, annotation: Annotation, note: str) -> None:
        self._change("note", [annotation], note=_storable(note))

    def set_channels(self, annotation: Annotation, channels: Sequence[str]) -> None:
        """No channels means all of them."""
        self._change("set channels", [annotation], channels=tuple(channels), limited=bool(channels))

    def open_outside(self, start: float, stop: float) -> tuple[Annotation, ...]:
        """The untouched suggestions that a search of that span alone should leave standing."""
        untouched = (each for each in self.annotations if each.id not in self._stored)
        return tuple(each for each in untouched if not start <= each.time <= stop)

    def delete(self, annotation: Annotation) -> None:
        self._replace("delete", [annotation], self._remains(annotation))

    def extend_to(self, first: Annotation, last: Annotation) -> None:
        """Make `first` an interval that ends at `last`, which it absorbs if that is a bare mark."""
        interval = replace(
            first, duration=last.time - first.time, status=Status.ACCEPTED, author=self.author
        )
        if last.duration or last.label or last.note:
            self._replace("make interval", [first], [interval])
        else:
            self._replace("make interval", [first, last], [interval, *self._remains(last)])

    @property
    def next_undo(self) -> Edit | None:
        return self._undoable[-1] if self._undoable else None

    @property
    def next_redo(self) -> Edit | None:
        return self._redoable[-1] if self._redoable else None

    def undo(self) -> Edit | None:
        if edit := self.next_undo:
            self._commit(Action.UNDO, edit.reversed())
        return edit

    def redo(self) -> Edit | None:
        if edit := self.next_redo:
            self._commit(Action.REDO, edit)
        return edit

    def _remains(self, annotation: Annotation) -> list[Annotation]:
        return [replace(annotation, deleted=True, author=self.author)] if annotation.run else []

    def _change(self, description: str, annotations: Sequence[Annotation], **values: Any) -> None:
        altered = [old for old in annotations if replace(old, **values) != old]
        if altered:
            after = [replace(old, author=self.author, **values) for old in altered]
            self._replace(description, altered, after)

    def _replace(self, description: str, old: list[Annotation], new: list[Annotation]) -> None:
        before = tuple(self._stored[each.id] for each in old if each.id in self._stored)
        self._commit(Action.DO, Edit(description, before, tuple(new)))

    def _commit(self, action: Action, edit: Edit) -> None:
        for annotation in edit.before:
            self._stored.pop(annotation.id, None)
        self._stored.update((annotation.id, annotation) for annotation in edit.after)
        self._shown = None
        self._track(action, edit)
        self.on_edit(action, edit)

    def _track(self, action: Action, edit: Edit) -> None:
        if action is Action.UNDO:
            del self._undoable[-1:]
            self._redoable.append(edit.reversed())
            return
        self._undoable.append(edit)
        del self._redoable[-1 if action is Action.REDO else 0 :]

    def _by_id(self) -> dict[str, Annotation]:
        if self._shown is None:
            shown = [each for each in self._stored.values() if not each.deleted]
            if run := self.run:
                offered = [each.annotation(run.id) for each in run.path[self.step].suggestions]
                offered = sorted([*offered, *run.kept], key=lambda each: each.time)
                shown += _undecided(offered, self._stored, run.tolerance)
            shown.sort(key=lambda each: (each.time, each.id))
            self._shown = {each.id: each for each in shown}
        return self._shown


def _undecided(
    suggestions: Sequence[Annotation], decided: Mapping[str, Annotation], tolerance: float
) -> list[Annotation]:
    """Each decided place claims only its nearest suggestion, so close neighbours stay open."""
    times = [suggestion.time for suggestion in suggestions]
    claimed = set()
    for annotation in decided.values() if times else ():
        places = {annotation.time, annotation.end}
        if annotation.run:
            places.add(annotation.original_time)
        for place in places:
            near = range(
                bisect_left(times, place - tolerance), bisect_right(times, place + tolerance)
            )
            rivals = [number for number in near if _may_be_same(annotation, suggestions[number])]
            if rivals:
                claimed.add(min((abs(times[number] - place), number) for number in rivals)[1])
    return [each for number, each in enumerate(suggestions) if number not in claimed]


def _may_be_same(decided: Annotation, suggestion: Annotation) -> bool:
    """Changes that belong to different channels are different changes, however close."""
    apart = (
        decided.limited and suggestion.limited and not {*decided.channels} & {*suggestion.channels}
    )
    return not apart or decided.original_time == suggestion.time


def _storable(text: str) -> str:
    """Half of a surrogate pair, which a paste can bring, cannot be written as UTF-8."""
    return text.encode(errors="replace").decode()
