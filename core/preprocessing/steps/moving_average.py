"""The centred moving average (Sigmundsdóttir 2012, section 2.2).

An even window takes half of the sample at each end, so that it is centred too.
"""

import numpy as np

from core.arrays import Floats, Ints
from core.jit.compiled import kernel
from core.parameters import Kind, Options, Parameter, length_in_samples
from core.preprocessing.base import FILTERS, StepEntry, one_by_one, require_window
from core.preprocessing.feature import Feature
from core.preprocessing.times import run_edges


def _smoothed(feature: Feature, options: Options) -> Feature:
    length = length_in_samples(options["window"], feature.time.period)
    require_window(feature, length, feature.size)
    half = length // 2

    def compute(start: int, stop: int) -> Floats:
        first, last = max(start - half, 0), min(stop + half, feature.size)
        values, edges = feature.padded(first, last), run_edges(feature.time, first, last)
        if (present := ~np.isnan(values)).any():
            # Sums about a usual value keep a constant exactly constant.
            usual = np.median(values[present][:: 1 + len(values) // 256])
            sums, counts = np.zeros((2, len(values)))
            for before in {half, length - 1 - half}:
                _add_sums(np.where(present, values - usual, 0), edges, before, length, sums)
                _add_sums(present.astype(np.float64), edges, before, length, counts)
            values = usual + sums / np.where(present, counts, np.nan)
        return values[start - first : stop - first]

    return feature.mapped("smoothed", compute, half)


@kernel()
def _add_sums(values: Floats, edges: Ints, before: int, length: int, sums: Floats) -> None:
    """Add to each sample the sum of the window that starts `before` it, cut short at the edges.

    A window is the tail of one block of `length` samples and the head of the next. Unlike a running
    sum, that subtracts nothing, so one huge value spoils only the windows that hold it.
    """
    heads, tails = np.empty(len(values)), np.empty(len(values))
    for run in range(len(edges) - 1):
        first, stop = edges[run], edges[run + 1]
        for block in range(first, stop, length):
            end, head, tail = min(block + length, stop), 0.0, 0.0
            for i in range(end - block):
                head, tail = head + values[block + i], tail + values[end - 1 - i]
                heads[block + i], tails[end - 1 - i] = head, tail
        next_block = first + length
        for i in range(first, stop):
            left, right = max(i - before, first), min(i - before + length, stop) - 1
            if left == next_block:
                next_block += length
            if left == next_block - length:
                sums[i] += heads[right]
            else:
                sums[i] += tails[left] + (heads[right] if right >= next_block else 0.0)


MOVING_AVERAGE = StepEntry(
    name="moving-average",
    label="Moving average",
    help="Smooths each value with those on both sides of it.",
    group=FILTERS,
    parameters=(
        Parameter("window", "Window", Kind.LENGTH, "The stretch that is averaged.", default=5),
    ),
    apply=one_by_one(_smoothed),
    smooths=True,
)
