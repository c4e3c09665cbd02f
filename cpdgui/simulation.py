"""The public `simulate` function."""

from typing import Any

import numpy as np

from core.errors import CpdError
from core.evaluation.simulation.base import Simulation
from core.evaluation.simulation.registry import MODELS
from core.parameters import Kind, Parameter

__all__ = ["MODELS", "Simulation", "simulate"]

_SEED = Parameter("seed", "Seed", Kind.INTEGER, "Picks one series.", 0, 0, 2**53)


def simulate(name: str, seed: int = 0, **parameters: Any) -> Simulation:
    """Draw a series with known changes from one of the papers' models.

    >>> simulate("haynes-3", size=200).changepoints
    [40, 100, 150]

    Args:
        name: A key of `MODELS`, such as "haynes-1", "ecp-covariance" or "sim2".
        seed: The same seed and parameters give the same series.
        **parameters: Those that `MODELS[name].parameters` declares, such as `size=5000`.

    Returns:
        A `Simulation`: `samples`, shaped (samples,) or (samples, channels) and ready for `detect`;
        the true `changepoints`, as the first sample of each new segment; `changes`, which gives
        each of them its channels; and each sample's `times`, or None if the model has none.

    Raises:
        CpdError: The name or a parameter is unknown, or a value is out of range.
    """
    if not isinstance(name, str) or name not in MODELS:
        raise CpdError(f"There is no model named {name!r}; choose from {', '.join(MODELS)}.")
    declared = {parameter.name: parameter for parameter in MODELS[name].parameters}
    options = {key: parameter.default for key, parameter in declared.items()}
    for key, value in parameters.items():
        if key not in declared:
            raise CpdError(f"{name} has no parameter {key!r}; it takes {', '.join(declared)}.")
        if value is not None:
            options[key] = declared[key].parse(value)
    return MODELS[name].generate(np.random.default_rng(_SEED.parse(seed) or 0), options)
