"""Which marks the review list holds, and in what order."""

from collections.abc import Callable
from enum import Enum

import numpy as np

from core.annotations.fields import field_lines, field_test
from core.annotations.jobs import is_job
from core.annotations.model import Annotation, Status
from core.arrays import Bools, Ints, stable_order
from cpdgui.window.document.marks import Marks
from cpdgui.window.document.memo import Memo

TIME, LABEL, STRENGTH, P_VALUE, VOTES = range(5)
_MEASURES: dict[int, Callable[[Annotation], float]] = {
    STRENGTH: lambda each: -(each.strength or 0),
    P_VALUE: lambda each: 2 if each.p_value is None else each.p_value,
    VOTES: lambda each: -(each.votes or 0),
}


class MarkKind(Enum):
    """The kinds of mark to which the list can be narrowed."""

    ALL = "All"
    UNDECIDED = "Undecided"
    ACCEPTED = "Accepted"
    UNLABELLED = "Accepted, no label"
    REJECTED = "Rejected"
    INTERVALS = "Intervals"
    POINTS = "Points"
    NOTED = "With a note"
    JOBS = "Jobs"


_IS: dict[MarkKind, Callable[[Annotation], object]] = {
    MarkKind.ALL: lambda each: True,
    MarkKind.UNDECIDED: lambda each: each.status is Status.SUGGESTED,
    MarkKind.ACCEPTED: lambda each: each.status is Status.ACCEPTED,
    MarkKind.UNLABELLED: lambda each: each.status is Status.ACCEPTED and not each.label,
    MarkKind.REJECTED: lambda each: each.status is Status.REJECTED,
    MarkKind.INTERVALS: lambda each: each.duration,
    MarkKind.POINTS: lambda each: not each.duration,
    MarkKind.NOTED: lambda each: each.note,
    MarkKind.JOBS: is_job,
}


class Listing:
    """The review list's filter and sort order."""

    def __init__(self) -> None:
        self._filter: Memo | None = None
        self._sorted = np.empty(0), np.empty(0, np.int64)
        """The keys that were sorted last, and their order."""
        self.sort(TIME, False)

    @property
    def filtered(self) -> bool:
        return self._filter is not None

    @property
    def by_time(self) -> bool:
        return self.column == TIME

    def sort(self, column: int, reverse: bool) -> None:
        """Unless reversed, the clearest change comes first."""
        labels: dict[str, int] = {}

        def label_number(each: Annotation) -> float:
            return labels.setdefault(each.label.casefold(), len(labels))

        key = _MEASURES.get(column, label_number)
        self.column, self._reverse, self._labels = column, reverse, labels
        self._keys = Memo(lambda each: (key(each),), 1)

    def search(self, text: str, kind: MarkKind) -> None:
        """Every word must occur in one of the mark's texts, or be a true test such as cost>100."""
        words, wanted = text.casefold().split(), _IS[kind]
        tests = [(word, field_test(word)) for word in words]

        def matches(each: Annotation) -> tuple[bool]:
            parts = (each.label, each.note, each.reason, each.author, *each.channels)
            whole = " ".join((*parts, *field_lines(each))).casefold()
            found = (word in whole or (test and test(each)) for word, test in tests)
            return (bool(wanted(each)) and all(found),)

        self._filter = Memo(matches, 1) if words or kind is not MarkKind.ALL else None

    def numbers(self, marks: Marks, spared: Bools | None = None) -> Ints:
        """Their places in `marks.annotations`. Those `spared` need not match."""
        numbers = np.arange(len(marks.annotations))
        if self._filter:
            matching = marks.rows(self._filter)[:, 0] > 0
            numbers = numbers[matching if spared is None else matching | spared]
        if self.column == TIME:
            return numbers[::-1] if self._reverse else numbers
        keys = marks.rows(self._keys)[numbers, 0]
        if self.column == LABEL:
            ranks = {name: rank for rank, name in enumerate(sorted(self._labels))}
            keys = np.array([ranks[name] for name in self._labels])[keys.astype(np.int64)]
        keys = -keys if self._reverse else keys
        # Most edits alter no key, and so leave the order as it was.
        if not np.array_equal(keys, self._sorted[0]):
            self._sorted = keys, stable_order(keys)
        return numbers[self._sorted[1]]
