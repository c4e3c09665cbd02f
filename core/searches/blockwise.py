"""The exact search on one block after another (Sigmundsdóttir 2012, section 3.6)."""

import math
from dataclasses import replace

import numpy as np

from core.parameters import Kind, Options, Parameter
from core.progress import Progress
from core.searches.base import MethodGroup, Problem, SearchEntry, Segmentation, in_points
from core.searches.exact.sweep import start_values, sweep, sweep_seconds, traced
from core.searches.solvers.approximate import ApproximateSolver
from core.searches.solvers.runs import RUNS_FOR_A_PATH
from core.series import Series

_PLACES = 1000
"""In a block, by default."""
_UNPRUNED_PLACES = 200
"""The same for a cost that makes the search try every pair of them."""
_BLOCK_SECONDS = 1e-4


class Blockwise(ApproximateSolver):
    """Searches block by block. A block's first segment starts at the last change, however old.

    Changes in its last `overlap` points are left for the next block to find. The source chooses
    each block's count by the elbow; one penalty for all blocks gives the whole series an elbow.
    """

    def __init__(self, problem: Problem, block: int, overlap: int) -> None:
        places = problem.places
        self._overlap = max(overlap, 2 * problem.min_size)
        self._block = max(block, 2 * self._overlap)
        inside = places[: places.searchsorted(self._block) + 1]
        # Of the segments that end at a place, only the carried one can be longer than the block.
        self._cost = problem.cost.for_length(self._block / 3 + problem.cost.size / len(inside))
        first = replace(problem, cost=self._cost, places=inside)
        stride = max(self._block - self._overlap, problem.cost.size / len(places))
        blocks = math.ceil(problem.cost.size / stride)
        seconds = blocks * sweep_seconds(first)
        problem.require_affordable(RUNS_FOR_A_PATH * seconds)
        super().__init__(problem, seconds)
        self._blocks = blocks

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        problem, places, size = self.problem, self.problem.places, self.problem.cost.size
        problem.budget.spend(self._blocks * _BLOCK_SECONDS)
        best, changes, start = start_values(problem), [0], 0
        while start < size:
            low = places.searchsorted(start, "right")
            high = max(places.searchsorted(min(start + self._block, size)), low + 1)
            inside = np.append(changes[-1], places[low : high + 1])
            block = replace(problem, cost=self._cost, places=inside)
            best[block.places] = np.inf
            best[changes[-1]] = 0
            end = int(block.places[-1])
            resume = size if end == size else end - self._overlap
            meter = progress.part(start / size, resume / size)
            found = traced(block, sweep(block, best, best, penalty, meter), meter)
            changes += found[found <= resume].tolist()
            start = resume
        return problem.segmentation(np.array(changes[1:], np.int64))


def _solver(problem: Problem, series: Series, options: Options) -> Blockwise:
    places = _PLACES if problem.cost.prunable else _UNPRUNED_PLACES
    default = max(places * series.size // (len(problem.places) - 1), 10 * problem.min_size)
    block = min(in_points(options["block"], series) or default, 2 * series.size)
    overlap = min(in_points(options["block_overlap"], series) or block // 4, series.size)
    return Blockwise(problem, block, overlap)


BLOCKWISE = SearchEntry(
    name="blockwise",
    label="Block by block (on-line)",
    help="For long series and costs that make exact searches slow: searches one block at a time "
    "and carries the last change forward. Approximate near the ends of blocks.",
    group=MethodGroup.IN_ORDER,
    parameters=(
        Parameter(
            "block",
            "Block",
            Kind.LENGTH,
            "How much is searched at once; segments may be longer. The default is 1000 places, or "
            "200 for a slow cost.",
        ),
        Parameter(
            "block_overlap",
            "Overlap of blocks",
            Kind.LENGTH,
            "The end of a block, which the next searches again. At least twice the shortest "
            "segment; the default is a quarter of a block.",
            rare=True,
        ),
    ),
    solver=_solver,
)
