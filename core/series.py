"""What a detection works on: channels or their features, side by side on one grid."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.recording.timebase import TimeBase


@dataclass(frozen=True, eq=False)
class Series:
    """The features that a method searches. A point stands for one sample, or a block of them."""

    values: Floats
    """One row for each feature, one column for each point; NaN where missing, never infinite."""
    channels: tuple[str, ...]
    """The channel that each feature comes from; several may come from one."""
    time: TimeBase
    starts: Ints
    """The sample of `time` at which a change before each point is reported."""
    stride: int = 1
    """The usual number of samples to a point."""
    centres: Floats | None = None
    """The time in the middle of each point, where that is not the time of its start."""

    @property
    def size(self) -> int:
        return int(self.values.shape[1])

    @property
    def width(self) -> int:
        return len(self.channels)

    @property
    def times(self) -> Floats:
        return self.time.time_at(self.starts) if self.centres is None else self.centres

    @property
    def bounds(self) -> Ints:
        """0, 1, ... up to the size. Where points are samples, it shares the memory of `starts`."""
        whole, size = self.starts.base, self.size
        if isinstance(whole, np.ndarray) and whole.shape == (size + 1,):
            shared = whole.ctypes.data == self.starts.ctypes.data
            if shared and (whole[0], whole[-2], whole[-1]) == (0, size - 1, size):
                return whole
        return np.arange(size + 1)

    @cached_property
    def complete(self) -> bool:
        return not any(np.isnan(feature.sum()) for feature in self.values)

    def present(self, feature: int) -> Floats:
        """A feature's values without the missing ones."""
        values: Floats = self.values[feature]
        return values if self.complete else values[~np.isnan(values)]

    def features(self, wanted: list[int]) -> Series:
        channels = tuple(self.channels[feature] for feature in wanted)
        return replace(self, values=self.values[wanted], channels=channels)

    def points(self, wanted: Bools) -> Series:
        if wanted.all():
            return self
        values = np.compress(wanted, self.values, axis=1)
        centres = None if self.centres is None else self.centres[wanted]
        return replace(self, values=values, starts=self.starts[wanted], centres=centres)
