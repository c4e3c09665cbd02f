"""A table of statistics, with a row for each segment of each channel."""

import csv
import math
from pathlib import Path

import numpy as np

from core.exchange.export import Export, Format
from core.exchange.labels import as_spreadsheet_text
from core.exchange.stretches import Segment, cuts, labels_cell, left_out, with_samples
from core.progress import Progress
from core.recording.model import Channel

PLACE = ("channel", "unit", "segment", "start", "end", "duration", "clock_time", "label", "change")
STATISTICS = ("samples", "missing", "mean", "std", "min", "median", "max", "slope")
BLOCK = 2**18
MOST_FOR_MEDIAN = 2**24


def _parts(export: Export, channel: Channel) -> list[tuple[Segment, int, int]]:
    """Each segment of a channel with its samples. Other channels' own changes do not cut it."""
    marks = [
        each
        for each in export.annotations
        if cuts(export, each) and (not each.limited or channel.name in each.channels)
    ]
    return with_samples(marks, export.duration, channel.time, str)


def write_segments(export: Export, path: Path) -> None:
    channels = export.recording.signals
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        table = csv.writer(file)
        table.writerow(PLACE + STATISTICS)
        for done, channel in enumerate(channels):
            progress = export.progress.part(done / len(channels), (done + 1) / len(channels))
            names = [as_spreadsheet_text(text) for text in (channel.name, channel.unit)]
            for number, (part, first, stop) in enumerate(_parts(export, channel), 1):
                times = part.start, part.end, round(part.end - part.start, 9)
                labels = labels_cell(part.intervals), labels_cell(part.changes)
                values = _statistics(channel, first, stop, progress)
                clock = export.clock_text(part.start)
                table.writerow([*names, number, *times, clock, *labels, *values])


def _statistics(channel: Channel, first: int, stop: int, progress: Progress) -> list[float | None]:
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


def _losses(export: Export) -> list[str]:
    long = [each for each in export.recording.signals if each.size > MOST_FOR_MEDIAN]
    if any(b - a > MOST_FOR_MEDIAN for each in long for _, a, b in _parts(export, each)):
        return [*left_out(export), f"A segment of over {MOST_FOR_MEDIAN:,} samples has no median."]
    return left_out(export)


SEGMENTS = Format(
    "segments",
    "Table of segment statistics",
    ".csv",
    write_segments,
    "Mean, spread, range, median and slope of each channel between the annotations.",
    _losses,
    cuts,
    tail="-segments",
)
