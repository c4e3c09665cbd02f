"""Frequency bands: which to use, and filters that share a signal's power between them."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.fft import irfft, rfft

from core.arrays import Floats
from core.errors import CpdError, Mention
from core.series import Series

EEG_EDGES = (0, 1.5, 3.5, 7.5, 12.5, 19.5)
"""In hertz (Lavielle 1998, section IV-B)."""
_OCTAVE_EDGES = (0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
_HIGHEST_EEG_RATE = 5000
_FEWEST_EEG_SECONDS = 4
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)"
_BAND = re.compile(rf"\s*{_NUMBER}\s*(?:-|\u2013|to)\s*{_NUMBER}\s*(?:hz)?\s*", re.IGNORECASE)
_MOST_TAPS = 1 << 17


def typed_bands(text: str | None) -> list[tuple[float, float]]:
    """In hertz, from text such as "1-4, 8-13"."""
    bands = []
    for part in re.split("[,;]", text) if text else ():
        match = _BAND.fullmatch(part)
        if match is None or float(match[1]) >= float(match[2]):
            remedy = "give ranges in hertz, each rising, such as '1-4, 8-13'"
            raise CpdError((Mention("bands"), f" cannot be {text!r}"), remedy)
        bands.append((float(match[1]), float(match[2])))
    return bands


def bands_of(series: Series, text: str | None) -> Floats:
    """A row (low, high) for each band, as shares of the Nyquist frequency."""
    rate = 1 / (series.time.period * series.stride)
    if bands := typed_bands(text):
        for low, high in bands:
            if low >= rate / 2:
                raise CpdError(
                    f"The band {low:g}-{high:g} Hz lies above {rate / 2:g} Hz, the highest "
                    "frequency that these samples hold; give lower bands."
                )
        return np.asarray(np.minimum(np.array(bands) / (rate / 2), 1))
    if 2 * EEG_EDGES[-1] <= rate <= min(_HIGHEST_EEG_RATE, series.size / _FEWEST_EEG_SECONDS):
        return np.array(list(pairwise(2 * edge / rate for edge in EEG_EDGES)))
    return np.array(list(pairwise(_OCTAVE_EDGES)))


def filters(bands: Floats, reach: int) -> Floats:
    """Zero-phase taps from -reach to reach.

    An edge slopes over the width of the narrowest band, because a sharp one would ring far into
    the next segment. The squared gains of two bands that meet add to 1.
    """
    frequencies, slope = np.linspace(0, 1, 4 * reach + 1), np.ptp(bands, axis=1).min()
    low, high = bands[:, :1], bands[:, 1:]
    rising = np.where(low > 0, (frequencies - low) / slope + 0.5, 1)
    falling = np.where(high < 1, (high - frequencies) / slope + 0.5, 1)
    gains = np.sin(np.pi / 2 * np.clip(np.minimum(rising, falling), 0, 1))
    return np.roll(irfft(gains), reach, axis=1)[:, : 2 * reach + 1]


def band_passed(series: Series, bands: Floats) -> Callable[[int, int, int], Floats]:
    """Gives a row for each band of one centred feature, from a start to a stop.

    The signal is mirrored at its ends.
    """
    size, means = series.size, series.values.mean(axis=1)
    reach = int(min(np.ceil(4 / np.ptp(bands, axis=1).min()), size, _MOST_TAPS // 2))
    taps, gains = filters(bands, reach), {}

    def piece(feature: int, start: int, stop: int) -> Floats:
        points = np.arange(start - reach, stop + reach) % (2 * size)
        values = series.values[feature, np.minimum(points, 2 * size - 1 - points)] - means[feature]
        length = 1 << (len(values) - 1).bit_length()
        if length not in gains:
            gains[length] = rfft(taps, length)
        return irfft(rfft(values, length) * gains[length])[:, 2 * reach : len(values)]

    return piece
