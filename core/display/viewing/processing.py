"""The channels that the tracks draw under a montage and filters. Nothing is read until drawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.display.viewing.electrodes import microvolts_in
from core.display.viewing.filters import Filters, apply_filters
from core.display.viewing.montage import Derivation, Montage, derive
from core.preprocessing.feature import Feature, computed
from core.recording.model import Channel, Recording
from core.recording.timebase import TimeBase

_PIECES_KEPT = 48
"""Kept pieces of the average, which every channel asks for in turn."""
Read = Callable[[int, int], Floats]


@dataclass(frozen=True)
class Processing:
    montage: Montage = field(default_factory=Montage)
    filters: Filters = field(default_factory=Filters)
    filtering: bool = True
    """Off, the filters are only remembered."""

    @property
    def active_filters(self) -> Filters:
        return self.filters if self.filtering else Filters()


class Processed(NamedTuple):
    derivation: Derivation
    channel: Channel
    """The recording's own, if nothing is done to it."""
    filters: Filters
    """Those that were applied."""
    lacks_filter: bool
    """Whether its sampling rules out one that was asked for."""


def process(recording: Recording, processing: Processing) -> list[Processed]:
    asked, means = processing.active_filters, dict[tuple[Channel, ...], Read]()
    chosen = set(asked.channels or ())
    made = []
    for each in derive(recording, processing.montage):
        channel = each.channel
        if len(each.references) == 1:
            channel = _difference(each.key, channel, each.references[0])
        elif each.references:
            if each.references not in means:
                means[each.references] = _mean_of(each.references)
            channel = _less(each.key, channel, channel.time, means[each.references])
        wanted = bool(asked) and (asked.channels is None or not chosen.isdisjoint(each.sources))
        filters = asked.on(channel) if wanted else Filters()
        lacking = wanted and filters != replace(asked, channels=None)
        made.append(Processed(each, apply_filters(channel, filters), filters, lacking))
    return made


def _difference(name: str, first: Channel, second: Channel) -> Channel:
    time = max(first.time, second.time, key=lambda each: each.size)
    return _less(name, first, time, _reader(second, time, _size_of_unit(second)))


def _less(name: str, channel: Channel, time: TimeBase, reference: Read) -> Channel:
    """A reference in volts comes in microvolts; the result is in the channel's own unit."""
    own, unit = _reader(channel, time, 1.0), _size_of_unit(channel)
    shape = replace(Feature.of(channel), name=name, time=time)
    return computed([shape], lambda start, stop: own(start, stop) - reference(start, stop) / unit)[
        0
    ]


def _size_of_unit(channel: Channel) -> float:
    return microvolts_in(channel.unit) or 1.0


def _mean_of(channels: Sequence[Channel]) -> Read:
    """At each sample, of the channels that have a value there."""
    readers = [_reader(each, each.time, _size_of_unit(each)) for each in channels]

    @lru_cache(_PIECES_KEPT)
    def mean(start: int, stop: int) -> Floats:
        total, count = np.zeros(stop - start), np.full(stop - start, float(len(readers)))
        for read in readers:
            values = read(start, stop)
            if (missing := np.isnan(values)).any():
                values[missing] = 0
                count -= missing
            total += values
        return np.asarray(total / np.where(count, count, np.nan))

    return mean


def _reader(channel: Channel, time: TimeBase, factor: float) -> Read:
    """The channel at the samples of `time`: interpolated if its own differ, but not over gaps."""
    feature, own = Feature.of(channel), channel.time

    def same_times(start: int, stop: int) -> Floats:
        values = feature.padded(start, stop)
        return values if factor == 1 else values * factor

    def other_times(start: int, stop: int) -> Floats:
        times = time.times(start, stop)
        following = own.index_from(times)
        first, last = max(int(following[0]) - 1, 0), min(int(following[-1]) + 1, own.size)
        if first >= last:
            return np.full(len(times), np.nan)
        values = np.interp(times, own.times(first, last), same_times(first, last), np.nan, np.nan)
        after = own.time_at(np.minimum(following, own.size - 1))
        values[np.isin(following, own.gap_ends) & (after - times > 1e-5 * own.period)] = np.nan
        return np.asarray(values)

    return same_times if own is time else other_times
