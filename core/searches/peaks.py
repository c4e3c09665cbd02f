"""The peaks of the discrepancy between two adjacent windows."""

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.compiled import kernel, should_stop
from core.progress import Progress
from core.searches.base import Problem
from core.searches.nested import CALL_WORK

_SORT_WORK = 150


def peak_seconds(problem: Problem) -> float:
    return len(problem.places) * (3 * (problem.cost.work + CALL_WORK) + _SORT_WORK) * 1e-9


def peaks(problem: Problem, width: int, apart: int, progress: Progress) -> Ints:
    """By falling d(t) = C(t-L, t+L) - C(t-L, t) - C(t, t+L) (Serre 2019, equation 2.30).

    The windows are cut short at the ends of the series. A place closer than `apart` to one that
    comes before it is left out, and places that are no local maximum come last.
    """
    cost, places = problem.cost, problem.places
    problem.budget.spend(peak_seconds(problem))
    t = places[(places >= problem.min_size) & (places <= cost.size - problem.min_size)]
    starts, ends = np.maximum(t - width, 0), np.minimum(t + width, cost.size)
    discrepancy = cost.segments(starts, ends, progress.part(0, 0.2))
    discrepancy -= cost.segments(starts, t, progress.part(0.2, 0.4))
    discrepancy -= cost.segments(t, ends, progress.part(0.4, 0.6))
    # Rounded, so that the unit of the signal cannot break a tie.
    heights = np.round(discrepancy / cost.usual_penalty, 6)
    padded = np.pad(heights, 1, constant_values=-np.inf)
    summit = (heights > padded[:-2]) & (heights >= padded[2:])
    blocked, chosen = np.zeros(cost.size + 1, np.bool_), []
    for share, wanted in ((0.6, summit), (0.8, ~summit)):
        meter = progress.part(share, share + 0.2)
        rows = np.flatnonzero(wanted & ~blocked[t])
        ranked = t[rows[np.argsort(-heights[rows], kind="stable")]]
        chosen.append(ranked[: _thin(ranked, apart, blocked, meter.cancel_flag, meter.done)])
    progress.check()
    return np.concatenate(chosen)


@kernel(_nrt=False)
def _thin(ranked: Ints, apart: int, blocked: Bools, cancel_flag: Ints, done: Floats) -> int:
    """Moves the places that are kept to the front, and returns their number."""
    kept = 0
    for i in range(len(ranked)):
        if should_stop(cancel_flag, done, i / len(ranked)):
            break
        t = ranked[i]
        if not blocked[t]:
            for near in range(max(t - apart + 1, 0), min(t + apart, len(blocked))):
                blocked[near] = True
            ranked[kept] = t
            kept += 1
    return kept
