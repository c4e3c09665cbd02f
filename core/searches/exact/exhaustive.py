"""The recursion of the exact searches for a cost that allows no pruning."""

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, typed_kernel
from core.progress import Progress
from core.searches.base import Problem
from core.searches.support.segments import SEGMENTS, Kernel, Segments, costs_to, stops_at


def exhaustive_sweep(
    problem: Problem, before: Floats, after: Floats, last: Ints, penalty: float, progress: Progress
) -> float:
    """Returns the number of segments evaluated."""
    segments, places = Segments.of(problem.cost, progress), problem.places
    _sweep(
        *(problem.cost.kernel, segments, places, problem.min_size, penalty),
        *(before, after, last, np.empty_like(places), np.empty(len(places))),
    )
    return float(segments.evaluated[0])


@typed_kernel(
    types.void(COST_FUNCTION, SEGMENTS, INTS, INT, FLOAT, FLOATS, FLOATS, INTS, INTS, FLOATS)
)
def _sweep(
    cost: Kernel,
    segments: Segments,
    places: Ints,
    min_size: int,
    penalty: float,
    before: Floats,
    after: Floats,
    last: Ints,
    starts: Ints,
    costs: Floats,
) -> None:
    admitted = count = 0
    for place in range(1, len(places)):
        if stops_at(segments, (place / len(places)) ** 2):
            return
        t = places[place]
        while places[admitted] <= t - min_size:
            starts[count] = places[admitted]
            count += before[places[admitted]] < np.inf
            admitted += 1
        best, best_start = np.inf, 0
        costs_to(cost, segments, starts[:count], t, costs)
        for i in range(count):
            value = before[np.uint64(starts[i])] + costs[i]
            if value < best:
                best, best_start = value, starts[i]
        after[t], last[place] = best + penalty, best_start
