"""The mean, spread, range, median and slope of one channel in each of its segments."""

import math
from collections.abc import Iterator

import numpy as np

from core.arrays import Floats, Ints
from core.progress import Progress
from core.recording.model import Channel

STATISTICS = ("samples", "missing", "mean", "std", "min", "median", "max", "slope")
BLOCK = 2**18
MOST_FOR_MEDIAN = 2**24
Statistics = list[float | None]


def statistics(channel: Channel, bounds: Ints, progress: Progress) -> Iterator[Statistics]:
    """The `STATISTICS` of the samples between each two neighbouring `bounds`."""
    number = 0
    while number < len(bounds) - 1:
        progress.report(bounds[number] / max(channel.size, 1))
        last = int(bounds.searchsorted(bounds[number] + BLOCK, "right")) - 1
        if last > number + 1 and bounds[last] > bounds[number]:
            yield from _of_many(channel, bounds[number : last + 1])
        else:
            last = number + 1
            yield _of_one(channel, int(bounds[number]), int(bounds[last]), progress)
        number = last


def _of_many(channel: Channel, bounds: Ints) -> Iterator[Statistics]:
    """Segments that fit into one block are read and summed up together."""
    first, stop = int(bounds[0]), int(bounds[-1])
    values = channel.read(first, stop)
    present = np.flatnonzero(np.isfinite(values))
    values, times = values[present], channel.time.times(first, stop)[present]
    edges = present.searchsorted(bounds - first)
    counts = np.diff(edges)
    starts, sizes = edges[:-1][counts > 0], counts[counts > 0]

    def totals(terms: Floats) -> Floats:
        return np.asarray(np.add.reduceat(terms, starts))

    means = totals(values) / sizes
    moves, offsets = values - means.repeat(sizes), times - (totals(times) / sizes).repeat(sizes)
    spans = totals(offsets * offsets)
    slopes = (totals(offsets * moves) / np.where(spans, spans, 1)).astype(object)
    slopes[spans == 0] = None
    columns = (
        *(means, np.sqrt(totals(moves * moves) / sizes), np.minimum.reduceat(values, starts)),
        *(_medians(values, starts, sizes), np.maximum.reduceat(values, starts), slopes),
    )
    rows, nothing = zip(*(each.tolist() for each in columns), strict=True), (None,) * len(columns)
    for count, length in zip(counts.tolist(), np.diff(bounds).tolist(), strict=True):
        yield [count, length - count, *(next(rows) if count else nothing)]


def _medians(values: Floats, starts: Ints, sizes: Ints) -> Floats:
    """Segments of one size are sorted as the rows of one table."""
    medians = np.empty(len(starts))
    for size in np.unique(sizes).tolist():
        alike = sizes == size
        rows = np.sort(values[starts[alike, None] + np.arange(size)])
        medians[alike] = rows[:, (size - 1) // 2 : size // 2 + 1].mean(axis=1)
    return medians


def _of_one(channel: Channel, first: int, stop: int, progress: Progress) -> Statistics:
    """Blocks are centred on their own means and then pooled, so a large offset costs no digits."""
    count, means, products = 0, np.zeros(2), np.zeros((2, 2))
    low, high, kept = math.inf, -math.inf, []
    for start in range(first, stop, BLOCK):
        progress.report(start / channel.size)
        end = min(start + BLOCK, stop)
        values = channel.read(start, end)
        present = np.isfinite(values)
        pairs = np.stack([channel.time.times(start, end)[present], values[present]])
        if not (size := pairs.shape[1]):
            continue
        low, high = min(low, pairs[1].min()), max(high, pairs[1].max())
        if stop - first <= MOST_FOR_MEDIAN:
            kept.append(pairs[1].copy())
        centre = pairs.mean(axis=1)
        pairs -= centre[:, None]
        apart = centre - means
        products += pairs @ pairs.T + np.outer(apart, apart) * count * size / (count + size)
        count += size
        means += apart * size / count
    if not count:
        return [0, stop - first, *[None] * 6]
    median = np.median(np.concatenate(kept), overwrite_input=True) if kept else None
    slope = products[0, 1] / products[0, 0] if products[0, 0] else None
    numbers = means[1], math.sqrt(products[1, 1] / count), low, median, high, slope
    return [count, stop - first - count, *(each and float(each) for each in numbers)]
