"""Metrics of the change-points themselves (Serre 2019, section 4.1.1), in samples or seconds."""

import math

import numpy as np

from core.arrays import Floats
from core.evaluation.metrics.inputs import Points, checked_margin, positions


def annotation_error(truth: Points, found: Points) -> int:
    """The difference between the two numbers of changes, without its sign."""
    return abs(len(positions(truth)) - len(positions(found)))


def matches(truth: Points, found: Points, margin: float) -> list[tuple[float, float]]:
    """As many (true, found) pairs at most `margin` apart as there can be, each point in one.

    Serre counts a true change as detected if any estimate is closer than R, and asks for R under
    half the shortest segment. For indices that is `margin` = R - 1. Pairing one to one gives the
    same count there, and keeps the precision at most 1 with a wider margin too.
    """
    margin = checked_margin(margin)
    true, estimated = positions(truth).tolist(), positions(found).tolist()
    earliest = []
    i = j = 0
    while i < len(true) and j < len(estimated):
        if abs(true[i] - estimated[j]) <= margin:
            earliest.append((i, j))
            i, j = i + 1, j + 1
        elif true[i] < estimated[j]:
            i += 1
        else:
            j += 1

    # The earliest partners give the most pairs; a later one that is still free may be closer.
    pairs = []
    taken_true, taken_found = len(true), len(estimated)
    for i, j in reversed(earliest):
        while True:
            distance = abs(true[i] - estimated[j])
            if j + 1 < taken_found and abs(true[i] - estimated[j + 1]) < distance:
                j += 1
            elif i + 1 < taken_true and abs(true[i + 1] - estimated[j]) < distance:
                i += 1
            else:
                break
        pairs.append((true[i], estimated[j]))
        taken_true, taken_found = i, j
    return pairs[::-1]


def precision(truth: Points, found: Points, margin: float) -> float:
    """The share of the found changes that match a true one; 1 if nothing is found."""
    estimated = positions(found)
    hits = len(matches(truth, estimated, margin))
    return hits / len(estimated) if len(estimated) else 1.0


def recall(truth: Points, found: Points, margin: float) -> float:
    """The share of the true changes that match a found one; 1 if there are none."""
    return precision(found, truth, margin)


def f1(truth: Points, found: Points, margin: float) -> float:
    """The harmonic mean of precision and recall; 1 if both sets are empty, 0 if one is."""
    true, estimated = positions(truth), positions(found)
    hits, total = len(matches(true, estimated, margin)), len(true) + len(estimated)
    return 2 * hits / total if total else 1.0


def hausdorff(truth: Points, found: Points) -> float:
    """The longest way from a change of either set to the nearest of the other.

    0 if both sets are empty, infinite if one is.
    """
    true, estimated = positions(truth), positions(found)
    distances = np.append(_to_nearest(true, estimated), _to_nearest(estimated, true))
    return float(distances.max(initial=0))


def mean_distance(truth: Points, found: Points) -> float:
    """The mean way from a true change to the nearest found one.

    0 if there are no true changes; otherwise infinite if nothing is found.
    """
    distances = _to_nearest(positions(truth), positions(found))
    return float(distances.mean()) if len(distances) else 0.0


def _to_nearest(points: Floats, others: Floats) -> Floats:
    fenced = np.concatenate([[-math.inf], others, [math.inf]])
    after = np.searchsorted(fenced, points)
    return np.asarray(np.minimum(points - fenced[after - 1], fenced[after] - points))
