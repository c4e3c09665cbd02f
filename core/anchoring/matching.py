"""Finds an imprint's samples in a recording: by the clock, by their numbers, or by their values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from core.anchoring.axis import by_clock, nearest_samples, positions_in
from core.anchoring.checksums import sole_places
from core.anchoring.imprint import Imprint, ImprintBudget, is_long, own_clock, telling_channels
from core.anchoring.trial import CONVINCING, NOWHERE, Flags, Trial, total_bits, try_places
from core.arrays import Ints
from core.progress import Progress
from core.recording.model import Channel, Recording
from core.recording.timebase import TimeBase

OTHER_DATE = 15 * 3600
"""No time zone explains a clock that is off by more."""


class Likeness(IntEnum):
    """How sure it is that a recording has some of an imprint's samples."""

    NONE = 0
    DOUBTFUL = 1
    """Some values are there, but too few, or others contradict them."""
    LIKELY = 2
    """Enough for a file that is known to be the project's: part of the values have changed, or
    they fit but are too plain to prove anything."""
    CERTAIN = 3


@dataclass(frozen=True)
class SampleMatch:
    """Where an imprint's anchors lie in a recording, and how sure that is."""

    imprint: Imprint
    recording: Recording
    base: TimeBase
    """That of the recording's channels which were compared."""
    places: Ints
    """Each anchor's sample in `base`, or `NOWHERE`."""
    likeness: Likeness
    pairs: dict[str, str]
    """The present name of each of the imprint's channels that was recognised."""
    agreement: float = 0.0
    """As a `Trial`'s."""
    same_values: bool = True

    @property
    def found(self) -> Flags:
        return np.asarray(self.places != NOWHERE)

    @cached_property
    def clock_error(self) -> float:
        """The least by which the clock time of a sample that was found has changed, in seconds."""
        old, new = self.imprint.start, own_clock(self.recording)
        if not (old and new and self.found.any()):
            return 0.0
        then, now = (
            self.imprint.anchors["stamp"][self.found],
            self.base.time_at(self.places[self.found]),
        )
        return min(
            float(np.abs(now - by_clock(then, old, new, wall)).min()) for wall in (False, True)
        )

    @property
    def redated(self) -> bool:
        return self.clock_error > OTHER_DATE


class Matcher:
    """Looks for one imprint in one recording."""

    def __init__(self, imprint: Imprint, recording: Recording, progress: Progress) -> None:
        self._imprint, self._recording, self._progress = imprint, recording, progress
        self._anchors = imprint.anchors
        room = 2 * ImprintBudget.of(recording).channels
        self._channels = telling_channels(recording, imprint.channels)[:room]
        if is_long(recording):  # Others are read only if the names are of no help.
            named = [each for each in self._channels if each.name in imprint.channels]
            self._channels = named or self._channels
        self.base = self._channels[0].time

    def match(self, same_file: bool = False, scan: bool = True) -> SampleMatch:
        """`same_file` says that only the way of reading differs. `scan` allows reading it all."""
        numbered, clocked = self._anchors["index"], self.clock_places()
        guesses = [numbered, clocked] if same_file else [clocked, numbered]
        if clocked is not None and not same_file:
            # Only values that come once may overrule the clock, and a scan finds those.
            guesses, scan = [clocked], scan and not self._imprint.repeats
        trials: list[tuple[Trial, bool]] = []
        for places in (each for each in guesses if each is not None):
            trials.append((self._try(places), places is clocked or same_file))
            if trials[-1][0].share == 1 and trials[-1][0].fits:
                break  # Values that repeat must not overrule the likelier guess.
        # Without a clock, a place among values that repeat is only as good as any other.
        scan &= not (trials[-1][0].share == 1 and self._imprint.repeats)
        if scan and not self._is_complete(trials[-1][0]) and (scanned := self._scanned(same_file)):
            trials.append((scanned, False))
        best, expected = max(trials, key=lambda each: self._merit(*each))
        likeness = self._likeness(best, expected)
        if likeness < Likeness.LIKELY:
            if same_file and self.base.size == self._imprint.axis.size:
                return self.forced(numbered)
            if rescaled := next((t for t, known in trials if known and t.rescaled), None):
                return self.forced(rescaled.places)
        places = np.where(best.found, best.places, NOWHERE)
        facts = self._imprint, self._recording, self.base
        return SampleMatch(*facts, places, likeness, best.pairs, best.agreement)

    def forced(self, places: Ints) -> SampleMatch:
        """The anchors on these samples, whatever their values."""
        inside = (places >= 0) & (places < self.base.size) & self._anchors["present"]
        places = np.where(inside, places, NOWHERE)
        facts = self._imprint, self._recording, self.base
        return SampleMatch(*facts, places, Likeness.LIKELY, {}, same_values=False)

    def clock_places(self) -> Ints | None:
        """The sample that has each anchor's clock time. None unless both sides have a clock."""
        old, new = self._imprint.start, own_clock(self._recording)
        if not (old and new):
            return None
        times = by_clock(self._anchors["stamp"], old, new)
        places = np.clip(nearest_samples(positions_in(self.base, times)), 0, self.base.size - 1)
        near = np.abs(self.base.time_at(places) - times)
        return np.where(
            near < min(self.base.period, self._imprint.axis.period) / 4, places, NOWHERE
        )

    def _try(self, places: Ints) -> Trial:
        return try_places(self._imprint, self._channels, places, self._progress)

    def _is_complete(self, trial: Trial) -> bool:
        """Whether a scan could add nothing that is worth its time."""
        if is_long(self._recording):
            return trial.fits and trial.convincing and trial.share == 1
        return trial.fits and bool(trial.found.all())

    def _merit(self, trial: Trial, expected: bool) -> tuple[Likeness, int]:
        return self._likeness(trial, expected), int(trial.found.sum())

    def _likeness(self, trial: Trial, expected: bool) -> Likeness:
        if trial.fits and trial.convincing:
            return Likeness.CERTAIN
        if trial.convincing and trial.share >= 0.5 and not trial.contradicted:
            return Likeness.LIKELY
        if trial.fits and (expected or (trial.share == 1 and self._covers_most(trial))):
            return Likeness.LIKELY
        proof = total_bits(self._anchors["index"], trial.bits) >= CONVINCING
        return Likeness.DOUBTFUL if proof or trial.fits else Likeness.NONE

    def _covers_most(self, trial: Trial) -> bool:
        """Plain values place a recording if they change somewhere, and fit over most of it."""
        shorter = min(self.base.size, self._imprint.axis.size)
        return trial.evidence > 0 and 2 * int(np.ptp(trial.places[trial.found])) >= shorter

    def _scanned(self, same_file: bool) -> Trial | None:
        """The anchors whose values occur just once, and the others beside them."""
        best = None
        for windows in (True, False) if not is_long(self._recording) else (True,):
            for columns, channels in self._searches():
                wanted = self._anchors["sums"]["window" if windows else "sample"][:, columns]
                places = sole_places(channels, wanted, windows, self._progress)
                if (places < 0).all():
                    continue
                places = np.where(places < 0, NOWHERE, places + self._anchors["lead"] * windows)
                # The same file can be read with its rows in another order, so each stands alone.
                tried = self._try(places)
                single = np.where(tried.found, tried.places, NOWHERE)
                pins = single if same_file and not windows else self._pins(tried)
                if best and best.fits and not windows:
                    pins = np.where(
                        best.found,
                        best.places,
                        single if same_file else self._in_order(single, best),
                    )
                trial = self._filled(pins)
                if best is None or self._merit(trial, False) > self._merit(best, False):
                    best = trial
                if trial.fits and trial.convincing:
                    break
            if (
                best
                and best.fits
                and (best.found.all() or not (same_file or self._has_grown_inside(best)))
            ):
                break
        return best

    def _searches(self) -> Iterator[tuple[Sequence[int], Sequence[Channel]]]:
        """Which of the imprint's channels to look for in which of the recording's."""
        names, by_name = self._imprint.channels, {each.name: each for each in self._channels}
        variety = self._anchors["sums"]["variety"].sum(axis=0, dtype=np.int64)
        ranked = np.argsort(-variety, kind="stable").tolist()
        shared = [column for column in ranked if names[column] in by_name]
        if is_long(self._recording):
            yield (
                (shared or ranked)[:1],
                [by_name[names[shared[0]]] if shared else self._channels[0]],
            )
            return
        groups = [shared[:4], *([column] for column in shared[:3] if len(shared) > 1)]
        for group in filter(None, groups):
            yield group, [by_name[names[column]] for column in group]
        for column in ranked[:2]:  # The columns may have been renamed.
            others = (each for each in self._channels if each.name != names[column])
            yield from (([column], [each]) for each in others)

    def _pins(self, trial: Trial) -> Ints:
        """Drops what may be chance: all but the best run of anchors, unless a run is convincing."""
        pins = np.where(trial.found, trial.places, NOWHERE)
        if not trial.found.any():
            return pins
        indices, rows = self._anchors["index"], np.flatnonzero(trial.found)
        offsets = (trial.places - indices)[rows]
        order = np.argsort(offsets, kind="stable")
        runs = np.split(rows[order], np.flatnonzero(np.diff(offsets[order])) + 1)
        weights = [(total_bits(indices[run], trial.bits[run]), len(run)) for run in runs]
        strongest = weights.index(max(weights))
        for number, run in enumerate(runs):
            if number != strongest and weights[number][0] < CONVINCING:
                pins[run] = NOWHERE
        return pins

    def _has_grown_inside(self, trial: Trial) -> bool:
        indices = self._anchors["index"][trial.found]
        order = np.argsort(indices)
        return bool(np.any(np.diff(trial.places[trial.found][order] - indices[order]) > 0))

    def _in_order(self, places: Ints, trial: Trial) -> Ints:
        """Those places that lie between the trial's anchors as they did before.

        Rows put in beside an anchor break its window, and leave only its sample to know it by.
        """
        indices = self._anchors["index"]
        ranks = np.searchsorted(np.sort(indices[trial.found]), indices)
        same = ranks == np.searchsorted(np.sort(trial.places[trial.found]), places)
        return np.where(same & (ranks > 0) & (ranks < trial.found.sum()), places, NOWHERE)

    def _filled(self, pins: Ints) -> Trial:
        """Each anchor without a pin is tried in step with the pins before and after it."""
        indices, pinned = self._anchors["index"], pins != NOWHERE
        rows = np.flatnonzero(pinned & self._anchors["present"])
        rows = rows if len(rows) else np.flatnonzero(pinned)
        if not len(rows):
            return self._try(pins)
        rows = rows[np.argsort(indices[rows], kind="stable")]
        after = np.searchsorted(indices[rows], indices)
        sides = rows[np.maximum(after - 1, 0)], rows[np.minimum(after, len(rows) - 1)]
        early, late = (pins[side] + indices - indices[side] for side in sides)
        low, high = np.minimum(*pins[[*sides]]), np.maximum(*pins[[*sides]])
        # Where rows were taken out between two pins, an anchor may have no room left.
        beyond = sides[0] == sides[1]
        between = np.interp(indices, indices[rows], pins[rows]).round().astype(np.int64)
        turned = np.where(pins[sides[0]] > pins[sides[1]], between, NOWHERE)
        guesses = [
            np.where(pinned, pins, np.where(beyond | ((low <= g) & (g <= high)), g, NOWHERE))
            for g in (early, late, turned)
        ]
        first = self._try(guesses[0])
        if (early == late)[~pinned].all():
            return first
        hits = np.array(
            [np.where(t.found, t.places, NOWHERE) for t in (first, *map(self._try, guesses[1:]))]
        )
        sole = ((hits == hits.max(axis=0)) | (hits == NOWHERE)).all(axis=0)
        in_step = np.where(early == late, guesses[0], NOWHERE)
        places = np.where(sole & (hits.max(axis=0) >= 0), hits.max(axis=0), in_step)
        return self._try(places)
