"""The sets of Sigmundsdóttir (2012), Tables 5 and 6, where each change has its own channels.

The thesis gives ranges and no distributions. Here every draw is uniform: each set of channels is as
likely to change as any other, a jump lies between 2 and the greatest step, and a segment's variance
lies between a tenth of the greatest and the greatest.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.evaluation.simulation.base import ModelEntry, Random, Simulation, autoregression
from core.parameters import Kind, Options, Parameter

_GROUP = "Sigmundsdóttir (2012)"
_LEAST_STEP = 2.0
_GREATEST_RISE = 5.0

Shape = Callable[[Random, Floats], tuple[Floats, Floats]]
"""From a segment's white noise, its trend from a level of 0 and its final noise."""


class _Design(NamedTuple):
    changes: int
    shortest: int
    longest: int
    channels: int
    variance: float
    step: float


def _level(random: Random, noise: Floats) -> tuple[Floats, Floats]:
    return np.zeros(len(noise)), noise


def _line(random: Random, noise: Floats) -> tuple[Floats, Floats]:
    return np.linspace(0, random.uniform(-_GREATEST_RISE, _GREATEST_RISE), len(noise)), noise


def _level_or_line(random: Random, noise: Floats) -> tuple[Floats, Floats]:
    return (_line if random.random() < 0.5 else _level)(random, noise)


def _line_with_memory(random: Random, noise: Floats) -> tuple[Floats, Floats]:
    """Table 6 lets the first coefficient reach 1.17, which explodes; it stays stationary here."""
    later = [0.16, 0.0016]
    limit = 1 - sum(later)
    coefficients = [random.uniform(-limit, limit), *later]
    return _line(random, autoregression(noise, coefficients, np.zeros(3)))


def _cubic(random: Random, noise: Floats) -> tuple[Floats, Floats]:
    coefficients = random.uniform(-1, 1, 4) * [1e-6, 1e-4, 1e-2, 0]
    return np.asarray(np.polyval(coefficients, np.arange(len(noise))), np.float64), noise


def _generate(random: Random, design: _Design, shape: Shape, options: Options) -> Simulation:
    design = design._replace(**{name: v for name, v in options.items() if v is not None})
    lengths = random.integers(design.shortest, design.longest + 1, design.changes + 1)
    *places, size = np.cumsum(lengths).tolist()
    changing = np.zeros((design.changes, design.channels), bool)
    while (idle := ~changing.any(axis=1)).any():
        changing[idle] = random.random((int(idle.sum()), design.channels)) < 0.5

    samples = np.empty((size, design.channels))
    for channel in range(design.channels):
        level = 0.0
        for start, stop in pairwise([0, *np.compress(changing[:, channel], places), size]):
            spread = math.sqrt(design.variance * random.uniform(0.1, 1))
            trend, noise = shape(random, random.normal(0, spread, stop - start))
            samples[start:stop, channel] = level + trend + noise
            jump = random.uniform(_LEAST_STEP, max(design.step, _LEAST_STEP))
            level += trend[-1] + random.choice([-1, 1]) * jump
    channels = (tuple(map(str, np.flatnonzero(row))) for row in changing)
    return Simulation(samples, dict(zip(places, channels, strict=True)))


def _drawn(
    shortest: tuple[int, int], longest: int, most_channels: int, shape: Shape
) -> Callable[[Random, Options], Simulation]:
    """Table 5: each seed has a design of its own."""

    def generate(random: Random, options: Options) -> Simulation:
        least = int(random.integers(*shortest, endpoint=True))
        design = _Design(
            changes=int(random.integers(9, 25, endpoint=True)),
            shortest=least,
            longest=int(random.integers(least + 5, longest, endpoint=True)),
            channels=int(random.integers(3, most_channels, endpoint=True)),
            variance=random.uniform(0.5, 2),
            step=random.uniform(3, 10),
        )
        return _generate(random, design, shape, options)

    return generate


def _fixed(design: _Design, shape: Shape) -> Callable[[Random, Options], Simulation]:
    return lambda random, options: _generate(random, design, shape, options)


_OVERRIDES = (
    Parameter("changes", "Changes", Kind.INTEGER, "How many there are.", None, 1, 1e5),
    Parameter("channels", "Channels", Kind.INTEGER, "How many there are.", None, 1, 1000),
    Parameter("variance", "Noise", Kind.NUMBER, "A segment's greatest variance.", None, 0, 1e12),
    Parameter("step", "Step", Kind.NUMBER, "The greatest jump.", None, _LEAST_STEP, 1e12),
)

MODELS = tuple(
    ModelEntry(
        name=name, label=label, help=text, group=_GROUP, parameters=_OVERRIDES, generate=generate
    )
    for name, label, text, generate in (
        (
            "sim1",
            "SIM1",
            "Three channels with long level segments.",
            _drawn((20, 30), 50, 3, _level),
        ),
        (
            "sim2",
            "SIM2",
            "Three or four channels with long and short level segments.",
            _drawn((5, 20), 40, 4, _level),
        ),
        (
            "sim3",
            "SIM3",
            "Three or four channels with long and short segments, level or sloping.",
            _drawn((5, 20), 40, 4, _level_or_line),
        ),
        (
            "sim-ar",
            "Autoregressive",
            "Three channels of lines with AR(3) errors.",
            _fixed(_Design(10, 28, 62, 3, 2.33, 2), _line_with_memory),
        ),
        (
            "sim-polynomial",
            "Polynomial",
            "Three channels of cubic curves.",
            _fixed(_Design(10, 18, 63, 3, 1.17, 2), _cubic),
        ),
    )
)
