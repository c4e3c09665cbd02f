"""What a simulation model declares, and what it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.parameters import Entry, Kind, Options, Parameter

Random = np.random.Generator


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated series with its true change-points."""

    samples: Floats
    """Shaped (samples,) for one channel, and (samples, channels) for several."""
    changes: dict[int, tuple[str, ...]]
    """Each true change-point's channels: column numbers as text, as `detect` names them."""
    times: Floats | None = None
    """When each sample was taken, if the model has times."""

    @property
    def changepoints(self) -> list[int]:
        """The first sample of each new segment."""
        return list(self.changes)


@dataclass(frozen=True, kw_only=True)
class ModelEntry(Entry):
    """A simulation model as the registry lists it."""

    generate: Callable[[Random, Options], Simulation]


def joined(segments: Sequence[Floats], times: Floats | None = None) -> Simulation:
    """The segments end to end, with every channel changing between them."""
    samples = np.concatenate(segments)
    channels = tuple(map(str, range(samples.shape[1] if samples.ndim > 1 else 1)))
    starts = np.cumsum([len(segment) for segment in segments[:-1]])
    return Simulation(samples, dict.fromkeys(starts.tolist(), channels), times)


def segment_lengths(size: int, fractions: Sequence[float]) -> Ints:
    """The lengths of the segments when changes lie at these fractions of `size`."""
    return np.asarray(np.diff(np.floor(size * np.array([0, *fractions, 1]) + 0.5)), np.int64)


def autoregression(innovations: Floats, coefficients: Sequence[float], past: Floats) -> Floats:
    """x_i = sum_j a_j x_(i-j) + e_i, going on from the values in `past`, or from zeros."""
    from scipy.signal import lfilter, lfiltic

    denominator = np.append(1.0, np.negative(coefficients))
    state = lfiltic([1.0], denominator, past[::-1][: len(coefficients)])
    return np.asarray(lfilter([1.0], denominator, innovations, zi=state)[0], np.float64)


def size_parameter(default: int, minimum: int) -> Parameter:
    return Parameter(
        "size", "Samples", Kind.INTEGER, "The length of the series.", default, minimum, 1e8
    )


def sigma_parameter(default: float) -> Parameter:
    return Parameter("sigma", "Noise", Kind.NUMBER, "The scale of the noise.", default, 0, 1e12)
