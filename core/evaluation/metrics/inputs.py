"""Checks what the metrics are given."""

import math
import numbers
from collections.abc import Iterable

import numpy as np

from core.arrays import Floats
from core.errors import CpdError

Points = Iterable[float]
"""Change-points in any order: sample indices, or times."""


def positions(points: Points) -> Floats:
    """Sorted, each once."""
    try:
        values = np.array(list(points), np.float64)
    except (TypeError, ValueError):
        values = None
    if values is None or isinstance(points, str) or values.ndim != 1:
        raise CpdError("The change-points are not a list of numbers; give indices or times.")
    if not np.isfinite(values).all():
        raise CpdError("A change-point is NaN or infinite; leave it out.")
    return np.unique(values)


def checked_margin(margin: float) -> float:
    if not isinstance(margin, numbers.Real) or not margin >= 0:
        raise CpdError(f"The margin cannot be {margin!r}; give a number of at least 0.")
    return margin


def segment_edges(points: Points, size: float) -> Floats:
    """0, the change-points, and `size`."""
    if not isinstance(size, numbers.Real) or not 0 < size < math.inf:
        raise CpdError(f"The size cannot be {size!r}; give the length of the series.")
    inner = positions(points)
    outside = inner[(inner < 0) | (inner > size)]
    if len(outside):
        raise CpdError(
            f"The change-point {outside[0]:g} is outside a series of size {size:g}; give both in "
            "the same unit."
        )
    return np.union1d(inner, [0.0, size])
