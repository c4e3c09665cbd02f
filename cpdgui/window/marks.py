"""The annotations as arrays, so that finding and drawing those in view does not loop over all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from core.annotations.model import Annotation, Status
from core.annotations.schemes import Scheme
from core.arrays import Bools, Floats, Ints
from cpdgui.window.look.theme import colours
from cpdgui.window.memo import Memo


class Style(NamedTuple):
    status: Status
    label: str
    channels: tuple[str, ...]
    """The only tracks to draw on; empty for all."""


class Grip(NamedTuple):
    """The part of an annotation that the pointer is on."""

    annotation: Annotation
    at_end: bool
    whole: bool = False


_BY_IMPORTANCE = (Status.REJECTED, Status.SUGGESTED, Status.ACCEPTED)


class Styles:
    """Numbers the styles, and remembers each annotation's, from one set of marks to the next."""

    def __init__(self) -> None:
        numbers: dict[Style, int] = {}

        def row(each: Annotation) -> tuple[float, ...]:
            style = Style(each.status, each.label, each.channels if each.limited else ())
            number = numbers.setdefault(style, len(numbers))
            return each.time, each.end, number, _BY_IMPORTANCE.index(each.status)

        self.numbers, self.memo = numbers, Memo(row, 4)


class Marks:
    def __init__(
        self, annotations: list[Annotation], scheme: Scheme, styles: Styles | None = None
    ) -> None:
        """Passing the same `styles` each time makes the marks after an edit cheap."""
        self.annotations = annotations
        self._scheme, self._styles = scheme, styles or Styles()
        self._addresses = np.fromiter(map(id, annotations), np.int64, len(annotations))
        self.starts, self.ends, style, importance = self.rows(self._styles.memo).T.copy()
        self._style, self._importance = style.astype(np.int64), importance.astype(np.int64)
        counts = np.bincount(self._importance, minlength=3).tolist()
        self.counts = Counter(dict(zip(_BY_IMPORTANCE, counts, strict=True)))
        self._standing = ~self.having(Status.REJECTED)
        self._on: dict[str, Marks] = {}

    def rows(self, memo: Memo) -> Floats:
        return memo.of(self.annotations, self._addresses)

    def having(self, status: Status) -> Bools:
        return np.asarray(self._importance == _BY_IMPORTANCE.index(status))

    def among(self, annotations: Sequence[Annotation]) -> Bools:
        return np.isin(self._addresses, np.fromiter(map(id, annotations), np.int64))

    def on(self, channel: str | None) -> "Marks":
        """Without the marks that belong to other channels alone."""
        if channel is None:
            return self
        if channel not in self._on:
            own = [not each.channels or channel in each.channels for each in self._styles.numbers]
            kept = np.array(own, bool)[self._style]
            if kept.all():
                return self
            self._on[channel] = self._only(kept)
        return self._on[channel]

    def _only(self, kept: Bools) -> "Marks":
        part = copy(self)
        part.annotations = list(compress(self.annotations, kept.tolist()))
        for name in ("starts", "ends", "_addresses", "_style", "_importance", "_standing"):
            setattr(part, name, getattr(self, name)[kept])
        part.counts = Counter({each: int(part.having(each).sum()) for each in Status})
        part._on = {}
        return part

    def colour(self, mark: Annotation | Style) -> str:
        if mark.status is Status.REJECTED:
            return colours().disabled
        return self._scheme.colour(mark.label) if mark.label else colours().mark

    def within(self, start: float, stop: float) -> Ints:
        return np.flatnonzero((self.ends >= start) & (self.starts <= stop))

    def by_style(self, start: float, stop: float) -> Iterator[tuple[Style, Floats, Floats]]:
        """The starts and ends of those in a span, with the most important style last."""
        seen, styles = self.within(start, stop), list(self._styles.numbers)
        keys = self._importance[seen] * len(styles) + self._style[seen]
        # Keys of 16 bits are sorted by counting.
        seen = seen[np.argsort(keys.astype(np.min_scalar_type(3 * len(styles))), kind="stable")]
        for members in np.split(seen, np.flatnonzero(np.diff(self._style[seen])) + 1):
            if len(members):
                yield styles[self._style[members[0]]], self.starts[members], self.ends[members]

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
        edges = np.concatenate(
            [[0, duration], self.starts[self._standing], self.ends[self._standing]]
        )
        edges = np.unique(edges)
        first = max(int(edges.searchsorted(start)) - 1, 0)
        first = min(first, len(edges) - 2)
        return list(
            pairwise(
                edges[first : max(int(edges.searchsorted(stop, "right")), first + 1) + 1].tolist()
            )
        )

    def neighbours(self, annotation: Annotation, duration: float) -> tuple[float, float]:
        """The edges on either side of its start that are not rejected, or the recording's ends."""
        edges = np.concatenate([self.starts[self._standing], self.ends[self._standing]])
        if annotation.duration:
            edges = np.append(edges, annotation.end)
        return (
            float(edges[edges < annotation.time].max(initial=0.0)),
            float(edges[edges > annotation.time].min(initial=duration)),
        )
