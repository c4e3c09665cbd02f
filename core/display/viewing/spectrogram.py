"""The power of one channel by time and frequency, for the span in view."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.preprocessing.feature import Feature
from core.progress import Progress
from core.recording.model import Channel

MOST_SAMPLES = 1 << 26
"""Through the transforms for one picture. A day at 256 Hz fits; of more, windows are spaced out."""
_WINDOWS_IN_VIEW = 20
_FEWEST_BINS, _MOST_BINS = 16, 128
_LONGEST_WINDOW = 1 << 16
_BATCH = 1 << 17
_MOST_MISSING = 0.1
_MOST_DECIBELS = 55
"""A filter's stop band would otherwise take most of the colours."""


class Spectrogram(NamedTuple):
    """A channel's power by frequency and time, from `start` to `stop` seconds."""

    start: float
    stop: float
    step: float
    """Hz from one row to the next. The first row is 0 Hz."""
    decibels: Singles
    """The density (unit² / Hz) in dB, a column for each equal share of the span; NaN if unknown."""
    window: float
    """Seconds."""
    sampled: bool
    """Whether stretches between the windows were passed over."""

    @property
    def levels(self) -> tuple[float, float]:
        """The range worth colouring."""
        known = self.decibels[1:][np.isfinite(self.decibels[1:])]
        if not len(known):
            return 0.0, 1.0
        low, high = np.percentile(known[:: 1 + len(known) // 20_000], [5, 99.8])
        return float(min(max(low, high - _MOST_DECIBELS), high - 10)), float(high)


def window_length(samples: int, top: float) -> int:
    """A power of two, for a view of so many samples up to `top` cycles a sample."""
    wanted = np.clip(samples / _WINDOWS_IN_VIEW, _FEWEST_BINS / top, _MOST_BINS / top)
    return min(1 << round(float(np.log2(wanted))), _LONGEST_WINDOW)


def spectrogram(
    channel: Channel, start: float, stop: float, columns: int, top: float, progress: Progress
) -> Spectrogram:
    """Each column is Welch's mean over Hann windows centred in it, up to `top` Hz.

    No window crosses a gap. Samples are taken as evenly spaced.
    """
    time, rate = channel.time, 1 / channel.time.period
    borders = np.linspace(start, stop, columns + 1)
    edges = time.index_from(borders)
    runs = np.concatenate([[0], time.gap_ends, [time.size]])
    longest = max(int(np.diff(runs).max()), 2)
    length = window_length(int(edges[-1] - edges[0]), top / rate)
    length = min(length, 1 << longest.bit_length() - 1)
    counts = np.maximum(-(-np.diff(edges) // (length // 2)), 1)
    most = max(MOST_SAMPLES // length // columns, 1)
    sampled = bool((np.diff(edges) > most * length).any())
    counts = np.minimum(counts, most)
    # A column without a sample of its own lies either between two samples or in a gap.
    counts[(np.diff(edges) == 0) & np.isin(edges[:-1], runs)] = 0

    owners = np.repeat(np.arange(columns), counts)
    turn = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
    centres = edges[owners] + (np.diff(edges)[owners] * (turn + 0.5) // counts[owners]).astype(int)
    run = np.searchsorted(runs, centres, "right") - 1
    firsts = np.clip(centres - length // 2, runs[run], runs[run + 1] - length)
    fits = firsts >= runs[run]
    rows = min(int(np.ceil(top / rate * length)), length // 2) + 1
    power = _mean_power(channel, firsts[fits], owners[fits], length, (columns, rows), progress)
    decibels = 10 * np.log10(np.maximum(power.T / rate, 1e-300))
    return Spectrogram(start, stop, rate / length, decibels.astype("f4"), length / rate, sampled)


def _mean_power(
    channel: Channel,
    firsts: Ints,
    owners: Ints,
    length: int,
    shape: tuple[int, int],
    progress: Progress,
) -> Floats:
    """One-sided, for each cycle a sample. `firsts` and `owners` never decrease."""
    feature, taper = Feature.of(channel), np.hanning(length + 1)[:-1]
    total, count = np.zeros(shape), np.zeros((shape[0], 1))
    at = 0
    while at < len(firsts):
        progress.report(at / len(firsts))
        end = min(int(np.searchsorted(firsts, firsts[at] + _BATCH)), at + 4 * _BATCH // length)
        values = feature.padded(int(firsts[at]), int(firsts[end - 1]) + length)
        windows = np.lib.stride_tricks.sliding_window_view(values, length)
        windows, own = windows[firsts[at:end] - firsts[at]], owners[at:end]
        if (missing := np.isnan(windows)).any():
            usable = missing.mean(axis=1) <= _MOST_MISSING
            windows, own = windows[usable], own[usable]
            windows = np.nan_to_num(windows - np.nanmean(windows, axis=1, keepdims=True))
        windows -= windows.mean(axis=1, keepdims=True)
        spectra = np.fft.rfft(windows * taper)[:, : shape[1]]
        if len(own):
            which, starts, sizes = np.unique(own, return_index=True, return_counts=True)
            total[which] += np.add.reduceat(spectra.real**2 + spectra.imag**2, starts)
            count[which, 0] += sizes
        at = end
    total[:, 1 : length // 2] *= 2
    return np.asarray(total / np.where(count, count * (taper @ taper), np.nan))
