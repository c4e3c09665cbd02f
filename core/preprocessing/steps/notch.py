"""A second-order notch, run in both directions."""

import math

from core.parameters import Kind, Options, Parameter
from core.preprocessing.base import (
    FILTERS,
    StepEntry,
    Unfit,
    even_rate,
    one_by_one,
    require_frequency,
)
from core.preprocessing.feature import Feature
from core.preprocessing.filtering import Section, filtered

_USUAL_QUALITY = 30
"""The frequency over the width."""


def notch(frequency: float, width: float) -> Section:
    """Zeros on the unit circle, and half the power lost over `width`; both in cycles a sample."""
    gain = 1 / (1 + math.tan(math.pi * width))
    middle = -2 * gain * math.cos(2 * math.pi * frequency)
    return gain, middle, gain, middle, 2 * gain - 1


def _notched(feature: Feature, options: Options) -> Feature:
    rate, frequency = even_rate(feature), options["frequency"]
    require_frequency(feature, frequency)
    width = options["width"] or frequency / _USUAL_QUALITY
    if width >= frequency:
        raise Unfit(f"a width of {width:g} Hz is no notch; give less than {frequency:g} Hz.")
    multiples = (number * frequency for number in range(1, options["harmonics"] + 2))
    sections = [notch(each / rate, width / rate) for each in multiples if each < rate / 2]
    return filtered(feature, f"without {frequency:g} Hz", sections, keeps_level=True)


NOTCH = StepEntry(
    name="notch",
    label="Notch filter",
    help="Removes one frequency, such as mains hum, without delay.",
    group=FILTERS,
    parameters=(
        Parameter(
            "frequency",
            "Remove",
            Kind.NUMBER,
            "Mains power is 50 Hz in Europe and 60 Hz in North America.",
            default=50,
            minimum=1e-12,
            unit="Hz",
        ),
        Parameter(
            "width",
            "Width",
            Kind.NUMBER,
            "The band that loses at least half its amplitude. The default is a 30th of the "
            "frequency.",
            minimum=1e-12,
            unit="Hz",
            rare=True,
        ),
        Parameter(
            "harmonics",
            "Harmonics",
            Kind.INTEGER,
            "Also removes this many multiples of the frequency, as far as the sampling rate goes.",
            default=0,
            minimum=0,
            maximum=20,
            rare=True,
        ),
    ),
    apply=one_by_one(_notched),
)
