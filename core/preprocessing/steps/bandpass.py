"""A Butterworth high-pass and low-pass, each run in both directions."""

import math

from core.parameters import Kind, Options, Parameter
from core.preprocessing.base import FILTERS, StepEntry, even_rate, one_by_one, require_frequency
from core.preprocessing.feature import Feature
from core.preprocessing.filtering import Section, filtered
from core.preprocessing.spectra import band_label


def butterworth(frequency: float, order: int, high_pass: bool) -> list[Section]:
    """A Butterworth filter by the bilinear transform; `frequency` is in cycles a sample."""
    # Importing scipy.signal for this would freeze the window; see docs/reference/performance.md.
    k = math.tan(math.pi * frequency)
    sign = -1 if high_pass else 1
    sections: list[Section] = []
    for pair in range(order // 2):
        damping = 2 * math.sin(math.pi * (2 * pair + 1) / (2 * order))
        divisor = 1 + damping * k + k * k
        gain = (1 if high_pass else k * k) / divisor
        feedback = 2 * (k * k - 1) / divisor, (1 - damping * k + k * k) / divisor
        sections.append((gain, 2 * sign * gain, gain, *feedback))
    if order % 2:
        gain = (1 if high_pass else k) / (1 + k)
        sections.append((gain, sign * gain, 0, (k - 1) / (k + 1), 0))
    return sections


def _passed(feature: Feature, options: Options) -> Feature:
    rate, low, high = even_rate(feature), options["low"], options["high"]
    if not low and high is None:
        low, high = rate / 200 if low is None else 0, rate / 5
    sections = []
    for frequency, high_pass in ((low, True), (high, False)):
        if frequency:
            require_frequency(feature, frequency)
            sections += butterworth(frequency / rate, options["order"], high_pass)
    one_sided = f"over {low:.4g} Hz" if low else f"under {high:.4g} Hz"
    label = band_label(low, high) if low and high else one_sided
    return filtered(feature, label, sections, keeps_level=not low)


BANDPASS = StepEntry(
    name="bandpass",
    label="Band-pass filter",
    help="Keeps a band of frequencies, without delay. Give one edge for a high-pass or low-pass.",
    group=FILTERS,
    parameters=(
        Parameter(
            "low",
            "Keep from",
            Kind.NUMBER,
            "Slower waves and the level are removed. With neither edge given, a 200th of the "
            "sampling rate.",
            minimum=0,
            unit="Hz",
        ),
        Parameter(
            "high",
            "Keep up to",
            Kind.NUMBER,
            "Faster waves are removed. With neither edge given, a fifth of the sampling rate.",
            minimum=1e-12,
            unit="Hz",
        ),
        Parameter(
            "order",
            "Steepness",
            Kind.INTEGER,
            "The order of the Butterworth filter at each edge. Steeper filters ring longer.",
            default=4,
            minimum=1,
            maximum=10,
            rare=True,
        ),
    ),
    apply=one_by_one(_passed),
    smooths=True,
)
