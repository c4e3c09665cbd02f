"""Shares overlapping marks out among the rows of the label lane."""

import math
from collections.abc import Mapping, Sequence
from operator import attrgetter

import numpy as np

from core.annotations.model import Annotation
from core.arrays import Floats

MOST_ROWS = 4


def rows_needed(starts: Floats, ends: Floats) -> int:
    """The rows that the whole recording needs, so that the tracks do not jump as the view moves.

    `starts` is sorted. Marks that only touch share a row.
    """
    long = np.flatnonzero(ends > starts)
    if not len(long):
        return 1
    opened, closed = starts[long], np.sort(ends[long])
    depths = np.arange(1, len(opened) + 1) - closed.searchsorted(opened, "right")
    # The most intervals around any point are around one that comes next after a start.
    points = np.delete(starts, long)
    following = points.searchsorted(opened, "right")
    points = points[following[following < len(points)]]
    around = opened.searchsorted(points) - closed.searchsorted(points, "right")
    return min(max(int(depths.max()), int(around.max(initial=0)) + 1), MOST_ROWS)


def rows_for(marks: Sequence[Annotation], count: int, before: Mapping[str, int]) -> dict[str, int]:
    """Each mark, in time order, keeps the row that it had if it can, or takes the first free."""
    free_from, rows = [-math.inf] * count, {}
    for mark in sorted(marks, key=attrgetter("time", "duration")):
        row = before.get(mark.id, count)
        if row >= count or free_from[row] > mark.time:
            free = [row for row in range(count) if free_from[row] <= mark.time]
            row = free[0] if free else free_from.index(min(free_from))
        free_from[row] = max(free_from[row], mark.end)
        rows[mark.id] = row
    return rows
