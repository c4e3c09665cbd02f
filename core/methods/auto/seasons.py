"""Takes steady cycles out of a feature, one spectral line at a time."""

import numpy as np
from scipy.fft import rfft

from core.arrays import Floats, median, quantile
from core.jit.compiled import FLOATS, INT, typed_kernel
from core.methods.auto.outliers import running_median

_FEWEST_POINTS = 40
_FEWEST_CYCLES = 4
"""Slower waves cannot be told from changes."""
_MOST_LINES = 8
_PADDING = 8
"""The spectrum is this much finer than its resolution, so a line's frequency is known well."""
_WORTHWHILE = 0.25
"""A share of the moves' variance."""
_NEIGHBOURS = 10
_PROMINENT = 20.0
"""Times the median power of the neighbours. Noise gets there about once in 100,000 frequencies."""


def cycles_in(values: Floats) -> tuple[Floats, int] | None:
    """What to subtract and its number of lines, if any. `values` may have NaN.

    The lines are fitted to the moves, which trends and steps hardly disturb.
    """
    moves = np.diff(values)
    known = ~np.isnan(moves)
    if np.count_nonzero(known) < _FEWEST_POINTS:
        return None
    moves = np.where(known, moves - median(moves[known]), 0)
    limit = 3 * quantile(np.abs(moves[known]), 0.9)
    moves = np.clip(moves, -limit, limit)
    cycles, at_first = np.zeros(len(values)), moves.var()
    lines = 0
    while lines < _MOST_LINES:
        if (frequency := _clearest_line(moves)) is None:
            break
        phases = 2 * np.pi * frequency * np.arange(len(values))
        waves = np.array([np.cos(phases), np.sin(phases)])
        # Cycles tend to grow with a growing level.
        waves = np.vstack([waves, waves * np.linspace(-1, 1, len(values))])
        slopes = np.diff(waves) * known
        weights = np.linalg.lstsq(slopes @ slopes.T, slopes @ moves, rcond=1e-12)[0]
        left = moves - weights @ slopes
        # A rhythm that starts or stops is a change, and subtracting half of it would hide that.
        thirds = zip(np.array_split(left[known], 3), np.array_split(moves[known], 3), strict=True)
        if any(after.var() >= before.var() for after, before in thirds):
            break
        moves, cycles, lines = left, cycles + weights @ waves, lines + 1
    matters = max(at_first - moves.var(), cycles.var()) > _WORTHWHILE * at_first
    return (cycles, lines) if matters else None


def _clearest_line(moves: Floats) -> float | None:
    """In cycles per point."""
    length = _PADDING * (len(moves) + 1)
    spectrum = rfft(moves - moves.mean(), length)
    power = spectrum.real**2 + spectrum.imag**2
    background = running_median(power[::_PADDING], _NEIGHBOURS) + 1e-12 * power.max() + 1e-300
    if (peak := _most_prominent(power, background)) < 0:
        return None
    before, top, after = power[[peak - 1, peak, peak + 1 if peak + 1 < len(power) else peak - 1]]
    # The top of the parabola through the peak and its neighbours.
    return float(peak + (after - before) / (2 * (2 * top - before - after) or 1)) / length


@typed_kernel(INT(FLOATS, FLOATS))
def _most_prominent(power: Floats, background: Floats) -> int:
    """The peak that stands highest above its background; -1 if none is prominent."""
    best, highest = -1, _PROMINENT
    for place in range(_PADDING * _FEWEST_CYCLES, len(power)):
        prominence = power[place] / background[place // _PADDING]
        if prominence > highest:
            following = power[place + 1 if place + 1 < len(power) else 0]
            if power[place] >= max(power[place - 1], following):
                best, highest = place, prominence
    return best
