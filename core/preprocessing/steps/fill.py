"""Filling missing values forward (Serre 2019, section 4.3.1)."""

import math

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter, length_in_seconds
from core.preprocessing.base import CLEANING, StepEntry, one_by_one
from core.preprocessing.feature import Feature
from core.preprocessing.times import slack

_FIRST_LOOK = 16


class _Filler:
    def __init__(self, feature: Feature, limit: int | str | None) -> None:
        self._feature, self._limit = feature, limit
        self._known = (0, 0, math.nan)
        """A place, and the index and value of the last sample before it. With this, a long hole
        is not searched again for each piece."""

    def __call__(self, start: int, stop: int) -> Floats:
        values = self._feature.padded(start, stop)
        missing = np.isnan(values)
        if not missing.any():
            return values
        index, value = self._before(start) if missing[0] else (start, math.nan)
        own = np.arange(start, stop)
        givers = np.maximum.accumulate(np.where(missing, index, own))
        filled = np.where(givers < start, value, values[np.maximum(givers - start, 0)])
        if isinstance(self._limit, int):
            filled[own - givers > self._limit] = np.nan
        elif self._limit:
            time = self._feature.time
            longest = length_in_seconds(self._limit, time.period) + slack(time.period)
            filled[time.time_at(own) - time.time_at(givers) > longest] = np.nan
        return filled

    def _before(self, place: int) -> tuple[int, float]:
        known = self._known
        floor, index, value = known if known[0] <= place else (0, 0, math.nan)
        stop, look = place, _FIRST_LOOK
        while stop > floor:
            start = max(stop - look, floor)
            values = self._feature.padded(start, stop)
            if len(present := np.flatnonzero(~np.isnan(values))):
                index, value = start + int(present[-1]), float(values[present[-1]])
                break
            stop, look = start, min(4 * look, self._feature.piece)
        self._known = place, index, value
        return index, value


def _filled(feature: Feature, options: Options) -> Feature:
    return feature.mapped("filled", _Filler(feature, options["limit"]))


FILL = StepEntry(
    name="fill",
    label="Fill forward",
    help="Gives each missing value the last one before it. After Average, that fills gaps too.",
    group=CLEANING,
    parameters=(
        Parameter(
            "limit",
            "For at most",
            Kind.LENGTH,
            "A value is carried no further than this. The default is no limit.",
        ),
    ),
    apply=one_by_one(_filled),
)
