"""E-Agglo (James and Matteson, section 4): merge neighbours while the goodness of fit rises."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.arrays import Floats
from core.methods.energy.distances import Cloud
from core.methods.energy.merging import divergences, fit_of_halves, merge_all
from core.progress import Progress
from core.searches.base import Problem, Segmentation, Solver

MOST_BLOCKS = 4000
"""Their divergences are held twice, in 256 MB."""
_WHOLE_CURVE = 200
"""The path has every solution up to so many changes, even far past the answer."""


class Agglomerative(Solver):
    """E-Agglo's merges of the blocks between the problem's places. A cost is minus the fit.

    The penalty is for each boundary of the ring of segments, and one more. With `by_spacing` it is
    instead a reward for the mean distance between those boundaries.
    """

    def __init__(
        self,
        problem: Problem,
        cloud: Cloud,
        by_spacing: bool,
        penalty: float | None,
        progress: Progress,
    ) -> None:
        edges = problem.places
        between = divergences(cloud.mean_distances(edges, progress.part(0, 0.9)))
        sizes = np.diff(cloud.columns(edges)).astype(np.float64)
        self._fits, removed = merge_all(between, sizes, progress.part(0.9, 1))
        super().__init__(replace(problem, no_change_cost=0 - float(self._fits[-1])))
        # The reward for spacing has no usual weight but the one that the paper gives it.
        self._usual_penalty = 1.0 if by_spacing else problem.cost.usual_penalty
        self._given_penalty = penalty

        blocks = len(sizes)
        self._lasts = np.full(blocks, blocks - 1)
        """The last stage at which a segment starts with each block."""
        self._lasts[removed] = np.arange(blocks - 1)
        stages = np.arange(blocks)
        self._counts = blocks - stages - (stages <= self._lasts[0])
        self._counts[-1] = 0
        firsts = edges[np.maximum.accumulate(self._lasts).searchsorted(stages)]
        spacings = (edges[-1] - firsts) / (blocks - stages)
        self._charges = -spacings if by_spacing else blocks - stages + 1.0

        self._one_change: Segmentation | None = None
        if 1 not in self._counts:
            # The ends of the series have merged, so the last merge removes two changes at once.
            cuts = np.flatnonzero(self._lasts >= blocks - 2).tolist()
            fit, cut = max((fit_of_halves(between, sizes, cut), cut) for cut in cuts)
            self._one_change = Segmentation(edges[[cut]], -fit)

    def usual(self, progress: Progress) -> Segmentation:
        return self.for_penalty(self._usual_penalty, progress)

    def for_penalty(self, penalty: float, progress: Progress) -> Segmentation:
        progress.check()
        return self._stage(int(self._penalised_fits(penalty).argmax()))

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        progress.check()
        if count == 1 and self._one_change:
            return self._one_change
        # The merge across the ends removes no change, so two stages can have the same ones.
        return self._stage(int(np.where(self._counts == count, self._fits, -np.inf).argmax()))

    def for_range(self, low: float, high: float, progress: Progress) -> list[Segmentation]:
        stage = int(self._penalised_fits(low).argmax())
        found = [self._stage(stage)]
        while len(cheaper := np.flatnonzero(self._charges < self._charges[stage])):
            saved = self._charges[stage] - self._charges[cheaper]
            takes_over = (self._fits[stage] - self._fits[cheaper]) / saved
            if takes_over.min() >= high:
                break
            stage = int(cheaper[takes_over.argmin()])
            found.append(self._stage(stage))
        return sorted({each.count: each for each in found}.values(), key=lambda each: each.count)

    def path(self, around: int, reach: int, progress: Progress) -> list[Segmentation]:
        most = self.problem.room_for(max(reach, _WHOLE_CURVE))
        return [self.for_count(count, progress) for count in range(most + 1)]

    def details(self, found: Segmentation, samples: list[int], meter: Progress) -> dict[str, Any]:
        """The fit before and after each merge, less the penalty if one was given."""
        return {"fit": self._penalised_fits(self._given_penalty or 0).tolist()}

    def _penalised_fits(self, penalty: float) -> Floats:
        return np.asarray(self._fits - penalty * self._charges)

    def _stage(self, merges: int) -> Segmentation:
        starts = self.problem.places[1:-1][self._lasts[1:] >= merges]
        return Segmentation(starts[: self._counts[merges]], 0 - float(self._fits[merges]))
