"""Cuts features into windows that never hold a gap."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints
from core.parameters import Kind, Options, Parameter, length_in_samples
from core.preprocessing.base import Apply, Unfit, require_window
from core.preprocessing.feature import Feature, computed
from core.preprocessing.times import PickedTime, Span, run_edges
from core.progress import Progress
from core.recording.timebase import RegularTime, TimeBase

WINDOW = Parameter(
    "window",
    "Window",
    Kind.LENGTH,
    "Each stretch of this length gives one value. The default is 1 s, or 16 samples if that is "
    "longer, and less in a very short recording.",
)
OVERLAP = Parameter(
    "overlap", "Overlap", Kind.NUMBER, "How much of a window the next one shares.", 0, 0, 99, "%"
)
_USUAL_SAMPLES = 16
_FEWEST_WINDOWS = 16
"""A default window leaves at least so many in the recording."""


class Windows:
    """Each stands for the `hop` samples in its middle, so a change is not shifted by its length."""

    def __init__(self, feature: Feature, options: Options, usual: int = _USUAL_SAMPLES) -> None:
        time = feature.time
        edges = run_edges(time)
        runs = np.diff(edges)
        if options["window"] is None:
            wanted = max(round(time.rate or 0), usual)
            self.length = max(min(wanted, time.size // _FEWEST_WINDOWS, int(runs.max())), 2)
        else:
            self.length = length_in_samples(options["window"], time.period)
        if self.length < 2:
            raise Unfit(f"the window holds only one sample of {feature.name}; give a longer one.")
        require_window(feature, self.length, int(runs.max()))
        self.hop = max(1, round(self.length * (1 - options["overlap"] / 100)))
        self._lead = (self.length - self.hop) // 2

        roomy = runs >= self.length
        self._starts, self._stops = edges[:-1][roomy], edges[1:][roomy]
        counts = (runs[roomy] - self.length) // self.hop + 1
        self._first_points = np.cumsum(counts) - counts
        self.time = self._time_base(time, int(counts.sum()))

    def frames(self, feature: Feature, start: int, stop: int, context: int = 0) -> Floats:
        """A row for each window, with `context` more samples on each side, NaN beyond a gap."""
        runs, firsts = self._places(start, stop)
        firsts, length = firsts - context, self.length + 2 * context
        values = feature.padded(int(firsts[0]), int(firsts[-1]) + length)
        frames = sliding_window_view(values, length)[firsts - firsts[0]]
        if context:
            before, after = self._starts[runs] - firsts, self._stops[runs] - firsts
            columns = np.arange(length)
            frames[(columns < before[:, None]) | (columns >= after[:, None])] = np.nan
        return np.asarray(frames)

    def output(self, feature: Feature, name: str, unit: str) -> Feature:
        """Describes a feature of these windows, for `computed` to give it its values."""
        middle = ((self.length - 1) / 2 - self._lead) * feature.time.period
        return replace(
            feature,
            name=name,
            unit=unit,
            time=self.time,
            middle=feature.middle + middle,
            effort=feature.effort * self.length,
        )

    def _places(self, start: int, stop: int) -> tuple[Ints, Ints]:
        """The run and the first sample of each window."""
        points = np.arange(start, stop)
        runs = self._first_points.searchsorted(points, "right") - 1
        return runs, self._starts[runs] + (points - self._first_points[runs]) * self.hop

    def _time_base(self, time: TimeBase, size: int) -> TimeBase:
        if isinstance(time, RegularTime):
            run_times = time.time_at(self._starts + self._lead)
            return RegularTime(size, time.rate / self.hop, run_times, self._first_points)
        stamps = time.time_at(self._places(0, size)[1] + self._lead)
        return PickedTime(stamps, time.rate and time.rate / self.hop, self._first_points[1:])


Measure = tuple[list[tuple[str, str]], Callable[[Floats], Floats]]
"""The label and unit of each output, and the function from frames to their rows."""


def by_window(
    plan: Callable[[Feature, int, Options], Measure], usual: int = _USUAL_SAMPLES
) -> Apply:
    """A step that measures each feature alone. `plan` is also told the window's length."""

    def apply(
        features: Sequence[Feature], options: Options, span: Span | None, progress: Progress
    ) -> list[Feature]:
        examples = {feature.time: feature for feature in reversed(features)}
        cuts = {time: Windows(feature, options, usual) for time, feature in examples.items()}
        return [output for f in features for output in measured(f, cuts[f.time], options)]

    def measured(feature: Feature, windows: Windows, options: Options) -> list[Feature]:
        labels, measure = plan(feature, windows.length, options)
        outputs = [windows.output(feature, f"{feature.name} {n}", unit) for n, unit in labels]
        return computed(outputs, lambda start, stop: measure(windows.frames(feature, start, stop)))

    return apply


def window_means(frames: Floats, share: float = 0.5) -> Floats:
    """Along the last axis, over the values present; NaN where they are under `share` of all."""
    means = frames.mean(axis=-1)
    if (holed := np.isnan(means)).any():
        rows = frames[holed]
        counts = np.count_nonzero(~np.isnan(rows), axis=-1)
        enough = counts >= share * frames.shape[-1]
        means[holed] = np.nansum(rows, axis=-1) / np.where(enough, counts, np.nan)
    return np.asarray(means)


def centred(frames: Floats) -> Floats:
    """Less each window's mean. A constant gives exactly 0, however large it is."""
    offsets = frames - np.fmax.reduce(frames, axis=-1, keepdims=True)
    offsets -= window_means(offsets)[..., None]
    return np.asarray(offsets)
