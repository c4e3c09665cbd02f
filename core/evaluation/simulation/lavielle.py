"""The kinds of process in Lavielle (1998), sections III and IV.

The paper gives the places of the changes for its Figure 4 only, and no levels, variances or
coefficients; its spectral examples are real EEG. The other numbers here are this project's.
"""

import math

import numpy as np

from core.evaluation.simulation.base import (
    ModelEntry,
    Random,
    Simulation,
    autoregression,
    joined,
    segment_lengths,
    sigma_parameter,
    size_parameter,
)
from core.parameters import Options

_GROUP = "Lavielle (1998)"
_POLE_RADIUS = 0.9
_SETTLING = 200
"""Samples after which an autoregression with that radius has forgotten its start."""


def _mean(random: Random, options: Options) -> Simulation:
    """Equation 14, with large and small jumps, so that the penalty decides which are found."""
    lengths = segment_lengths(options["size"], [0.12, 0.25, 0.4, 0.5, 0.68, 0.85])
    segments = zip((0, 0.4, 2, 1.5, -0.5, -0.1, 1), lengths, strict=True)
    return joined([random.normal(level, options["sigma"], length) for level, length in segments])


def _mean_and_variance(random: Random, options: Options) -> Simulation:
    lengths = segment_lengths(options["size"], [0.2, 0.4, 0.6, 0.8])
    segments = zip((0, 2, 2, 0, 0), (1, 1, 3, 1, 0.3), lengths, strict=True)
    return joined([random.normal(level, spread, length) for level, spread, length in segments])


def _rhythm(random: Random, options: Options) -> Simulation:
    """Equation 20 with p = 2, the poles at 0.1, 0.04 and 0.1 cycles a sample.

    At 100 Hz that is a stretch of 4 Hz within 10 Hz activity.
    """
    lengths = [_SETTLING, *segment_lengths(options["size"], [0.3, 0.7])]
    segments = [np.zeros(2)]
    for frequency, length in zip((0.1, 0.1, 0.04, 0.1), lengths, strict=True):
        coefficients = [2 * _POLE_RADIUS * math.cos(2 * math.pi * frequency), -(_POLE_RADIUS**2)]
        segments.append(autoregression(random.standard_normal(length), coefficients, segments[-1]))
    return joined(segments[2:])


def _distribution(random: Random, options: Options) -> Simulation:
    first, middle, last = segment_lengths(options["size"], [0.25, 0.75])
    uniform = random.uniform(-math.sqrt(3), math.sqrt(3), middle)
    return joined([random.standard_normal(first), uniform, random.standard_normal(last)])


MODELS = (
    ModelEntry(
        name="lavielle-mean",
        label="Mean",
        help="Six large and small changes of level in Gaussian noise.",
        group=_GROUP,
        parameters=(size_parameter(500, 50), sigma_parameter(0.3)),
        generate=_mean,
    ),
    ModelEntry(
        name="lavielle-meanvar",
        label="Mean and variance",
        help="Four changes in the mean, the variance or both of a Gaussian process.",
        group=_GROUP,
        parameters=(size_parameter(500, 50),),
        generate=_mean_and_variance,
    ),
    ModelEntry(
        name="lavielle-ar",
        label="Spectrum",
        help="Two changes in the rhythm of an autoregression.",
        group=_GROUP,
        parameters=(size_parameter(1000, 50),),
        generate=_rhythm,
    ),
    ModelEntry(
        name="lavielle-distribution",
        label="Distribution",
        help="Gaussian, uniform and Gaussian again, all at mean 0 and variance 1.",
        group=_GROUP,
        parameters=(size_parameter(400, 8),),
        generate=_distribution,
    ),
)
