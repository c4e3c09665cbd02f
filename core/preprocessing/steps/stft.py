"""Magnitudes of the short-time Fourier transform in a band (Serre 2019, section 4.2.1)."""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter
from core.preprocessing.base import FEATURES, StepEntry, even_rate, require_frequency
from core.preprocessing.feature import Feature
from core.preprocessing.spectra import ON_THE_EDGE, power_spectra, too_narrow
from core.preprocessing.windows import OVERLAP, WINDOW, Measure, by_window

_USUAL_BINS = 32
_AMPLITUDE = 3.0
"""A sine of amplitude A has the power A^2 / 2, and a Hann window keeps 2/3 of it in one bin."""


def _plan(feature: Feature, length: int, options: Options) -> Measure:
    rate, low, high = even_rate(feature), options["low"] or 0, options["high"]
    require_frequency(feature, high or low, up_to_half=True)
    spacing = rate / length
    first = max(1, math.ceil(low / spacing - ON_THE_EDGE))
    last = math.floor(high / spacing + ON_THE_EDGE) if high else first + _USUAL_BINS - 1
    last = min(last, length // 2)
    if first > last:
        raise too_narrow((low, high or rate / 2), rate, length)

    def measure(frames: Floats) -> Floats:
        return np.sqrt(_AMPLITUDE * power_spectra(frames)[:, first : last + 1].T)

    digits = len(str(last)) + 1
    labels = (f"{float(f'{k * spacing:.{digits}g}'):g} Hz" for k in range(first, last + 1))
    return [(label, feature.unit) for label in labels], measure


STFT = StepEntry(
    name="stft",
    label="Spectrum",
    help="The amplitude of each frequency in each window. Shows changes of rhythm, as in walking.",
    group=FEATURES,
    parameters=(
        Parameter(
            "low",
            "From",
            Kind.NUMBER,
            "The lowest frequency kept. The default is the lowest above 0.",
            minimum=0,
            unit="Hz",
        ),
        Parameter(
            "high",
            "Up to",
            Kind.NUMBER,
            f"The highest frequency kept. The default keeps up to {_USUAL_BINS} frequencies.",
            minimum=1e-12,
            unit="Hz",
        ),
        WINDOW,
        replace(OVERLAP, default=75),
    ),
    apply=by_window(_plan),
)
