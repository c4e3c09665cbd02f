"""Metrics of the segments between change-points. Their time does not depend on the series' size."""

import numpy as np

from core.arrays import Floats
from core.errors import CpdError
from core.evaluation.metrics.inputs import Points, segment_edges


def rand_index(truth: Points, found: Points, size: int) -> float:
    """The share of pairs of samples that both sets put together, or both apart (Rand 1971).

    With A, B and C the sums of squared lengths of the true segments, the found ones and their
    overlaps, it is 1 - (A + B - 2 C) / (n (n - 1)).
    """
    true, estimated, common = _squared_lengths(truth, found, size)
    n = int(size)
    return 1 - (true + estimated - 2 * common) / (n * (n - 1)) if n > 1 else 1.0


def adjusted_rand_index(
    truth: Points, found: Points, size: int, baseline: str = "hubert-arabie"
) -> float:
    """The Rand index rescaled so that chance gives 0 and equal sets 1.

    It is (C - E) / ((A + B) / 2 - E), with A, B and C as in `rand_index`. The expected C is
    E = n + (A - n)(B - n) / (n (n - 1)) for the `baseline` "hubert-arabie", the usual one, and
    E = A B / n^2 for "morey-agresti", which James and Matteson name.
    """
    true, estimated, common = _squared_lengths(truth, found, size)
    n = int(size)
    # E as a fraction of whole numbers, since the terms nearly cancel in a long series.
    if baseline == "hubert-arabie":
        below = n * (n - 1)
        above = n * below + (true - n) * (estimated - n)
    elif baseline == "morey-agresti":
        above, below = true * estimated, n * n
    else:
        raise CpdError(f"The baseline cannot be {baseline!r}; give hubert-arabie or morey-agresti.")
    if true == estimated == common:
        return 1.0
    return 2 * (common * below - above) / ((true + estimated) * below - 2 * above)


def cover(truth: Points, found: Points, size: float) -> float:
    """The mean over samples of how well some found segment covers the sample's true segment.

    It is (1 / n) sum_T |T| max_F |T and F| / |T or F| over true segments T and found segments F.
    `size` is a number of samples, or a duration if the change-points are times.
    """
    true, estimated = segment_edges(truth, size), segment_edges(found, size)
    edges = np.union1d(true, estimated)
    in_true = np.searchsorted(true, edges[:-1], "right") - 1
    in_estimated = np.searchsorted(estimated, edges[:-1], "right") - 1
    overlaps, lengths = np.diff(edges), np.diff(true)
    unions = lengths[in_true] + np.diff(estimated)[in_estimated] - overlaps
    best = np.zeros(len(lengths))
    np.maximum.at(best, in_true, overlaps / unions)
    return float(lengths @ best / size)


def _squared_lengths(truth: Points, found: Points, size: int) -> tuple[int, int, int]:
    true, estimated = segment_edges(truth, size), segment_edges(found, size)
    common = np.union1d(true, estimated)
    if (common != np.round(common)).any():
        raise CpdError("The Rand index counts pairs of samples; give sample indices, not times.")

    def total(edges: Floats) -> int:
        return sum(int(length) ** 2 for length in np.diff(edges).tolist())

    return total(true), total(estimated), total(common)
