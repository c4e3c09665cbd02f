"""The annotations as arrays, so that finding and drawing those in view does not loop over all."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.annotations.jobs import is_job
from core.annotations.model import Annotation, Status
from core.annotations.schemes import Scheme
from core.annotations.seizures import is_seizure_label
from core.arrays import Bools, Floats, Ints
from cpdgui.window.document.memo import Memo
from cpdgui.window.widgets.theme import colours


class Style(NamedTuple):
    """What decides how a mark is drawn."""

    status: Status
    label: str
    channels: tuple[str, ...]
    """The only tracks to draw on; empty for all."""


class Grip(NamedTuple):
    """The part of an annotation that the pointer is on."""

    annotation: Annotation
    at_end: bool
    whole: bool = False


_COLUMNS = (
    *("starts", "ends", "style", "importance"),
    *("_objects", "_addresses", "_traits", "_standing"),
)
_BY_IMPORTANCE = (Status.REJECTED, Status.SUGGESTED, Status.ACCEPTED)
_JOB, TESTED, VOTED, EXPLAINED = 1, 2, 4, 8
"""The traits of a mark, as bits. The last three have a p-value, votes and a reason."""


class Styles:
    """Numbers the styles, and remembers each annotation's, from one set of marks to the next."""

    def __init__(self) -> None:
        numbers: dict[Style, int] = {}
        seen: dict[tuple[object, ...], tuple[int, int]] = {}

        def row(each: Annotation) -> tuple[float, ...]:
            style = each.status, each.label, each.channels if each.limited else ()
            if (known := seen.get(style)) is None:
                known = seen[style] = len(numbers), _BY_IMPORTANCE.index(each.status)
                numbers[Style(*style)] = len(numbers)
            traits = (
                (_JOB if each.fields and is_job(each) else 0)
                | (0 if each.p_value is None else TESTED)
                | (0 if each.votes is None else VOTED)
                | (EXPLAINED if each.reason else 0)
            )
            return each.time, each.time + each.duration, known[0], known[1], traits

        self.numbers, self.memo = numbers, Memo(row, 5)


class Marks:
    """One version of the annotations in time order, with their times and styles as arrays."""

    def __init__(
        self, annotations: list[Annotation], scheme: Scheme, styles: Styles | None = None
    ) -> None:
        """Passing the same `styles` each time makes the marks after an edit cheap."""
        self.annotations = annotations
        self._scheme, self._styles = scheme, styles or Styles()
        self._objects = np.fromiter(annotations, object, len(annotations))
        # An array of objects holds their ids, which are slow to ask for one by one.
        self._addresses = np.frombuffer(self._objects.tobytes(), np.int64)
        rows = self.rows(self._styles.memo).T
        self.starts, self.ends = rows[:2].copy()
        self.style, self.importance, self._traits = rows[2:].astype(np.int64, order="C")
        counts = np.bincount(self.importance, minlength=3).tolist()
        self.counts = Counter(dict(zip(_BY_IMPORTANCE, counts, strict=True)))
        self._standing = ~self.having(Status.REJECTED)
        self.any_limited = any(each.channels for each in self._styles.numbers)
        self._on: dict[str, Marks | None] = {}
        self._any_traits = int(np.bitwise_or.reduce(self._traits, initial=0))
        self._within: tuple[float, float, Ints] | None = None

    @property
    def styles(self) -> list[Style]:
        """What the numbers in `style` stand for."""
        return list(self._styles.numbers)

    @cached_property
    def edges(self) -> Floats:
        """The starts and ends of the marks that are not rejected, in order and each once."""
        starts = np.compress(self._standing, self.starts)
        ends = self.ends[self.intervals[self._standing[self.intervals]]]
        # Both parts are sorted, or nearly, which a stable sort is quick to notice.
        edges = np.sort(np.concatenate([starts, ends]), kind="stable")
        return np.delete(edges, np.flatnonzero(edges[1:] == edges[:-1]))

    @cached_property
    def intervals(self) -> Ints:
        """The numbers of the marks that have a length."""
        return np.flatnonzero(self.ends > self.starts)

    def rows(self, memo: Memo) -> Floats:
        return memo.of(self.annotations, self._addresses)

    def at(self, numbers: Ints | Bools) -> list[Annotation]:
        chosen: list[Annotation] = self._objects[numbers].tolist()
        return chosen

    def any_has(self, trait: int) -> bool:
        return bool(self._any_traits & trait)

    def having(self, status: Status) -> Bools:
        return np.asarray(self.importance == _BY_IMPORTANCE.index(status))

    def among(self, annotations: Sequence[Annotation]) -> Bools:
        if len(annotations) == 1:
            return np.asarray(self._addresses == id(annotations[0]))
        return np.isin(self._addresses, np.fromiter(map(id, annotations), np.int64))

    def for_channel(self, channel: str | None) -> "Marks":
        """Without the marks that belong to other channels alone."""
        if channel is None or not self.any_limited:
            return self
        if channel not in self._on:
            own = [not each.channels or channel in each.channels for each in self._styles.numbers]
            kept = np.array(own, bool)[self.style]
            self._on[channel] = None if kept.all() else self._only(kept)
        return self._on[channel] or self

    def without_jobs(self) -> "Marks":
        """A job just before a change would leave that change no segment to be compared with."""
        return self._only((self._traits & _JOB) == 0) if self.any_has(_JOB) else self

    def _only(self, kept: Bools) -> "Marks":
        part = copy(self)
        part.annotations = self.at(kept)
        for name in _COLUMNS:
            setattr(part, name, getattr(self, name)[kept])
        part.counts = Counter({each: int(part.having(each).sum()) for each in Status})
        part._on, part._within = {}, None
        part._any_traits = int(np.bitwise_or.reduce(part._traits, initial=0))
        for name in ("edges", "intervals"):
            vars(part).pop(name, None)
        return part

    def colour(self, mark: Annotation | Style) -> str:
        if mark.status is Status.REJECTED:
            return colours().disabled
        return self._scheme.colour(mark.label) if mark.label else colours().mark

    def within(self, start: float, stop: float) -> Ints:
        """The last answer is kept, since each item of a frame asks for it."""
        if not ((known := self._within) and known[:2] == (start, stop)):
            seen = np.flatnonzero((self.ends >= start) & (self.starts <= stop))
            seen.flags.writeable = False
            known = self._within = start, stop, seen
        return known[2]

    def by_style(
        self, start: float, stop: float, shortest: float = 0.0
    ) -> Iterator[tuple[Style, Floats, Floats]]:
        """The starts and ends of each style's marks in a span, with the most important last."""
        seen, styles = self.within(start, stop), self.styles
        if shortest:
            seen = self.intervals if len(seen) > len(self.intervals) else seen
            starts, ends = self.starts[seen], self.ends[seen]
            seen = seen[(ends - starts >= shortest) & (ends >= start) & (starts <= stop)]
        if not len(seen):
            return
        keys = self.importance[seen] * len(styles) + self.style[seen]
        # Keys of 16 bits are sorted by counting.
        seen = seen[np.argsort(keys.astype(np.min_scalar_type(3 * len(styles))), kind="stable")]
        numbers, starts, ends = self.style[seen], self.starts[seen], self.ends[seen]
        firsts = (np.flatnonzero(numbers[1:] != numbers[:-1]) + 1).tolist()
        for first, last in pairwise([0, *firsts, len(seen)]):
            yield styles[numbers[first]], starts[first:last], ends[first:last]

    def grip_at(self, time: float, reach: float, preferred: Annotation | None) -> Grip | None:
        if preferred and min(abs(preferred.time - time), abs(preferred.end - time)) <= reach / 2:
            return Grip(preferred, abs(preferred.end - time) < abs(preferred.time - time))
        distances = np.abs(np.concatenate([self.starts, self.ends]) - time)
        if not len(distances) or distances.min() > reach:
            return None
        at_end, number = divmod(int(distances.argmin()), len(self.annotations))
        return Grip(self.annotations[number], bool(at_end))

    def segments(self, start: float, stop: float, duration: float) -> list[tuple[float, float]]:
        """The stretches between marks that are not rejected, as far as they touch a span."""
        known = self.edges
        near = known[max(known.searchsorted(start) - 2, 0) : known.searchsorted(stop, "right") + 2]
        edges = sorted({0.0, duration, *near.tolist()})
        first = min(max(bisect_left(edges, start) - 1, 0), len(edges) - 2)
        return list(pairwise(edges[first : max(bisect_right(edges, stop), first + 1) + 1]))

    def neighbours(self, annotation: Annotation, duration: float) -> tuple[float, float]:
        """The edges on either side of its start that are not rejected, or the recording's ends.

        A seizure is taken whole, and only an earlier seizure ends the time before it. So notes and
        artefacts, which fall anywhere, do not alter what is compared.
        """
        edges, time = self.edges, annotation.time
        if annotation.duration and is_seizure_label(annotation.label, self._scheme):
            kinds = np.array([is_seizure_label(e.label, self._scheme) for e in self.styles], bool)
            earlier = kinds[self.style] & self._standing & (self.ends > self.starts)
            ends = self.ends[earlier & (self.ends < time)]
            return float(ends.max(initial=0.0)), min(annotation.end, duration)
        before, after = edges.searchsorted(time), edges.searchsorted(time, "right")
        start = max(edges.item(before - 1), 0.0) if before else 0.0
        stop = min(edges.item(after), duration) if after < len(edges) else duration
        return start, min(stop, annotation.end) if annotation.duration else stop
