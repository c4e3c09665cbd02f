"""Answers every question from the ranking of the intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.display.text import count_text
from core.errors import CpdError, Mention
from core.methods.base import Interval
from core.methods.seizure.features import Frames
from core.methods.seizure.onset import find_onset
from core.methods.seizure.reason import reason_for
from core.methods.seizure.stretches import StretchRanking
from core.progress import Progress
from core.recording.model import Channel
from core.searches.base import Problem, Segmentation, Solver
from core.searches.solvers.nested import path_counts

_START_SLACK, _END_SLACK = 1.0, 3.0
"""Seconds beyond the estimates that the ranges take in. An end is known only to a few frames."""


@dataclass(frozen=True)
class _Event:
    points: tuple[int, int]
    samples: tuple[int, int]
    strength: float
    leaders: tuple[str, ...]
    interval: Interval


class SeizureSolver(Solver):
    """Ranks intervals. Both changes of one save its strength, so a penalty is a least strength."""

    def __init__(
        self,
        problem: Problem,
        channels: Sequence[Channel],
        frames: Frames,
        stretches: StretchRanking,
    ) -> None:
        super().__init__(problem)
        self._channels, self._frames, self._stretches = channels, frames, stretches
        self._events: list[_Event] = []

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        self._rank(lambda: self._stretches.strength > penalty, progress)
        return self._first(sum(each.strength > penalty for each in self._events))

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        if count % 2:
            reason = "Each interval counts as two changes, its start and its end, so "
            cause = (reason, Mention("n_changes"), f" cannot be {count}")
            raise CpdError(cause, "give an even number")
        if (found := self.for_nearest_count(count, progress)).count < count:
            raise CpdError(
                f"There is room for only {count_text(found.count // 2, 'interval')}, which is "
                f"{count_text(found.count, 'change')}, not {count}; ask for fewer."
            )
        return found

    def for_nearest_count(self, count: int, progress: Progress) -> Segmentation:
        self._rank(lambda: len(self._events) < count // 2, progress)
        return self._first(min(count // 2, len(self._events)))

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        most, fewest = (self.for_penalty(each, progress).count // 2 for each in (low, high))
        return [self._first(count) for count in range(fewest, most + 1)]

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        most = self.for_nearest_count(around + 2 * (reach - around), progress).count // 2
        return [self._first(count) for count in path_counts(min(around // 2, most), most)]

    def intervals(self, found: Segmentation) -> list[Interval]:
        return [event.interval for event in self._in_order(found)]

    def weigh(self, found: Segmentation, progress: Progress) -> tuple[Floats, list[Sequence[str]]]:
        """Both edges of an interval have its strength and the channels that lead it."""
        edges = [event for event in self._in_order(found) for _ in range(2)]
        return np.array([each.strength for each in edges]), [each.leaders for each in edges]

    def locate(self, points: Ints, progress: Progress) -> Ints:
        events = self._events[: len(points) // 2]
        return np.array(sorted(sample for event in events for sample in event.samples), np.int64)

    def _in_order(self, found: Segmentation) -> list[_Event]:
        return sorted(self._events[: found.count // 2], key=lambda event: event.points)

    def _first(self, count: int) -> Segmentation:
        events = self._events[:count]
        points = np.array(sorted(point for event in events for point in event.points), np.int64)
        saved = 2 * sum(event.strength for event in events)
        return Segmentation(points, self.problem.no_change.cost - saved)

    def _rank(self, wanted: Callable[[], bool], progress: Progress) -> None:
        """As far as is asked, since each interval is read again."""
        while wanted() and self._stretches.strength > 0:
            progress.check()
            self._events.append(event := self._next(progress.aside()))
            self._stretches.take(*event.points)

    def _next(self, progress: Progress) -> _Event:
        frames, stretch = self._frames, self._stretches.strongest()
        time, onset = frames.time, find_onset(self._channels, frames, stretch, progress)
        from_start, to_end = onset.frame == 0, stretch.stop == frames.size
        end = time.last if to_end else float(frames.times[stretch.stop - 1]) + 1
        # A change is never at either end of the recording, nor at the far side of a gap.
        first, last = np.clip(time.index_from([onset.time, end]), 1, time.size - 1).tolist()
        if time.time_at(last) > end + time.period:
            last -= 1
        begins, ends = float(time.time_at(0)), time.last
        noticed = max(float(frames.times[stretch.start]), onset.time)
        earliest = max(min(onset.time, onset.earliest) - _START_SLACK, begins)
        interval = Interval(
            reason_for(onset, end, from_start, to_end),
            (earliest, min(noticed + _START_SLACK, end)),
            (max(end - _END_SLACK, onset.time), min(end + _END_SLACK, ends)),
        )
        points, samples = (onset.frame, stretch.stop), (min(first, last - 1), last)
        leaders = tuple(each.name for each in onset.leaders)
        return _Event(points, samples, stretch.strength, leaders, interval)
