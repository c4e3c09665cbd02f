"""The examples (section 5) and the simulation study (section 7) of James and Matteson's ecp."""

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
    size_parameter,
)
from core.parameters import Kind, Options, Parameter

_GROUP = "James and Matteson"
_CENTRES = np.array([[-7, -7], [0, 0], [5.5, 0]])
_COVARIANCES = np.array([[[25, 0], [0, 25]], [[9, 0], [0, 1]], [[9, 0.9], [0.9, 9]]])
_PERIODS = (
    (0, 1, (1 / 3, 1 / 3, 1 / 3)),
    (1, 3, (0.2, 0.5, 0.3)),
    (3, 4.5, (0.35, 0.3, 0.35)),
    (4.5, 7, (0.2, 0.3, 0.5)),
)
"""Start, end, and the weight of each of the three clusters."""

Disturbance = Callable[[Random, Floats, Options], Floats]


def _thirds(disturb: Disturbance, channels: int = 1) -> Callable[[Random, Options], Simulation]:
    """Standard normal samples, whose middle third `disturb` turns into another distribution."""

    def generate(random: Random, options: Options) -> Simulation:
        width = options.get("channels", channels)
        first, middle, last = (
            random.standard_normal((length, width) if width > 1 else length)
            for length in segment_lengths(options["size"], [1 / 3, 2 / 3])
        )
        return joined([first, disturb(random, middle, options), last])

    return generate


def _shifted(random: Random, normal: Floats, options: Options) -> Floats:
    return normal + float(options["mean"])


def _widened(random: Random, normal: Floats, options: Options) -> Floats:
    return normal * math.sqrt(options["variance"])


def _heavy_tailed(random: Random, normal: Floats, options: Options) -> Floats:
    """Multivariate t: the channels of a sample share one chi-square divisor."""
    divisors = np.sqrt(random.chisquare(options["freedom"], len(normal)) / options["freedom"])
    return np.asarray((normal.T / divisors).T)


def _correlated(random: Random, normal: Floats, options: Options) -> Floats:
    shared, correlation = random.standard_normal((len(normal), 1)), options["correlation"]
    return np.asarray(math.sqrt(correlation) * shared + math.sqrt(1 - correlation) * normal)


def _four_normals(random: Random, options: Options) -> Simulation:
    """The standard deviations are those of the paper's code, whose output it prints."""
    lengths = segment_lengths(options["size"], [0.25, 0.5, 0.75])
    segments = zip((0, 0, 2, 2), (1, 3, 1, 4), lengths, strict=True)
    return joined([random.normal(level, spread, length) for level, spread, length in segments])


def _point_process(random: Random, options: Options) -> Simulation:
    roots = np.linalg.cholesky(_COVARIANCES)
    segments, times = [], []
    for start, end, weights in _PERIODS:
        count = max(1, random.poisson(options["arrivals"] * (end - start)))
        clusters = random.choice(3, count, p=weights)
        offsets = np.einsum("nij,nj->ni", roots[clusters], random.standard_normal((count, 2)))
        segments.append(_CENTRES[clusters] + offsets)
        times.append(np.sort(random.uniform(start, end, count)))
    return joined(segments, np.concatenate(times))


def _middle(name: str, label: str, default: float, low: float, high: float) -> Parameter:
    return Parameter(name, label, Kind.NUMBER, "In the middle third.", default, low, high)


_CORRELATION = _middle("correlation", "Correlation", 0.9, 0, 1)
_FREEDOM = _middle("freedom", "Degrees of freedom", 2, 0.5, 1e6)
_STUDY_SIZE = size_parameter(300, 3)

MODELS = (
    ModelEntry(
        name="ecp-normal",
        label="Example 5.1",
        help="Four normal segments that differ in mean or variance.",
        group=_GROUP,
        parameters=(size_parameter(400, 4),),
        generate=_four_normals,
    ),
    ModelEntry(
        name="ecp-covariance",
        label="Example 5.2",
        help="Three channels, correlated in the middle third; each alone does not change.",
        group=_GROUP,
        parameters=(size_parameter(750, 3), _CORRELATION),
        generate=_thirds(_correlated, 3),
    ),
    ModelEntry(
        name="ecp-bivariate-tails",
        label="Example 5.3",
        help="Two normal channels with a bivariate t distribution in the middle third.",
        group=_GROUP,
        parameters=(size_parameter(750, 3), _FREEDOM),
        generate=_thirds(_heavy_tailed, 2),
    ),
    ModelEntry(
        name="ecp-point-process",
        label="Example 5.4",
        help="Places in the plane, from three clusters whose weights change at times 1, 3 and 4.5.",
        group=_GROUP,
        parameters=(
            Parameter("arrivals", "Arrivals", Kind.NUMBER, "In a unit of time.", 1500, 1, 1e6),
        ),
        generate=_point_process,
    ),
    ModelEntry(
        name="ecp-mean",
        label="Tables 1 and 3: mean",
        help="Standard normal, with another mean in the middle third.",
        group=_GROUP,
        parameters=(
            _STUDY_SIZE,
            _middle("mean", "Mean", 2, -1e12, 1e12),
            Parameter("channels", "Channels", Kind.INTEGER, "Table 3 has two.", 1, 1, 1000),
        ),
        generate=_thirds(_shifted),
    ),
    ModelEntry(
        name="ecp-variance",
        label="Table 1: variance",
        help="Standard normal, with another variance in the middle third.",
        group=_GROUP,
        parameters=(_STUDY_SIZE, _middle("variance", "Variance", 5, 0, 1e12)),
        generate=_thirds(_widened),
    ),
    ModelEntry(
        name="ecp-tails",
        label="Table 2: tails",
        help="Standard normal, with Student's t in the middle third.",
        group=_GROUP,
        parameters=(_STUDY_SIZE, _FREEDOM),
        generate=_thirds(_heavy_tailed),
    ),
    ModelEntry(
        name="ecp-correlation",
        label="Table 3: correlation",
        help="Two standard normal channels, correlated in the middle third.",
        group=_GROUP,
        parameters=(_STUDY_SIZE, _CORRELATION),
        generate=_thirds(_correlated, 2),
    ),
)
