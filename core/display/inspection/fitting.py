"""Fits a cost's model to the samples of one segment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.costs.registry import COSTS
from core.parameters import Options
from core.preprocessing.reading import read_samples
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.series import Series

MOST_SAMPLES = 1 << 16
"""A longer segment is represented by evenly spaced stretches that hold this many samples."""
_STRETCHES = 32


@dataclass(frozen=True, eq=False)
class Fit:
    """The samples that have values, with what the model makes of each."""

    channel: Channel
    times: Floats
    values: Floats
    fitted: Floats
    whole: bool
    """False if these are only stretches of the segment."""

    @property
    def residuals(self) -> Floats:
        return self.values - self.fitted


def fit_segment(
    channels: Sequence[Channel],
    span: tuple[float, float],
    model: str,
    options: Options,
    progress: Progress,
    most_samples: int = MOST_SAMPLES,
) -> list[Fit]:
    """One fit for each channel that has values from the span's start up to its end."""
    entry = COSTS[model]
    settings = {each.name: options.get(each.name, each.default) for each in entry.parameters}
    groups: dict[Channel | TimeBase, list[Channel]] = {}
    for channel in channels:
        groups.setdefault(channel if entry.separable else channel.time, []).append(channel)
    fits = []
    for group in groups.values():
        time = group[0].time
        start, stop = map(int, time.index_from(span))
        series = _read(group, time, _stretches(start, stop, most_samples), progress)
        if series.size:
            fitted = entry.fit(series, settings)
            fits += [
                Fit(
                    channel,
                    series.times,
                    series.values[row],
                    fitted[row],
                    stop - start <= most_samples,
                )
                for row, channel in enumerate(group)
            ]
    return fits


def _stretches(start: int, stop: int, most_samples: int) -> Ints:
    if stop - start <= most_samples:
        return np.array([[start, stop]])
    length = max(most_samples // _STRETCHES, 1)
    starts = np.linspace(start, stop - length, _STRETCHES).astype(np.int64)
    return np.column_stack([starts, starts + length])


def _read(channels: list[Channel], time: TimeBase, stretches: Ints, progress: Progress) -> Series:
    parts = [read_samples(channels, time, a, b, progress.aside()) for a, b in stretches.tolist()]
    values = np.concatenate([part.values for part in parts], axis=1)
    starts = np.concatenate([part.starts for part in parts])
    present = np.asarray(np.isfinite(values).all(axis=0))
    return Series(values, parts[0].channels, time, starts).points(present)
