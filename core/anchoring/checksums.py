"""Checksums of short windows of samples, by which a place in a recording is known again."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.progress import Progress
from core.recording.model import Channel

WINDOW = 16
UNKNOWN = 0
"""The checksum of what was not read or holds no value. Every other checksum is odd."""
SUMS = np.dtype([("sample", "<u4"), ("window", "<u4"), ("slopes", "<u4"), ("variety", "u1")])
"""The sums of one channel at one place. `slopes` has a bit for each rise and fall in the window,
and `variety` is roughly how many bits it would take to guess the window."""
Words = NDArray[np.uint32]
Sums = NDArray[np.void]

_FACTORS = tuple(np.uint32(each) for each in (0x2545F491, 0x6C8E9CF5, 0x3B9ACA07, 0x5851F42D))
_NEAR = 1 << 12
"""Windows this close are read together."""
_PIECE = 1 << 18


def sample_sums(values: Floats) -> Words:
    """In single precision, so that writing a number with 15 digits or with 17 is all the same."""
    with np.errstate(over="ignore", invalid="ignore"):
        single = values.astype(np.float32) + np.float32(0)
    words = single.view(np.uint32) + np.uint32(1)
    for factor in _FACTORS[:2]:
        words = (words ^ (words >> np.uint32(15))) * factor
    words = (words ^ (words >> np.uint32(15))) | np.uint32(1)
    return np.where(np.isnan(single), np.uint32(UNKNOWN), words)


def window_sums(samples: Words) -> Words:
    """One for every run of `WINDOW` sample sums along the last axis."""
    sums = samples
    for power, factor in enumerate(_FACTORS):
        width = 1 << power
        sums = (sums ^ (sums >> np.uint32(13)))[..., :-width] * factor + sums[..., width:]
    return np.where(sums == 0, np.uint32(UNKNOWN), sums | np.uint32(1))


def read_sums(channels: Sequence[Channel], indices: Ints, leads: Ints, progress: Progress) -> Sums:
    """Shaped (places, channels). Each window starts `leads` samples before its sample."""
    sums = np.zeros((len(indices), len(channels)), SUMS)
    if not len(indices):
        return sums
    firsts = indices - leads
    for column, windows in enumerate(_windows(channels, firsts, progress)):
        words, own = sample_sums(windows), sums[:, column]
        own["sample"] = words[np.arange(len(words)), leads]
        whole = (firsts >= 0) & (firsts + WINDOW <= channels[column].size)
        rises, falls = windows[:, 1:] > windows[:, :-1], windows[:, 1:] < windows[:, :-1]
        bits = 1 << np.arange(WINDOW - 1)
        distinct = 1 + np.count_nonzero(np.diff(np.sort(words)), axis=1)
        changes = np.count_nonzero(words[:, 1:] != words[:, :-1], axis=1)
        own["window"] = window_sums(words)[:, 0] * whole
        own["slopes"] = (rises @ bits + (falls @ bits << WINDOW)) * whole
        own["variety"] = np.round(changes * np.log2(distinct))
    return sums


def _windows(channels: Sequence[Channel], firsts: Ints, progress: Progress) -> Floats:
    """Shaped (channels, places, `WINDOW`), with NaN where a window reaches past either end."""
    windows = np.empty((len(channels), len(firsts), WINDOW))
    order = np.argsort(firsts)
    apart = (np.diff(firsts[order]) > _NEAR) | (np.diff(firsts[order] // _PIECE) > 0)
    for rows in np.split(order, np.flatnonzero(apart) + 1):
        start, stop = int(firsts[rows[0]]), int(firsts[rows[-1]]) + WINDOW
        # One place at a time, since a file's compressed block often holds every channel.
        for channel, own in zip(channels, windows, strict=True):
            progress.check()
            span, read = np.full(stop - start, np.nan), channel.read(start, stop)
            span[max(-start, 0) :][: len(read)] = read
            own[rows] = span[(firsts[rows] - start)[:, None] + np.arange(WINDOW)]
    return windows


def sole_places(channels: Sequence[Channel], wanted: Words, windows: bool, meter: Progress) -> Ints:
    """Where each checksum occurs, or -1 unless it occurs exactly once.

    `wanted` is shaped (places, channels), and all the channels must agree. They are the checksums
    of `windows`, which are found by their first samples, or else of single samples.
    """
    keys, back = np.unique(_joined(wanted.T), return_inverse=True)
    counts, places = np.zeros(len(keys), np.int64), np.full(len(keys), -1)
    # Few of a recording's checksums get past the sieve, which spares searching for the rest.
    sieve = np.zeros(1 << 20, bool)
    sieve[keys >> np.uint32(12)] = True
    size, more = channels[0].size, (WINDOW - 1) * windows
    for start in range(0, size - more, _PIECE):
        meter.report(start / size)
        pieces = [sample_sums(each.read(start, start + _PIECE + more)) for each in channels]
        sums = _joined([*map(window_sums, pieces)] if windows else pieces)
        likely = np.flatnonzero(sieve[sums >> np.uint32(12)])
        slots = np.minimum(np.searchsorted(keys, sums[likely]), len(keys) - 1)
        hit = keys[slots] == sums[likely]
        counts += np.bincount(slots[hit], minlength=len(keys))
        places[slots[hit]] = start + likely[hit]
    return np.where((counts == 1) & (keys != UNKNOWN), places, -1)[back]


def _joined(columns: Sequence[Words] | Words) -> Words:
    joined: Words = columns[0]
    for column in columns[1:]:
        joined = joined * _FACTORS[0] + column
    return joined
