"""A level or a line that outliers cannot pull away, for the robust costs."""

import math

import numpy as np

from core.arrays import Floats
from core.costs.prefix import centred
from core.jit.compiled import kernel
from core.noise import noise_scale
from core.parameters import Kind, Parameter
from core.progress import Progress
from core.series import Series

CLIP = 2.0
"""In standard deviations. Up to a fifth of a segment may then be outliers."""
_INSIDE = math.erf(CLIP / math.sqrt(2))
CLIPPED_VARIANCE = (
    _INSIDE - CLIP * math.sqrt(2 / math.pi) * math.exp(-(CLIP**2) / 2) + CLIP**2 * (1 - _INSIDE)
)
"""What clipping leaves of a Gaussian's variance."""
_TOLERANCE = 1e-6
_MOST_ROUNDS = 100

ROBUST = Parameter(
    "robust",
    "Ignore outliers",
    Kind.SWITCH,
    "Residuals count as at most two standard deviations (Huber). Slower on long series.",
    default=False,
)


@kernel(_nrt=False, fastmath=True)
def huber_line(
    t: Floats, x: Floats, present: Floats, noise: float, sloped: bool
) -> tuple[float, float, float, float, float]:
    """Returns m, the level at t[0], the slope, the limit on residuals and their variance.

    This is Huber's (1964) proposal 2: with residuals r clipped at CLIP s, sum r = sum r t = 0 and
    s^2 = sum r^2 / (m CLIPPED_VARIANCE). The scale s that clips is never below `noise`, or else a
    stuck stretch would pass its live neighbours off as outliers.
    """
    m = centre = level = stt = stx = sxx = 0.0
    for i in range(len(x)):
        m += present[i]
        centre += present[i] * (t[i] - t[0])
        level += present[i] * x[i]
    if m == 0:
        return 0.0, 0.0, 0.0, 0.0, 0.0
    centre, level = t[0] + centre / m, level / m
    for i in range(len(x)):
        u, r = present[i] * (t[i] - centre), present[i] * (x[i] - level)
        stt += u * u
        stx += u * r
        sxx += r * r
    per_stt = 1 / stt if sloped and m > 1 and stt > 0 else 0.0
    slope, full = stx * per_stt, m * CLIPPED_VARIANCE
    scale = math.sqrt(max((sxx - slope * stx) / full, noise * noise))
    variance = 0.0
    for _ in range(_MOST_ROUNDS):
        limit = CLIP * scale
        pull = turn = squares = outside = 0.0
        for i in range(len(x)):
            u = t[i] - centre
            r = present[i] * (x[i] - level - slope * u)
            clipped = min(max(r, -limit), limit)
            pull += clipped
            turn += clipped * u
            squares += clipped * clipped
            outside += np.float64(abs(r) > limit)
        level, slope = level + pull / m, slope + turn * per_stt
        variance, inside = squares / full, squares - outside * limit * limit
        # Newton's step for the scale, which is exact once the outliers are known.
        left = full - outside * CLIP**2
        better = math.sqrt(max(inside / left if left > 0 else variance, noise * noise))
        moved = (better - scale) ** 2 + (pull * pull / m + turn * turn * per_stt) / m
        scale = better
        if moved <= (_TOLERANCE * scale) ** 2:
            break
    return m, level + slope * (t[0] - centre), slope, CLIP * scale, variance


def point_table(series: Series, progress: Progress) -> Floats:
    """A row of times; then for each feature its values, 0 where missing, and which are present."""
    table = np.empty((1 + 2 * series.width, series.size))
    table[0] = series.times - series.times[0]
    values = centred(series, progress)(slice(None))
    table[1::2], table[2::2] = np.nan_to_num(values, copy=True), ~np.isnan(values)
    return table


def noise_scales(series: Series) -> Floats:
    return np.array([noise_scale(series.present(feature)) for feature in range(series.width)])


def huber_work(series: Series) -> float:
    """The nanoseconds to fit one segment of a third of the series."""
    return series.width * (150 + 1.5 * series.size)


def fit_huber(series: Series, sloped: bool) -> tuple[Floats, Floats]:
    """The fitted values, and each feature's residual variance."""
    table = point_table(series, Progress())
    fitted, variances = np.empty_like(series.values), np.empty(series.width)
    for row, noise in enumerate(noise_scales(series)):
        rows = table[0], table[1 + 2 * row], table[2 + 2 * row]
        _, level, slope, _, variances[row] = huber_line(*rows, noise, sloped)
        fitted[row] = series.values[row].mean() + (level + slope * table[0])
    return fitted, variances
