"""Names for the array types used throughout."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


def dot(first: Floats, second: Floats) -> np.float64:
    """The inner product. BLAS would wake its threads for it, which takes longer than the sum."""
    return np.float64(np.einsum("i,i", first, second))


def median(values: Floats | Ints) -> float:
    """Of values without NaN. numpy sorts several times as fast as it finds a median."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def quantile(values: Floats, share: float) -> float:
    """As `np.quantile` of values without NaN, and likewise quicker."""
    ordered, place = np.sort(values), share * (len(values) - 1)
    low, high = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    part = place % 1
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)


def running_totals(values: NDArray[Any]) -> Floats:
    """Along the last axis, the sum of the first 0, 1, ... and of all the values."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return totals


def stable_order(values: Floats) -> Ints:
    """As `np.argsort(values, kind="stable")`, through two of numpy's quicker sorts."""
    order = np.argsort(values)
    ordered = values[order]
    rises = (ordered[1:] != ordered[:-1]) & ~np.isnan(ordered[:-1])
    ranks = np.concatenate([[0], np.cumsum(rises)])[: len(values)]
    return np.asarray(np.sort(ranks * len(values) + order) % max(len(values), 1))
