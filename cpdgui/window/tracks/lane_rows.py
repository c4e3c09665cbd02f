"""Shares overlapping marks out among the rows of the label lane."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from core.annotations.model import Annotation
from core.arrays import Floats

MOST_ROWS = 4


def rows_needed(starts: Floats, ends: Floats) -> int:
    """The rows that the whole recording needs, so that the tracks do not jump as the view moves.

    `starts` is sorted. Marks that only touch share a row.
    """
    long = ends > starts
    if not long.any():
        return 1
    opened, closed = starts[long], np.sort(ends[long])
    depths = np.arange(1, len(opened) + 1) - closed.searchsorted(opened, "right")
    points = starts[~long]
    entered, left = (
        np.bincount(places, minlength=len(points) + 1)
        for places in (points.searchsorted(opened, "right"), points.searchsorted(closed))
    )
    around = np.cumsum(entered - left)
    return min(max(int(depths.max()), int(around.max(initial=0)) + 1), MOST_ROWS)


def rows_for(marks: Sequence[Annotation], count: int, before: Mapping[str, int]) -> dict[str, int]:
    """Each mark, in time order, keeps the row that it had if it can, or takes the first free."""
    free_from, rows = [-math.inf] * count, {}
    for mark in sorted(marks, key=lambda each: (each.time, each.duration)):
        free = [row for row in range(count) if free_from[row] <= mark.time]
        row = before.get(mark.id, -1)
        if row not in free:
            row = free[0] if free else free_from.index(min(free_from))
        free_from[row] = max(free_from[row], mark.end)
        rows[mark.id] = row
    return rows
