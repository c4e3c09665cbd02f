"""The three models of Haynes, Fearnhead and Eckley, section 4.1.

The paper does not state sigma. Its text takes chi-square errors with one degree of freedom and its
Table 1 says three, so both are here. Its figures fit one degree, not standardised.
"""

import math
from collections.abc import Callable

import numpy as np

from core.arrays import Floats
from core.evaluation.simulation.base import (
    ModelEntry,
    Random,
    Simulation,
    joined,
    segment_lengths,
    sigma_parameter,
    size_parameter,
)
from core.parameters import Choice, Kind, Options, Parameter

_GROUP = "Haynes, Fearnhead and Eckley"
_DRAW: dict[str, Callable[[Random, int], Floats]] = {
    "normal": lambda random, size: random.standard_normal(size),
    "t3": lambda random, size: random.standard_t(3, size),
    "chi1": lambda random, size: (random.chisquare(1, size) - 1) / math.sqrt(2),
    "chi1-raw": lambda random, size: random.chisquare(1, size),
    "chi3": lambda random, size: (random.chisquare(3, size) - 3) / math.sqrt(6),
}
_SIZE = size_parameter(1000, 100)
_ERRORS = Parameter(
    "errors",
    "Errors",
    Kind.CHOICE,
    "The distribution of the noise before it is multiplied by sigma.",
    "normal",
    choices=(
        Choice("normal", "Normal"),
        Choice("t3", "Heavy-tailed", "Student's t with 3 degrees of freedom, of variance 3."),
        Choice("chi1", "Very skewed", "Standardised chi-square with 1 degree of freedom."),
        Choice("chi1-raw", "Very skewed, positive", "The same, not standardised."),
        Choice("chi3", "Skewed", "Standardised chi-square with 3 degrees of freedom."),
    ),
)


def _steps(
    places: list[float], jumps: list[float], factors: list[float]
) -> Callable[[Random, Options], Simulation]:
    """At each place the level moves by a jump and the noise is multiplied by a factor."""

    def generate(random: Random, options: Options) -> Simulation:
        lengths = segment_lengths(options["size"], places)
        levels, scales = np.cumsum([0, *jumps]), np.cumprod([options["sigma"], *factors])
        draw = _DRAW[options["errors"]]
        segments = zip(lengths, levels, scales, strict=True)
        return joined([level + scale * draw(random, length) for length, level, scale in segments])

    return generate


def _shapes(random: Random, options: Options) -> Simulation:
    lengths = segment_lengths(options["size"], [0.2, 0.5, 0.75])
    segments = zip(("normal", "chi3", "chi1", "normal"), lengths, strict=True)
    return joined([_DRAW[shape](random, length) for shape, length in segments])


MODELS = (
    ModelEntry(
        name="haynes-1",
        label="Model 1",
        help="Eleven changes of level, some close together.",
        group=_GROUP,
        parameters=(_SIZE, sigma_parameter(0.5), _ERRORS),
        generate=_steps(
            [0.1, 0.13, 0.15, 0.23, 0.25, 0.40, 0.44, 0.65, 0.76, 0.78, 0.81],
            [2.01, -2.51, 1.51, -2.01, 2.51, -2.11, 1.05, 2.16, -1.56, 2.56, -2.11],
            [1] * 11,
        ),
    ),
    ModelEntry(
        name="haynes-2",
        label="Model 2",
        help="Two changes of level and two of spread.",
        group=_GROUP,
        parameters=(_SIZE, sigma_parameter(0.5), _ERRORS),
        generate=_steps([0.2, 0.4, 0.65, 0.85], [3, 0, -2, 0], [1, 5, 1, 0.25]),
    ),
    ModelEntry(
        name="haynes-3",
        label="Model 3",
        help="Three changes of skewness and kurtosis, at mean 0 and variance 1.",
        group=_GROUP,
        parameters=(_SIZE,),
        generate=_shapes,
    ),
)
