"""What the moments of an imprint's recording are called in a recording that has its samples."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from core.anchoring.axis import by_clock, nearest_samples, positions_in, times_in
from core.anchoring.imprint import (
    Anchors,
    Imprint,
    among,
    anchor_type,
    anchors_at,
    anchors_on,
    own_clock,
    take_imprint,
)
from core.anchoring.matching import SampleMatch
from core.arrays import Floats, Ints
from core.progress import Progress
from core.recording.timebase import RegularTime

Span = tuple[float, float]
Rule = Callable[[Floats], Floats]


class TimeMap:
    """Takes seconds on the old time axis to seconds on the new one.

    A moment that has an anchor goes to that anchor's sample. Any other goes with its neighbours.
    """

    def __init__(self, match: SampleMatch, rule: Rule | None = None) -> None:
        """A `rule` is a person's word on where everything goes."""
        self.match = match
        self._axis, self._base = match.imprint.axis, match.base
        anchors, found = match.imprint.anchors, match.found
        knots = found & anchors["present"] if (found & anchors["present"]).any() else found
        _, first = np.unique(anchors["index"][knots], return_index=True)
        self._knots, self._places = anchors[knots][first], match.places[knots][first]
        self._stamps = self._base.time_at(self._places)
        self._slack = 1e-3 * self._base.period
        self._rule = rule or next(filter(self._holds, self._whole_rules()), self._by_neighbours)

    @property
    def scale(self) -> float:
        """By how much a short length of time grows."""
        return self._base.period / self._axis.period if self._rule == self._by_neighbours else 1.0

    def __call__(self, times: Floats) -> Floats:
        new = self._rule(times)
        old, exact = self._exceptions
        if len(old):
            slack = 1e-6 * self._axis.period + 4 * np.spacing(np.abs(times))
            at = np.minimum(np.searchsorted(old, times - slack), len(old) - 1)
            new = np.where(np.abs(old[at] - times) <= slack, exact[at], new)
        # A moment that was on a sample is exactly on it again, whatever the arithmetic rounded.
        nearest = np.clip(nearest_samples(positions_in(self._base, new)), 0, self._base.size - 1)
        stamps = self._base.time_at(nearest)
        if isinstance(self._base, RegularTime):  # Its times carry the rounding of its rate.
            plain = stamps.round(9)
            stamps = np.where(np.abs(plain - stamps) <= 4 * np.spacing(stamps), plain, stamps)
        on_sample = (np.abs(stamps - new) < 1e-5 * self._base.period) & (new != times)
        return np.where(on_sample, stamps, new)

    @cached_property
    def extent(self) -> Span:
        """Where the old recording's first and last samples are, or would be."""
        ends = self(self._axis.times[[0, -1]])
        return float(ends.min()), float(ends.max())

    @cached_property
    def inserted(self) -> list[Span]:
        """The stretches between the old samples that have gained new ones."""
        if not np.isclose(self._base.period / self.scale, self._axis.period, 0.2):
            return []
        knots, spans = self._knots, []
        for at in np.flatnonzero(np.diff(self._places) > np.diff(knots["index"])):
            start, stop = self._stamps[at : at + 2]
            low, high = np.searchsorted(
                self._axis.indices, np.add(knots["index"][at : at + 2], (0, 1))
            )
            times, indices = self._axis.times[low:high], self._axis.indices[low:high]
            if len(times) > 1 and self._rule != self._by_neighbours:  # They fill the widest gap.
                widest = int(np.argmax(np.diff(times) / np.diff(indices)))
                start, stop = self(times[widest : widest + 2])
            spans.append((float(start) + self._base.period, float(stop)))
        return [(start, stop) for start, stop in spans if start < stop]

    @cached_property
    def new_spans(self) -> list[Span]:
        """All the stretches of the recording that the old one did not have."""
        base, (first, last) = self._base, self.extent
        reach = max(self._axis.period * self.scale, base.period)
        head = [(0.0, min(first, self.match.recording.duration))]
        tail = [(max(last + base.period, 0.0), self.match.recording.duration)]
        early, late = first - float(base.time_at(0)), base.last - last
        return head * (early > 0.99 * reach) + self.inserted + tail * (late > 0.99 * reach)

    def carried(self, moments: Iterable[float], progress: Progress) -> Imprint:
        """The imprint of the new recording, with anchors on these moments of the old one."""
        match, old = self.match, np.unique(np.fromiter(moments, np.float64))
        like = [match.pairs.get(name, name) for name in match.imprint.channels]
        imprint = take_imprint(match.recording, (), progress, like)
        # A lost moment keeps its checksums, or it would be tied to whatever is in its place now.
        lost = np.concatenate(
            [self.lost_anchors(old, imprint), self._unsure(old, imprint)],
            dtype=imprint.anchors.dtype,
        )
        # The others stay on the samples where they were found, since a time can have several.
        marked = match.found & among(match.imprint.anchors["time"], old, self._axis)
        kept = match.imprint.anchors[marked & match.same_values]
        places = match.places[marked & match.same_values]
        found = anchors_on(imprint, match.recording, self(kept["time"]), places, progress)
        own = np.concatenate([lost["time"], found["time"]])
        spread = imprint.anchors[~among(imprint.anchors["time"], own, imprint.axis)]
        imprint = replace(imprint, anchors=spread).with_anchors(lost).with_anchors(found)
        return imprint.with_anchors(anchors_at(imprint, match.recording, self(old), progress))

    def lost_anchors(self, moments: Iterable[float], imprint: Imprint) -> Anchors:
        """The anchors on these moments that were not found, as anchors of the new `imprint`."""
        match, anchors = self.match, self.match.imprint.anchors
        old = anchors[
            ~match.found & among(anchors["time"], np.fromiter(moments, np.float64), self._axis)
        ]
        if not match.same_values:  # The marks were put there knowingly.
            times = self(old["time"])
            old = old[(times < 0) | (times > match.recording.duration) | ~old["present"]]
        lost = np.zeros(len(old), anchor_type(len(imprint.channels)))
        lost["time"], lost["stamp"] = self(old["time"]), self(old["stamp"])
        lost["index"] = nearest_samples(positions_in(self._base, lost["stamp"]))
        lost["fraction"], lost["lead"] = old["fraction"], old["lead"]
        for column, name in enumerate(match.imprint.channels):
            if (now := match.pairs.get(name, name)) in imprint.channels:
                lost["sums"][:, imprint.channels.index(now)] = old["sums"][:, column]
        return lost

    def _unsure(self, moments: Floats, imprint: Imprint) -> Anchors:
        """Blank anchors for the moments that had none, between anchors that have moved apart."""
        times = moments[~among(moments, self.match.imprint.anchors["time"], self._axis)]
        sides = self._sides(self._axis.positions(times))
        offsets, shifts = self._places - self._knots["index"], self._stamps - self._knots["stamp"]
        if self._rule != self._by_neighbours:
            times = times[:0]
        else:
            apart = np.abs(np.subtract(*shifts[sides])) >= self._slack
            times = times[apart & (np.subtract(*offsets[sides]) != 0)]
        blank = np.zeros(len(times), imprint.anchors.dtype)
        blank["time"] = blank["stamp"] = self(times)
        blank["index"] = nearest_samples(positions_in(self._base, blank["time"]))
        return blank

    def _sides(self, positions: Floats) -> Ints:
        """The knot before each position and the one after it; the same one beyond the ends."""
        after = np.searchsorted(self._knots["index"], positions)
        return np.stack([after - 1, after]).clip(0, max(len(self._knots) - 1, 0))

    def _whole_rules(self) -> list[Rule]:
        """Ways to retime the whole recording at once, which also suit moments far outside it."""
        old, new = self.match.imprint.start, own_clock(self.match.recording)
        rules: list[Rule] = []
        if old and new:
            rules += [partial(by_clock, old=old, new=new, wall=wall) for wall in (False, True)]
        if not len(self._knots):
            return [lambda times: times]
        if len(self._knots) > 1 or self._base.period == self._axis.period:
            shift = float(self._stamps[0] - self._knots["stamp"][0])
            rules.append(lambda times: times + shift)
        return rules

    def _holds(self, rule: Rule) -> bool:
        return bool(np.all(np.abs(rule(self._knots["stamp"]) - self._stamps) < self._slack))

    def _by_neighbours(self, times: Floats) -> Floats:
        indices, positions = self._knots["index"], self._axis.positions(times)
        offsets, shifts = self._places - indices, self._stamps - self._knots["stamp"]
        by_sample = times_in(self._base, positions + np.interp(positions, indices, offsets))
        before, after = self._sides(positions)
        steady = (before < after) & (np.abs(shifts[after] - shifts[before]) < self._slack)
        return np.where(steady, times + shifts[before], by_sample)

    @cached_property
    def _exceptions(self) -> tuple[Floats, Floats]:
        """The old and new times of the anchors that the rule would put on other samples."""
        anchors, places = self.match.imprint.anchors[self.match.found], self.match.places
        places = places[self.match.found]
        astray = np.abs(self._rule(anchors["stamp"]) - self._base.time_at(places)) >= self._slack
        if self._rule == self._by_neighbours:
            astray[:] = True
        astray &= self.match.same_values
        order = np.argsort(anchors["time"][astray])
        exact = times_in(self._base, places[astray] + anchors["fraction"][astray])
        return anchors["time"][astray][order], exact[order]
