"""The fitted values of whole segmentations, for the rules that judge by residuals."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.progress import Progress
from core.searches.base import Segmentation
from core.selection.base import PenaltyInputs
from core.series import Series

_CALL_SECONDS = 5e-5
_VALUE_SECONDS = 4e-8
"""To fit one value and to judge its residual."""


class PathFitter:
    """Fits one segmentation after another, keeping the segments that it shares with the last."""

    def __init__(self, inputs: PenaltyInputs, series: Series) -> None:
        self._inputs, self._series = inputs, series
        self._segments: set[tuple[int, int]] = set()
        self._fitted = np.full_like(series.values, np.nan)

    def __call__(self, solution: Segmentation, progress: Progress) -> Floats:
        """NaN where a value is missing. The next call overwrites it."""
        series = self._series
        segments = set(pairwise([0, *solution.changes.tolist(), series.size]))
        fresh = segments - self._segments
        calls = len(fresh) * (1 if series.complete else series.width)
        seconds = calls * _CALL_SECONDS + series.values.size * _VALUE_SECONDS
        self._inputs.solver.problem.budget.spend(seconds)
        for start, end in fresh:
            progress.check()
            self._fit(slice(start, end))
        self._segments = segments
        return self._fitted

    def _fit(self, points: slice) -> None:
        series, fit, options = self._series, self._inputs.model.fit, self._inputs.options
        segment = slice_of(series, points)
        if series.complete:
            self._fitted[:, points] = fit(segment, options)
            return
        for row, values in enumerate(segment.values):
            if (present := ~np.isnan(values)).any():
                alone = segment.features([row]).points(present)
                self._fitted[row, points][present] = fit(alone, options)[0]


def slice_of(series: Series, points: slice) -> Series:
    """The series at a slice of its points."""
    return replace(
        series,
        values=np.ascontiguousarray(series.values[:, points]),
        starts=series.starts[points],
        stride=series.stride * (points.step or 1),
        centres=None if series.centres is None else series.centres[points],
    )
