"""What differs most between the two sides of a change, in one channel or between two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from core.arrays import Floats
from core.detection.explaining import contrasts
from core.detection.explaining.contrasts import CLEAR
from core.detection.explaining.sides import Sides

_FEWEST_FOR_SLOPE = 3
_FEWEST_FOR_SPREAD = 5
_FEWEST_FOR_WAVES = 16
_SLOPED = 8.0
"""The score that two slopes must add to two levels; chance gives 2 on average."""
_MOSTLY_LEVEL = 0.9
"""A share of what two lines explain. Two levels explain 0.75 of a straight ramp."""
_HANDICAP = 0.7
"""Lowers the score of kinds that are the best of several tries, and so are harder to see."""
_WAVES = 10.0
"""The score that the best of a dozen textures seldom reaches by chance."""
_OTHER_SPREAD = 1.1
"""Below this ratio of deviations, a change in the size of residuals is one of waveform."""
_NO_SPREAD = 1e-9


class ChangeKind(Enum):
    """The property of a signal that differs between the two sides of a change."""

    LEVEL = auto()
    DRIFT = auto()
    SLOPE = auto()
    SPREAD = auto()
    WAVES = auto()
    CORRELATION = auto()


@dataclass(frozen=True, eq=False)
class Finding:
    """One difference between the two sides of a change, with a score for how clear it is."""

    kind: ChangeKind
    score: float
    before: float
    after: float
    """In the channel's unit; for a slope, a second."""
    sides: Sides
    traced: Floats
    """The series in whose level, or line, the change shows."""
    noise: float
    standard: Floats
    """Each side's residuals, in its own standard deviations."""
    sloped: bool = False
    blur: int = 0
    partner: str = ""

    def plausible(self) -> tuple[int, int]:
        """The first and last of the samples read that may begin the new segment."""
        times = self.sides.times
        first, last = contrasts.plausible(times - times[0], self.traced, self.sloped, self.noise)
        return max(first - self.blur, 1), min(last + self.blur, len(times) - 1)


def in_channel(sides: Sides, moment: float) -> Finding:
    """The most telling kind of change. Both sides have values."""
    best, residuals, scale = _in_course(sides, moment)
    if sides.shorter < _FEWEST_FOR_SPREAD:
        return best
    split, standard = sides.split, best.standard
    spreads = []
    for side in (slice(split), slice(split, None)):
        part = residuals[side]
        spread = math.sqrt(part @ part / (len(part) - 1))
        spreads.append(spread * scale if spread > _NO_SPREAD else 0.0)
        standard[side] = part / spread if spread > _NO_SPREAD else 0
    plain_step = best.kind is ChangeKind.LEVEL and abs(best.after - best.before) > 2 * max(spreads)
    if plain_step and best.score > CLEAR:
        return best

    def rival(kind: ChangeKind, traced: Floats, weight: float, blur: int) -> Finding:
        score, noise = contrasts.shift(traced, split)
        if weight * score <= max(best.score, _WAVES if kind is ChangeKind.WAVES else 0):
            return best
        before, after = spreads
        return Finding(
            kind, weight * score, before, after, sides, traced, noise, standard, blur=blur
        )

    if max(spreads) > _OTHER_SPREAD * min(spreads):
        best = rival(ChangeKind.SPREAD, np.abs(residuals), 1, 0)
    if sides.shorter >= _FEWEST_FOR_WAVES and all(spreads):
        for which, blur in contrasts.textures(sides.shorter):
            best = rival(ChangeKind.WAVES, contrasts.texture(standard, which), _HANDICAP, blur)
    return best


def _in_course(sides: Sides, moment: float) -> tuple[Finding, Floats, float]:
    """A change of level or slope; and the residuals, with the value that 1 stands for in them."""
    split, size = sides.split, len(sides.values)
    origin = float(sides.values[split])
    values, times = sides.values - origin, sides.times - moment
    scale = float(np.abs(values).max()) or 1.0
    values /= scale
    flat, tilted = np.empty(size), np.empty(size)
    mean, _, _, _, error = contrasts.fit_side(times, values, 0, split, False, flat)
    later_mean, _, _, _, later_error = contrasts.fit_side(times, values, split, size, False, flat)
    by_levels = (later_mean - mean) ** 2 * split * (size - split) / size
    noise = contrasts.noise_of(flat, 0, size)
    score = by_levels / noise
    if sides.shorter >= _FEWEST_FOR_SPREAD:
        score, noise = contrasts.shift(values, split)
    means = origin + scale * mean, origin + scale * later_mean
    level = Finding(ChangeKind.LEVEL, score, *means, sides, values, noise, np.zeros(size))
    if sides.shorter < _FEWEST_FOR_SLOPE:
        return level, flat, scale

    _, middle, spread, slope, rest = contrasts.fit_side(times, values, 0, split, True, tilted)
    _, later_middle, later_spread, later_slope, later_rest = contrasts.fit_side(
        times, values, split, size, True, tilted
    )
    noise = max(contrasts.noise_of(tilted, 0, split), contrasts.noise_of(tilted, split, size))
    by_slopes = error + later_error - rest - later_rest
    if by_slopes < _SLOPED * noise or not (spread and later_spread):
        return level, flat, scale
    lines = replace(level, sloped=True, noise=noise)
    if by_levels > _MOSTLY_LEVEL * (by_levels + by_slopes):
        return replace(lines, score=by_levels / noise), tilted, scale

    # What two lines save over one is shared between the jump and the turn.
    ends = mean - slope * middle, later_mean - later_slope * later_middle
    leverage = 1 / split + middle**2 / spread + 1 / (size - split) + later_middle**2 / later_spread
    by_jump = (ends[1] - ends[0]) ** 2 / leverage
    by_turn = (later_slope - slope) ** 2 / (1 / spread + 1 / later_spread)
    one_line = contrasts.fit_side(times, values, 0, size, True, flat)[4]
    score = (one_line - rest - later_rest) / noise
    if score < _SLOPED:
        found = replace(lines, kind=ChangeKind.DRIFT, score=_SLOPED)
    elif by_jump > by_turn:
        # A line through a curve can end at a value that the channel never had.
        before, after = (
            origin + scale * min(max(end, float(part.min())), float(part.max()))
            for end, part in zip(ends, (values[:split], values[split:]), strict=True)
        )
        found = replace(lines, score=score, before=before, after=after)
    else:
        before, after = (
            scale * each if each**2 * weight > 4 * noise else 0.0
            for each, weight in ((slope, spread), (later_slope, later_spread))
        )
        found = replace(lines, kind=ChangeKind.SLOPE, score=score, before=before, after=after)
    return found, tilted, scale


def between_channels(findings: Sequence[Finding]) -> Finding | None:
    """The finding for the pair whose correlation differs most, of those sampled together."""
    groups: dict[int, list[Finding]] = {}
    for each in findings:
        groups.setdefault(id(each.sides.channel.time), []).append(each)
    pairs = [pair for group in groups.values() if len(group) > 1 and (pair := _best_pair(group))]
    return max(pairs, key=lambda pair: pair.score, default=None)


def _best_pair(group: list[Finding]) -> Finding | None:
    sides = max((each.sides for each in group), key=lambda each: len(each.times))
    if sides.shorter < _FEWEST_FOR_WAVES:
        return None
    table = np.array([_on_times(each, sides.times) for each in group])
    before, after = _correlations(table[:, : sides.split]), _correlations(table[:, sides.split :])
    apart = np.abs(np.arctanh(0.999 * before) - np.arctanh(0.999 * after))
    apart = np.triu(np.nan_to_num(apart), 1)
    first, second = pair = divmod(int(apart.argmax()), len(group))
    if not apart[pair]:
        return None
    both = ~np.isnan(table[first] + table[second])
    one, other = table[first, both], table[second, both]
    split = int(both[: sides.split].sum())
    shared = Sides(group[first].sides.channel, sides.times[both], one, split, sides.whole)
    tries = [np.abs(one - other), np.abs(one + other), np.abs(one + other) - np.abs(one - other)]
    (score, noise), traced = max(
        ((contrasts.shift(each, split), each) for each in tries), key=lambda tried: tried[0][0]
    )
    values = float(before[pair]), float(after[pair])
    partner = group[second].sides.channel.name
    kind, score = ChangeKind.CORRELATION, _HANDICAP * score
    return Finding(kind, score, *values, shared, traced, noise, one, partner=partner)


def _on_times(finding: Finding, times: Floats) -> Floats:
    own = finding.sides.times
    if np.array_equal(own, times):
        return finding.standard
    nearest = np.minimum(own.searchsorted(times), len(own) - 1)
    return np.where(own[nearest] == times, finding.standard[nearest], np.nan)


def _correlations(table: Floats) -> Floats:
    """The correlations of centred rows, over the columns that each two share; NaN if few."""
    present, filled = 1.0 - np.isnan(table), np.nan_to_num(table)
    squares = filled**2 @ present.T
    scale = np.sqrt(squares * squares.T)
    usable = (scale > 0) & (present @ present.T >= _FEWEST_FOR_WAVES)
    return np.asarray(filled @ filled.T / np.where(usable, scale, np.nan))
