"""BIC of a segmentation's own fit, which OTAWA's objective does not give (Serre 2019, 3.3.2)."""

import math
from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.methods.otawa.model import Predictor
from core.progress import Progress
from core.searches.base import Problem, Segmentation


class Criterion:
    """BIC = n sum over features of log(residual variance + floor) + (parameters + changes) log n.

    A segment's margin and, at a coarse resolution, its first and last step may belong to a
    transition. Each gets a fit of its own, which the variance allows for but BIC does not charge.
    Otherwise an extra segment around a change that falls between two places would seem to pay.
    A segment that would be mostly transition is fitted whole.
    """

    def __init__(self, problem: Problem, model: Predictor, floors: Floats) -> None:
        places = self._places = problem.places
        self._model, self._floors = model, floors
        solutions = np.diff(places)
        unsure = np.where(solutions > 1, solutions, 0)
        self._heads = places[:-1] + np.maximum(np.append(0, unsure[1:]), model.skipped)
        self._tails = places - np.concatenate([[0], unsure[:-1], [0]])
        self._points = np.union1d(places, np.minimum(self._heads, places[-1]))
        self._sums: Floats | None = None
        self._fits: dict[tuple[int, int], tuple[Floats, int, float]] = {}

    def __call__(self, found: Segmentation, progress: Progress) -> float:
        bounds = [0, *self._places.searchsorted(found.changes).tolist(), len(self._places) - 1]
        fits = [self._fit(start, end, progress) for start, end in pairwise(bounds)]
        squares, parameters, freedom = (sum(column) for column in zip(*fits, strict=True))
        if freedom <= 0:
            return math.inf
        size, variances = int(self._places[-1]), np.maximum(squares, 0) / freedom + self._floors
        return float(size * np.log(variances).sum() + (parameters + found.count) * math.log(size))

    def _fit(self, start: int, end: int, progress: Progress) -> tuple[Floats, int, float]:
        """Each feature's squared residuals, the parameters charged, and the degrees of freedom."""
        if self._sums is None:
            self._sums = self._model.sums(self._points, progress)
        if (start, end) not in self._fits:
            progress.check()
            first, last = self._places[[start, end]]
            head, tail = self._heads[start], self._tails[end]
            cuts = {first, last, *((head, tail) if 2 * (tail - head) >= last - first else ())}
            pieces = np.diff(self._sums[self._points.searchsorted(sorted(cuts))], axis=0)
            squares, counts = map(np.array, zip(*map(self._model.own_fit, pieces), strict=True))
            freedom = np.maximum(pieces[:, 0] - counts / len(self._floors), 0).sum()
            charged = int(counts[pieces[:, 0].argmax()])
            self._fits[start, end] = squares.sum(axis=0), charged, float(freedom)
        return self._fits[start, end]
