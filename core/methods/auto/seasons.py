"""Takes steady cycles out of a feature, one spectral line at a time."""

import math

import numpy as np
from numba import types
from scipy.fft import rfft

from core.arrays import Bools, Floats, median, quantile
from core.jit.compiled import FLOAT, FLOATS, INT, TABLE, typed_kernel
from core.methods.auto.outliers import running_median
from core.parallel import out_of_turn

_FEWEST_POINTS = 40
_FEWEST_CYCLES = 4
"""Slower waves cannot be told from changes."""
_MOST_LINES = 8
_PADDING = 8
"""The spectrum is this much finer than its resolution, so a line's frequency is known well."""
_WORTHWHILE = 0.25
"""A share of the moves' variance."""
_WORTH_A_TURN = 1000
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
        waves, slopes = np.empty((4, len(values))), np.empty((4, len(moves)))
        _fill_waves(frequency, known, waves, slopes)
        weights = np.linalg.lstsq(slopes @ slopes.T, slopes @ moves, rcond=1e-12)[0]
        left = moves - weights @ slopes
        # A rhythm that starts or stops is a change, and subtracting half of it would hide that.
        if not _is_calmer_throughout(left[known], moves[known]):
            break
        moves, cycles, lines = left, cycles + weights @ waves, lines + 1
    matters = max(at_first - moves.var(), cycles.var()) > _WORTHWHILE * at_first
    return (cycles, lines) if matters else None


@typed_kernel(types.void(FLOAT, types.boolean[::1], TABLE, TABLE))
def _fill_waves(frequency: float, known: Bools, waves: Floats, slopes: Floats) -> None:
    """A cosine and a sine; the same growing, as cycles do with a level; and their known moves."""
    for i in range(len(known) + 1):
        phase, growth = 2 * math.pi * frequency * i, 2 * i / len(known) - 1
        cosine, sine = math.cos(phase), math.sin(phase)
        for row, value in enumerate((cosine, sine, cosine * growth, sine * growth)):
            waves[row, i] = value
            if i:
                slopes[row, i - 1] = (value - waves[row, i - 1]) * known[i - 1]


@typed_kernel(types.boolean(FLOATS, FLOATS))
def _is_calmer_throughout(after: Floats, before: Floats) -> bool:
    """Whether the variance has fallen in each third."""
    start = 0
    for third in range(3):
        stop = start + (len(after) + 2 - third) // 3
        if after[start:stop].var() >= before[start:stop].var():
            return False
        start = stop
    return True


def _clearest_line(moves: Floats) -> float | None:
    """In cycles per point."""
    length = _PADDING * (len(moves) + 1)
    centred = moves - moves.mean()
    with out_of_turn(len(moves) > _WORTH_A_TURN):
        spectrum = rfft(centred, length)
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
