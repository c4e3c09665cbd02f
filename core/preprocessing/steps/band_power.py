"""The power of each window in bands of frequency."""

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter
from core.preprocessing import spectra
from core.preprocessing.base import FEATURES, StepEntry, even_rate
from core.preprocessing.feature import Feature
from core.preprocessing.windows import OVERLAP, WINDOW, Measure, by_window

_EEG_BANDS = [(0.5, 4.0), (4.0, 8.0), (8.0, 13.0), (13.0, 30.0), (30.0, 45.0)]
_OCTAVES = 5
_FLOOR = 1e-15
"""The least share of a window's power, or an empty band's rounding would swing by many decibels."""


def _usual_bands(rate: float, length: int) -> list[spectra.Band]:
    def resolved(band: spectra.Band) -> bool:
        bins = spectra.band_bins(band, rate, length)
        return bool(bins.start < bins.stop)

    if rate / 2 >= _EEG_BANDS[-1][1] and all(map(resolved, _EEG_BANDS)):
        return _EEG_BANDS
    octaves = [(rate / 2 ** (n + 1), rate / 2**n) for n in range(_OCTAVES, 0, -1)]
    return list(filter(resolved, octaves))


def _plan(feature: Feature, length: int, options: Options) -> Measure:
    bands = spectra.bands_in(options["bands"] or "") or _usual_bands(even_rate(feature), length)
    bins = spectra.checked_bins(bands, feature, length)

    def measure(frames: Floats) -> Floats:
        spectrum = spectra.power_spectra(frames)
        powers = spectra.band_powers(spectrum, bins)
        if not options["log"]:
            return powers
        powers += _FLOOR * spectrum.sum(axis=1)
        return 10 * np.log10(np.where(powers > 0, powers, np.nan))

    unit = "dB" if options["log"] else spectra.squared(feature.unit)
    return [(spectra.band_label(*band), unit) for band in bands], measure


BAND_POWER = StepEntry(
    name="band-power",
    label="Band power",
    help="The power of each window in bands of frequency, such as the rhythms of EEG.",
    group=FEATURES,
    parameters=(
        spectra.bands_parameter(
            "0.5-4, 4-8, 8-13, 13-30, 30-45, or five octaves where the sampling rate or the window "
            "does not show those"
        ),
        WINDOW,
        OVERLAP,
        Parameter(
            "log",
            "In decibels",
            Kind.SWITCH,
            "A doubling then counts the same in a weak band as in a strong one. A flat window has "
            "no value.",
            default=False,
        ),
    ),
    apply=by_window(_plan),
)
