"""The annotations as arrays, so that finding and drawing those in view does not loop over all."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.annotations.model import Annotation, Status
from core.annotations.schemes import Scheme
from core.arrays import Floats, Ints
from cpdgui.window.look.theme import colours


class Style(NamedTuple):
    status: Status
    label: str
    channels: tuple[str, ...]
    """The only tracks to draw on; empty for all."""


class Grip(NamedTuple):
    """The edge of an annotation that the pointer is on."""

    annotation: Annotation
    at_end: bool


class Marks:
    def __init__(self, annotations: list[Annotation], scheme: Scheme) -> None:
        self.annotations = annotations
        self.starts = np.array([each.time for each in annotations])
        self.ends = self.starts + np.array([each.duration for each in annotations])
        self.counts = Counter(each.status for each in annotations)
        self._scheme = scheme
        self._on: dict[str, Marks] = {}
        members: dict[tuple[Status, str, tuple[str, ...]], list[int]] = {}
        for number, each in enumerate(annotations):
            channels = each.channels if each.limited else ()
            members.setdefault((each.status, each.label, channels), []).append(number)
        order = (Status.REJECTED, Status.SUGGESTED, Status.ACCEPTED)
        self._members = {
            Style(*style): np.array(members[style])
            for style in sorted(members, key=lambda style: order.index(style[0]))
        }
        self._standing = np.array(
            [each.status is not Status.REJECTED for each in annotations], bool
        )

    def on(self, channel: str | None) -> "Marks":
        """Without the marks that belong to other channels alone."""
        if channel is None or not any(style.channels for style in self._members):
            return self
        if channel not in self._on:
            own = [
                each for each in self.annotations if not each.limited or channel in each.channels
            ]
            self._on[channel] = Marks(own, self._scheme)
        return self._on[channel]

    def colour(self, mark: Annotation | Style) -> str:
        if mark.status is Status.REJECTED:
            return colours().disabled
        return self._scheme.colour(mark.label) if mark.label else colours().mark

    def within(self, start: float, stop: float) -> Ints:
        return np.flatnonzero((self.ends >= start) & (self.starts <= stop))

    def by_style(self, start: float, stop: float) -> Iterator[tuple[Style, Floats, Floats]]:
        """The starts and ends of those in a span, with the most important style last."""
        for style, numbers in self._members.items():
            starts, ends = self.starts[numbers], self.ends[numbers]
            seen = (ends >= start) & (starts <= stop)
            if seen.any():
                yield style, starts[seen], ends[seen]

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
