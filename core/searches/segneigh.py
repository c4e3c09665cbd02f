"""Segment neighbourhoods: the exact search for every number of changes up to a maximum."""

from core.progress import Progress
from core.searches.base import MAX_CHANGES, Problem, SearchEntry, Segmentation, well_past
from core.searches.layers import Layers
from core.searches.listed import ListedSolver
from core.searches.pelt import Pelt


class SegmentNeighbourhoods(ListedSolver):
    def __init__(self, problem: Problem, limit: int | None) -> None:
        super().__init__(problem, limit)
        self._layers = Layers(problem)
        self._found: list[Segmentation] = []
        self._pelt = Pelt(problem)
        self._require_path(0)

    def _require_path(self, count: int) -> None:
        """Refuse at once, and not after the answer is shown and its path is asked for."""
        self._layers.require(self.problem.room_for(max(self._limit or well_past(count), count)))

    def enough_for(self, penalty: float, progress: Progress) -> int:
        count = self._pelt.for_penalty(penalty, progress).count
        self._require_path(count)
        return count

    def for_count(self, count: int, progress: Progress) -> Segmentation:
        self._require_path(count)
        return super().for_count(count, progress)

    def up_to(self, count: int, progress: Progress) -> list[Segmentation]:
        self._layers.best(count, progress)
        for missing in range(len(self._found), count + 1):
            self._found.append(self._layers.best(missing, progress))
        return self._found[: count + 1]


SEGNEIGH = SearchEntry(
    name="segneigh",
    label="Exact for every count",
    help="The best segmentation for every number of changes up to a maximum (segment "
    "neighbourhoods). Slower than PELT, but its elbow has no holes.",
    group="Exact",
    parameters=(MAX_CHANGES,),
    solver=lambda problem, series, options: SegmentNeighbourhoods(problem, options["max_changes"]),
    exact=True,
)
