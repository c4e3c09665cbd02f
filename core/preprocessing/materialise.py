"""Goes through features in pieces, keeps them in memory if they are small, and crops them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.preprocessing.feature import Feature
from core.preprocessing.times import CroppedTime, Span, indices_in
from core.progress import Progress

MOST_HELD = 1 << 25
"""Values, or 268 MB: five band powers a second for a day of 64 channels."""


def pieces(
    features: Sequence[Feature], span: Span | None, progress: Progress
) -> Iterator[tuple[int, int, Floats]]:
    """Row, first index and values: every feature through one stretch of time before the next."""
    bounds = [indices_in(feature.time, span) for feature in features]
    sized = list(zip(features, bounds, strict=True))
    count = max(math.ceil((stop - start) / feature.piece) for feature, (start, stop) in sized)
    for number in range(count):
        for row, (feature, (start, stop)) in enumerate(sized):
            progress.report((number + row / len(features)) / count)
            first, last = (start + (stop - start) * n // count for n in (number, number + 1))
            if first < last:
                yield row, first, feature.padded(first, last)


def held(features: Sequence[Feature], span: Span | None, progress: Progress) -> list[Feature]:
    """The same features, with the span computed once. If it is too large, they are left lazy."""
    bounds = [indices_in(feature.time, span) for feature in features]
    if sum(stop - start for start, stop in bounds) > MOST_HELD:
        return list(features)
    stores = [np.empty(stop - start) for start, stop in bounds]
    for row, first, values in pieces(features, span, progress):
        stores[row][first - bounds[row][0] :][: len(values)] = values
    return [
        _with_store(feature, start, store)
        for feature, (start, _), store in zip(features, bounds, stores, strict=True)
    ]


def cropped(features: Sequence[Feature], span: Span) -> list[Feature]:
    """The features cut down to the span."""
    times = {
        time: CroppedTime(time, *indices_in(time, span)) for time in {f.time for f in features}
    }

    def crop(feature: Feature, time: CroppedTime) -> Feature:
        return replace(
            feature,
            time=time,
            reader=lambda start, stop: feature.read(start + time.start, stop + time.start),
        )

    return [crop(feature, times[feature.time]) for feature in features]


def _with_store(feature: Feature, first: int, store: Floats) -> Feature:
    if len(store) == feature.size:  # Lets go of the earlier steps, and of what they hold.
        return replace(feature, reader=lambda start, stop: store[start:stop], effort=1, margin=0)

    def read(start: int, stop: int) -> Floats:
        last = first + len(store)
        inside = store[max(start - first, 0) : max(stop - first, 0)]
        before, after = feature.read(start, min(stop, first)), feature.read(max(start, last), stop)
        return np.concatenate([before, inside, after])

    return replace(feature, reader=read, effort=1, margin=0)
