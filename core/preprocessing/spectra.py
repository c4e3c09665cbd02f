"""The spectra of windows, and bands of frequencies in them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Parameter
from core.preprocessing.base import Unfit, even_rate, require_frequency
from core.preprocessing.feature import Feature
from core.preprocessing.windows import centred

Band = tuple[float, float]
_NUMBER = r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_BAND = re.compile(rf"{_NUMBER}\s*[-–]\s*{_NUMBER}(?:\s*hz)?", re.IGNORECASE)
ON_THE_EDGE = 1e-6
"""In bins. A frequency that is a rounding error from a band's edge counts as on it."""


class _Bands(Parameter):
    def parse(self, value: Any) -> str | None:
        if value is None:
            return None
        try:
            text = value if isinstance(value, str) else " ".join(f"{a}-{b}" for a, b in value)
        except (TypeError, ValueError):
            text = ""
        bands = bands_in(text)
        if not bands or _BAND.sub("", text).strip(" ,;") or any(a >= b for a, b in bands):
            raise self.refusal(value)
        return ", ".join(f"{low:.12g}-{high:.12g}" for low, high in bands)

    @property
    def expected(self) -> str:
        return "bands in Hz, each from low to high, such as '4-8, 8-13'"


def bands_parameter(default: str) -> Parameter:
    text = f"Each includes its lower edge and not its upper. The default is {default}."
    return _Bands("bands", "Bands", Kind.TEXT, text, unit="Hz")


def bands_in(text: str) -> list[Band]:
    return [(float(low), float(high)) for low, high in _BAND.findall(text)]


def band_label(low: float, high: float) -> str:
    return f"{low:.4g}-{high:.4g} Hz"


def squared(unit: str) -> str:
    """The unit of a power, such as V²."""
    return unit and (f"{unit}²" if unit.isalpha() else f"({unit})²")


def band_bins(band: Band, rate: float, length: int) -> slice:
    """Bin 0 is in no band, and the highest bin is in a band that reaches half the rate."""
    low, high = (edge * length / rate for edge in band)
    stop = length // 2 + 1 if high >= length / 2 - ON_THE_EDGE else np.ceil(high - ON_THE_EDGE)
    return slice(max(1, int(np.ceil(low - ON_THE_EDGE))), int(stop))


def checked_bins(bands: Sequence[Band], feature: Feature, length: int) -> list[slice]:
    """Each band's bins in a window of `length` samples. Raises `Unfit` if one has none."""
    rate, found = even_rate(feature), []
    for band in bands:
        require_frequency(feature, band[1], up_to_half=True)
        found.append(band_bins(band, rate, length))
        if found[-1].start >= found[-1].stop:
            raise too_narrow(band, rate, length)
    return found


def too_narrow(band: Band, rate: float, length: int) -> Unfit:
    """The error for a band that falls between two bins."""
    return Unfit(
        f"the band {band_label(*band)} holds none of the frequencies of a window of {length} "
        f"samples, which are {rate / length:.3g} Hz apart; give a longer window or a wider band."
    )


def power_spectra(frames: Floats) -> Floats:
    """One-sided Hann periodograms along the last axis, whose bins add up to the variance.

    The mean is removed first. A missing sample counts as the mean, and the power is raised to make
    up for its weight. A window that is over half missing gives NaN.
    """
    length = frames.shape[-1]
    taper = 0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)
    offsets, weights = centred(frames), np.full(frames.shape[:-1], taper @ taper)
    if (missing := np.isnan(offsets)).any():
        offsets[missing] = 0
        weights = ~missing @ taper**2
        weights[weights == 0] = np.nan
    offsets *= taper
    transform = np.fft.rfft(offsets)
    power = transform.real**2 + transform.imag**2
    power[..., 1 : (length + 1) // 2] *= 2
    power /= length * weights[..., None]
    return np.asarray(power)


def band_powers(power: Floats, bins: Sequence[slice]) -> Floats:
    return np.array([power[..., band].sum(axis=-1) for band in bins])
