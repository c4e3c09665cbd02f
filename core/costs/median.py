"""Changes in level, measured so that outliers count little."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.ordering import levels_of
from core.costs.prefix import prefix_table
from core.jit.compiled import typed_kernel
from core.noise import noise_scale
from core.parameters import Options
from core.progress import Progress
from core.series import Series

ABSOLUTE_UNIT = math.sqrt(math.pi / 8)
"""A fitted parameter saves chi-square / (4 f(0)) of absolute deviations, with f the noise's
density. This is 1 / (4 f(0)) for Gaussian noise of unit variance."""
_CACHE_BYTES = 1e7


@typed_kernel(COST_SIGNATURE)
def _median(table: Floats, depths: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = sum of |x - median| = (sum of the upper half) - (sum of the lower), added over features.

    The halves come from a wavelet matrix in O(log n). Its layers split the values by one bit of
    their level after another, the highest first, and move those with a 0 to the front. A row of
    the table holds (count, sum) before each position: a feature's first row of all its values, the
    next ones of each layer's zeros. Its last row holds the values in their final order.
    """
    out[:] = 0
    head = 0
    for depth in depths:
        whole, final = table[head], table[head + int(depth) + 1]
        size = np.uint64(whole[-2])
        for i in range(len(starts)):
            left, right = np.uint64(whole[2 * starts[i]]), np.uint64(whole[2 * end])
            if left == right:
                continue
            m = np.int64(right - left)
            wanted, lower = float(m // 2), 0.0
            for row in range(head + 1, head + int(depth) + 1):
                layer = table[np.uint64(row)]
                zeros_left, zeros_right = layer[left + left], layer[right + right]
                if wanted < zeros_right - zeros_left:
                    left, right = np.uint64(zeros_left), np.uint64(zeros_right)
                else:
                    wanted -= zeros_right - zeros_left
                    lower += layer[right + right + np.uint64(1)] - layer[left + left + np.uint64(1)]
                    left += np.uint64(layer[size + size] - zeros_left)
                    right += np.uint64(layer[size + size] - zeros_right)
            total = whole[2 * end + 1] - whole[2 * starts[i] + 1]
            out[i] += total - 2 * lower - (2 * wanted + m % 2) * final[left]
        head += int(depth) + 2


def _counts_and_sums(chosen: Floats, values: Floats, progress: Progress) -> Floats:
    def terms(points: slice) -> Floats:
        return np.stack([chosen[points], np.where(chosen[points], values[points], 0)])

    return prefix_table(len(values), terms, progress).ravel()


def _fill_layers(rows: Floats, values: Floats, levels: Ints, progress: Progress) -> None:
    for row, bit in zip(rows[:-1], range(len(rows) - 2, -1, -1), strict=True):
        zero = (levels >> bit) & 1 == 0
        row[: 2 * len(values) + 2] = _counts_and_sums(zero, values, progress)
        order = np.concatenate([np.flatnonzero(zero), np.flatnonzero(~zero)])
        values, levels = values[order], levels[order]
    rows[-1, : len(values)] = values


def build(series: Series, options: Options, progress: Progress) -> Cost:
    ordered = [levels_of(series.present(feature), progress) for feature in range(series.width)]
    depths = [max(len(distinct) - 1, 0).bit_length() for distinct, _ in ordered]
    table = np.zeros((sum(depths) + 2 * series.width, 2 * series.size + 2))
    head = 0
    for feature, (distinct, levels) in enumerate(ordered):
        meter = progress.part(feature / series.width, (feature + 1) / series.width)
        centre = distinct[len(distinct) // 2] if len(distinct) else 0.0
        values = series.values[feature] - centre
        table[head] = _counts_and_sums(~np.isnan(values), values, meter)
        rows = table[head + 1 : head + depths[feature] + 2]
        _fill_layers(rows, series.present(feature) - centre, levels, meter)
        head += depths[feature] + 2
    noise = np.mean([noise_scale(series.present(feature)) for feature in range(series.width)])
    return Cost(
        kernel=_median,
        table=table,
        constants=np.array(depths, np.float64),
        size=series.size,
        parameters=series.width,
        work=5 + (4 if table.nbytes < _CACHE_BYTES else 9) * len(table),
        unit=ABSOLUTE_UNIT * float(noise),
        least=0.0,
    )


MEDIAN = CostEntry(
    name="median",
    label="Level, despite outliers",
    help="The signal steps from one level to another and has spikes or heavy-tailed noise: "
    "absolute deviations from the segment's median.",
    group=CostGroup.LEVEL,
    build=build,
    fit=lambda series, options: np.repeat(
        np.median(series.values, axis=1, keepdims=True), series.size, axis=1
    ),
    table_width=lambda size, width, options: width * (2 * size.bit_length() + 5) + 4,
    min_size=5,
    takes_missing=True,
)
