"""Page's two-sided CUSUM, restarted after each alarm (Serre 2019, section 2.7.1)."""

import math
from collections.abc import Callable

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, should_stop, typed_kernel
from core.noise import noise_scale
from core.parameters import Kind, Parameter
from core.progress import Progress
from core.searches.base import MethodGroup, Problem, SearchEntry, Segmentation
from core.searches.solvers.approximate import ApproximateSolver
from core.series import Series

_VALUE_SECONDS = 2e-8
# What is kept for each feature since the last change.
COUNT, MEAN, UP, DOWN, UP_ONSET, DOWN_ONSET = range(6)


class Cusum(ApproximateSolver):
    """Page's running alarm, whose threshold h is the penalty, in noise variances."""

    def __init__(self, problem: Problem, series: Series, shift: float) -> None:
        # It takes about as long as reading the samples, at any resolution, so it is never refused.
        self._seconds = series.values.size * _VALUE_SECONDS
        super().__init__(problem, self._seconds)
        self._values, self._shift = np.ascontiguousarray(series.values), shift
        self._noises = np.array([noise_scale(series.present(row)) for row in range(series.width)])

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        problem, cost = self.problem, self.problem.cost
        problem.budget.spend(self._seconds)
        changes = np.empty(len(problem.places), np.int64)
        sums = np.empty((len(self._noises), 6))
        count = _cusum(
            *(cost.kernel, cost.table, cost.constants, problem.places, problem.min_size),
            *(self._values, self._noises, self._shift, penalty / cost.unit),
            *(sums, np.empty(2), changes, progress.cancel_flag, progress.done),
        )
        progress.check()
        return problem.segmentation(changes[:count].copy())


@typed_kernel(
    INT(
        *(COST_FUNCTION, TABLE, FLOATS, INTS, INT),
        *(TABLE, FLOATS, FLOAT, FLOAT),
        *(TABLE, FLOATS, INTS, INTS, FLOATS),
    )
)
def _cusum(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
    places: Ints,
    min_size: int,
    x: Floats,
    sigma: Floats,
    delta: float,
    h: float,
    sums: Floats,
    parts: Floats,
    changes: Ints,
    cancel_flag: Ints,
    done: Floats,
) -> int:
    """G(k) = max(0, G(k-1) + delta (+-z_k - delta / 2)), with an alarm when G exceeds h.

    The level is unknown, so z_k compares x_k with the mean of the m values since the last change,
    in units of sigma sqrt(1 + 1/m). Each feature's greater G adds to the alarm. The source puts the
    change at the onset, just after G was last 0, which is early if the jump is much more than
    delta; here it is the best cut from the onset to the alarm. Returns the number of changes.
    """
    n, count, start, k, reached = x.shape[1], 0, 0, 0, 0
    while k < n:
        reached = max(reached, k)
        if should_stop(cancel_flag, done, reached / n):
            break
        total, lead, onset = 0.0, 0.0, k
        for j in range(len(x)):
            own = sums[j]
            if k == places[start]:
                own[COUNT] = own[MEAN] = own[UP] = own[DOWN] = 0
            if not math.isnan(x[j, k]):
                m, deviation = own[COUNT], x[j, k] - own[MEAN]
                z = deviation * math.sqrt(m / (m + 1)) / sigma[j]
                own[COUNT], own[MEAN] = m + 1, own[MEAN] + deviation / (m + 1)
                own[UP_ONSET] = own[UP_ONSET] if own[UP] else k
                own[DOWN_ONSET] = own[DOWN_ONSET] if own[DOWN] else k
                own[UP] = max(0.0, own[UP] + delta * (z - delta / 2))
                own[DOWN] = max(0.0, own[DOWN] + delta * (-z - delta / 2))
            g = max(own[UP], own[DOWN])
            total += g
            if g > lead:
                lead, onset = g, int(own[UP_ONSET if own[UP] > own[DOWN] else DOWN_ONSET])
        k += 1
        if total <= h or k <= places[start] + min_size:
            continue

        # The places from the last at or before the onset to the first at or after the alarm.
        low, high = start, len(places) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if places[middle] < k - 1 else (low, middle)
        end, best, least = min(places[high] + min_size, n), start, np.inf
        for t in range(high, start, -1):
            if should_stop(cancel_flag, done, reached / n) or places[t] < places[start] + min_size:
                break
            if places[t] + min_size <= end:
                cost(table, constants, places[start : start + 1], places[t], parts[:1])
                cost(table, constants, places[t : t + 1], end, parts[1:])
                if parts[0] + parts[1] <= least:
                    best, least = t, parts[0] + parts[1]
            if places[t] <= onset and best > start:
                break
        if best == start:
            break
        start, k = best, places[best]
        changes[count] = k
        count += 1
    return count


CUSUM = SearchEntry(
    name="cusum",
    label="Running alarm (CUSUM)",
    help="For steps in level, as a monitor would see them: adds up deviations until they pass the "
    "penalty, then starts again. Approximate, and upset by outliers.",
    group=MethodGroup.IN_ORDER,
    parameters=(
        Parameter(
            "shift",
            "Step to watch for",
            Kind.NUMBER,
            "In standard deviations of the noise. Steps under half of it are hardly noticed.",
            default=1.0,
            minimum=0.01,
        ),
    ),
    solver=lambda problem, series, options: Cusum(problem, series, options["shift"]),
    takes=lambda cost: cost.name == "mean",
    follows_cost=False,
    needs="adds up deviations from a level",
)
