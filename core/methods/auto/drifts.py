"""Finds where a drift begins, and which later changes only trace the same drift.

Both work on the means of blocks, with a row for each channel and no value missing.
"""

from itertools import pairwise

import numpy as np

from core.arrays import Bools, Floats, Ints

MOST_FOR_DRIFTS = 1000
"""Points. Finer blocks are chosen only for abrupt changes."""
_VISIBLE = 0.1
"""The share of its range that a moving channel covers within one segment."""
_ABOVE_NOISE = 12.0
"""The same in deviations of its noise."""
_STIRRING = 6.0
"""The same for a stretch that leads up to such a move."""
_FASTER = 2.0
"""A channel starts to move where it goes so many times as fast as before."""
_GATHERING = 5.0
"""A greater gain in speed than this is an onset of its own."""
_JUMP = 3.0
"""Deviations of the noise by which a jump exceeds the moves around it."""
_SOON = 2
"""Shortest segments."""
_CALM = 0.25
"""The slope before an onset, as a share of that after it."""
_ROUGH = 0.2
"""The residuals' squared moves over their squares: 2 in white noise, 0.2 with a memory of 0.9."""
_GROWTHS = np.geomspace(0.7, 7, 10)
"""How many times an exponential drift grows by the factor e."""
_TINY = 1e-5
"""A share of the variance, below which a misfit is the coarseness of the places and curves."""
_CLEAR = 0.1
"""The share of a straight line's misfit that a bend may leave."""
_FEWEST_POINTS = 30
_UNBROKEN = 3.0
"""A bend may fit worse than two separate lines by this on the scale of -2 log-likelihood."""


def filled(values: Floats) -> Floats:
    """Each row with straight lines across its holes."""
    points, whole = np.arange(values.shape[1]), np.zeros(values.shape)
    for row, own in zip(whole, values, strict=True):
        if (known := ~np.isnan(own)).any():
            row[:] = np.interp(points, points[known], own[known])
    return whole


def aftermath(means: Floats, changes: Ints, leaders: Bools, sure: Bools, min_size: int) -> Bools:
    """The changes at which channels that an earlier change set moving just go on, or settle.

    `leaders` has a row for each change, with the channels that it is mostly due to. A `sure`
    change is a sharp bend between straight lines, and always stays.
    """
    means = means / np.maximum(np.ptp(means, axis=1, keepdims=True), 1e-300)
    noise = np.median(np.abs(np.diff(means, 2)), axis=1) / 1.65
    bounds = np.concatenate([[0], changes, [means.shape[1]]])
    # The blocks beside a change may hold a part of it.
    segments = [
        means[:, a + 1 : b - 1] if b - a > 3 else means[:, a:b] for a, b in pairwise(bounds)
    ]
    ranges, lengths = np.array([np.ptp(each, axis=1) for each in segments]), np.diff(bounds)
    ways = np.array([each[:, -2:].mean(axis=1) - each[:, :2].mean(axis=1) for each in segments])
    moving, speeds = ranges > np.maximum(_VISIBLE, _ABOVE_NOISE * noise), ranges / lengths[:, None]
    for k in range(len(changes))[::-1]:  # A drift that gathers speed is slight at first.
        gathers = (ways[k] * ways[k + 1] > 0) & (speeds[k + 1] < _GATHERING * speeds[k])
        moving[k] |= (np.abs(ways[k]) > _STIRRING * noise) & moving[k + 1] & gathers
    padded = np.pad(means, ((0, 0), (2, 1)), "edge")
    steps = np.abs(padded[:, 3:] - padded[:, :-3])
    traces, under_way = np.zeros(len(changes), np.bool_), np.zeros(len(means), np.bool_)
    for k, change in enumerate(changes):
        under_way &= moving[k]
        usual = steps[:, bounds[k] : max(change - 2, bounds[k] + 1)].max(axis=1)
        later = steps[:, min(change + 3, means.shape[1] - 1)]
        jumps = leaders[k] & (steps[:, change] > np.maximum(usual, later) + _JUMP * noise)
        soon = lengths[k] <= _SOON * min_size
        going_on = under_way & moving[k + 1] & ((ways[k] * ways[k + 1] > 0) | soon)
        related = soon or (under_way & leaders[k]).any()
        traces[k] = going_on.any() and related and not (jumps.any() or sure[k])
        under_way &= traces[k]
        under_way |= moving[k + 1] & ((speeds[k + 1] > _FASTER * speeds[k]) | ~moving[k])
    return traces


def onset(means: Floats, split: int) -> float | None:
    """Where a calm stretch bends into a drift; None if two lines that part at `split` do better.

    The drift may be straight or gather speed. Two separate lines would cut the latter too late.
    """
    size = means.shape[1]
    early = means[:, : max(split // 2, 3)]
    if (np.abs(_rise(early)) > _CALM * np.abs(_rise(means[:, split:]))).any():
        return None
    place, left = _best_bend(means, np.arange(2, split + (size - split) // 4, max(size / 200, 0.5)))
    time = np.arange(size) + 0.5
    line, after = np.column_stack([np.ones(size), time / size]), (time > split)[:, None]
    apart = _squares(_residuals(means, np.hstack([line, line * after])))
    tiny = _TINY * _squares(means - means.mean(axis=1, keepdims=True)) + 1e-300
    excess = size * np.log((_squares(left) + tiny) / (apart + tiny)).sum()
    return place if excess < _UNBROKEN * len(means) and _is_noise(left, tiny) else None


def is_one_drift(values: Floats) -> bool:
    """Whether one feature is calm at first, and then drifts away with nothing else but noise."""
    means, size = values[None], len(values)
    if not _FEWEST_POINTS <= size <= MOST_FOR_DRIFTS:
        return False
    if abs(_rise(means[:, : size // 6])[0]) > _CALM * abs(_rise(means)[0]):
        return False
    place, left = _best_bend(means, np.linspace(0.1, 0.9, 81) * size)
    straight = _squares(_residuals(means, np.column_stack([np.ones(size), np.arange(size)])))
    clear = _squares(left)[0] < _CLEAR * straight[0]
    return bool(clear and place > 0.1 * size and _is_noise(left, _TINY * straight))


def _best_bend(means: Floats, places: Floats) -> tuple[float, Floats]:
    """The place at which a curve that leaves a line fits best, and the residuals of that fit."""
    size = means.shape[1]
    time = np.arange(size) + 0.5
    line = np.column_stack([np.ones(size), time / size])
    since = np.maximum(time - places[:, None], 0) / (size - places[:, None])
    curves = [since, since**2, *(np.expm1(growth * since) for growth in _GROWTHS)]
    bends, left = _residuals(np.vstack(curves), line), _residuals(means, line)
    explained = (bends @ left.T) ** 2 / _squares(bends)[:, None]
    misfits = np.maximum(_squares(left) - explained, _TINY * _squares(left) + 1e-300)
    # A straight drift has one number fewer to choose.
    scores = size * np.log(misfits).sum(axis=1) + _UNBROKEN * (np.arange(len(bends)) >= len(places))
    best = int(scores.argmin())
    kind, place = best // len(places), float(places[best % len(places)])
    rest = _residuals(left, bends[best][:, None])
    if kind > 1:  # Growth from any earlier place fits as well, so it begins where it shows.
        sizes = np.abs(left @ bends[best]) / _squares(bends)[best] / (rest.std(axis=1) + 1e-300)
        place = max(place, float(np.argmax(sizes.max() * curves[kind][best % len(places)] > 1)))
    return place, rest


def _is_noise(residuals: Floats, tiny: Floats) -> bool:
    """A curve that the bend does not follow has no onset that the bend could find."""
    return bool(np.all(_squares(np.diff(residuals)) + tiny >= _ROUGH * _squares(residuals)))


def _rise(means: Floats) -> Floats:
    """The slope of each row's least-squares line."""
    time = np.arange(means.shape[1]) - (means.shape[1] - 1) / 2
    return np.asarray(means @ time / (time @ time))


def _residuals(rows: Floats, design: Floats) -> Floats:
    # BLAS would wake its threads for these thin products, and they would then hold a core.
    basis = np.ascontiguousarray(np.linalg.qr(design)[0].T)
    return np.asarray(rows - np.einsum("ik,kj->ij", np.einsum("ij,kj->ik", rows, basis), basis))


def _squares(rows: Floats) -> Floats:
    return np.asarray(np.sum(rows**2, axis=1))
