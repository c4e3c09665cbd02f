"""Whether a joint method searches the whole series at once or in blocks."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.errors import CpdError
from core.methods.joint.features import Features
from core.methods.joint.matrix import search_seconds, with_matrix
from core.methods.joint.stretches import LEAST_MARGIN, combinations_of, least_seconds, require_time
from core.parameters import Options
from core.progress import Progress
from core.searches.base import Problem, Solver, TooLarge, duration
from core.searches.blockwise import BLOCKWISE
from core.searches.pelt import Pelt
from core.searches.solvers.runs import RUNS_FOR_A_PATH
from core.series import Series

_PATIENCE = 10.0
"""Seconds. A longer search goes in blocks, if that is quicker."""
_MOST_SUBSET_FEATURES = 12
_SEGMENTS_IN_A_BLOCK = 8
"""A block holds at least so many shortest segments, so that most of it is not overlap."""
_BLOCK_SECONDS = 2e-3
"""The fixed time of a block, for each feature."""
_JOIN_SLOWDOWN = 4


def searches_of(problems: Sequence[Problem], series: Series, options: Options) -> list[Solver]:
    """A search for each of some like problems, which share the time limit."""
    first, copies = problems[0], len(problems)
    slow = search_seconds(first, RUNS_FOR_A_PATH, copies) > min(_PATIENCE, first.time_limit)
    shared = [replace(problem, time_limit=problem.time_limit / copies) for problem in problems]
    try:
        # Blocks cannot speed up a search that is linear already.
        if options["block"] or (slow and not first.cost.prunable):
            blocks = {"block": options["block"], "block_overlap": None}
            return [BLOCKWISE.solver(problem, series, blocks) for problem in shared]
        return [Pelt(with_matrix(problem, copies)) for problem in shared]
    except TooLarge as refusal:
        if refusal.time_limit:
            seconds = copies * refusal.time_limit / 1.25
            raise TooLarge(
                f"about {duration(seconds)}", refusal.resolution, math.ceil(1.25 * seconds)
            ) from None
        raise


def require_few_features(width: int) -> None:
    """Refuse more features than ASM could ever finish."""
    if width > _MOST_SUBSET_FEATURES:
        raise CpdError(
            f"ASM tries every combination of the channels' numbers of changes, which would not "
            f"finish for {width} channels or features; choose at most {_MOST_SUBSET_FEATURES}, or "
            "use seqm1 or seqm2."
        )


def shortest_block(problem: Problem, radius: int) -> int:
    """The fewest places that a block may have."""
    points = _SEGMENTS_IN_A_BLOCK * max(problem.min_size, radius)
    return max(math.ceil(points * len(problem.places) / problem.cost.size), _SEGMENTS_IN_A_BLOCK)


def subset_block(
    features: Features, searches: Sequence[Solver], radius: int, progress: Progress
) -> int | None:
    """None if ASM is quick without blocks, or else the longest, in places, of the quickest.

    It is judged by the changes that the features' own searches find at the usual penalty.
    """
    problem = features.problems[0]
    places, shortest = problem.places, shortest_block(problem, radius)
    rows = [places.searchsorted(s.usual(meter).changes) for s, meter in progress.over(searches)]
    estimates: dict[int, tuple[float, int]] = {}
    block = len(places)
    while not estimates or block >= shortest:
        blocks = math.ceil(len(places) / block)
        counts = np.array([np.bincount(own // block, minlength=blocks) for own in rows]).T
        most, repeats = np.unique(counts + LEAST_MARGIN, axis=0, return_counts=True)
        one = replace(problem, places=places[:block])
        seconds = sum(
            repeat * (_JOIN_SLOWDOWN * least_seconds(each) + features.width * _BLOCK_SECONDS)
            + repeat * search_seconds(one, each.mean() + 2, features.width)
            for each, repeat in zip(most, repeats.tolist(), strict=True)
        )
        total = sum(combinations_of(e) * r for e, r in zip(most, repeats.tolist(), strict=True))
        estimates[block] = seconds * (1 if blocks == 1 else 1.5), total
        if blocks == 1 and seconds <= min(_PATIENCE / 5, problem.time_limit):
            return None
        block = math.ceil(block / 2)
    quickest = min(seconds for seconds, _ in estimates.values())
    block = max(block for block, (seconds, _) in estimates.items() if seconds <= 1.5 * quickest)
    require_time(*estimates[block], features)
    return None if block == len(places) else block
