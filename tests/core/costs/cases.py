"""Every cost with each of its options, and the signals that they are tried on."""

import numpy as np
import pytest
from scipy.signal import lfilter

from core.costs.registry import COSTS
from core.parameters import Kind
from tests.core.references import series_of, steps, variant_id


def _alone(parameter):
    if parameter.kind == Kind.SWITCH:
        return [not parameter.default]
    return [choice.name for choice in parameter.choices if choice.name != parameter.default]


VARIANTS = [
    *({"cost": name} for name in COSTS),
    *(
        {"cost": name, parameter.name: value}
        for name, entry in COSTS.items()
        for parameter in entry.parameters
        for value in _alone(parameter)
    ),
    {"cost": "line", "variance": "segment", "robust": True},
    {"cost": "polynomial", "degree": 5},
    {"cost": "ar-errors", "trend": "mean", "robust": True, "order": 1},
    {"cost": "spectral", "bands": "0.02-0.1, 0.3-0.6"},
    {"cost": "ar", "order": 7},
    {"cost": "var", "estimator": "lasso", "order": 2, "shrinkage": 0.1},
    {"cost": "ecdf", "quantiles": 3},
    {"cost": "histogram", "classes": 9},
    {"cost": "kernel", "gamma": 0.3},
]
every_cost = pytest.mark.parametrize("variant", VARIANTS, ids=variant_id)

KINDS = ["plain", "one channel", "offset", "quantised", "stuck", "twins", "irregular", "missing"]


def usable(samples, variant):
    """Counts cannot be negative."""
    return np.abs(samples) if variant["cost"] == "poisson" else samples


def awkward(kind, variant):
    random = np.random.default_rng(1)
    samples, stamps = steps([[0, 5], [3, 5], [1, 2]], 30), None
    samples[[7, 70], [0, 1]] += 15
    match kind:
        case "one channel":
            samples = samples[:, 0]
        case "offset":
            samples += 1e8
        case "quantised":
            samples = samples.round()
        case "stuck":
            samples[20:50] = samples[20]
        case "twins":
            samples = samples[:, [0, 1, 1]]
        case "irregular":
            stamps = np.cumsum(random.choice([1, 1, 1, 2, 40], len(samples)))
        case "missing" if COSTS[variant["cost"]].takes_missing:
            samples[random.random(samples.shape) < 0.2] = np.nan
            samples[40:60, 0] = np.nan
    return series_of(usable(samples, variant), stamps)


def noise(variant, size, width, seed=0):
    random = np.random.default_rng(seed)
    if variant["cost"] == "poisson":
        return random.poisson(4, (size, width)).astype(float)
    return random.normal(size=(size, width))


def own_change(variant, half, width, seed=0):
    """Two halves that differ clearly in what the cost looks for."""
    x = noise(variant, 2 * half, width, seed)
    late, ramp = x[half:], np.linspace(0, 1, half)[:, None]
    match variant["cost"]:
        case "poisson":
            late += noise(variant, half, width, seed + 1)
        case "variance" | "meanvar":
            late *= 4
        case "line" | "mean-or-line" | "ar-errors" if variant.get("trend") != "mean":
            late += 8 + 10 * ramp
        case "polynomial":
            late += 8 + 40 * ramp * (1 - ramp)
        case "spectral":
            late += 6 * np.sin(2.3 * np.arange(half))[:, None]
        case "ar":
            x[:half] = lfilter([1], [1, 1.2, 0.8], x[:half], axis=0)
            late[:] = lfilter([1], [1, -1.2, 0.8], late, axis=0)
        case "covariance" | "regression" | "var" if width > 1:
            cause = np.roll(late[:, 1], variant["cost"] == "var")
            late[:, 0] = 0.3 * late[:, 0] + 0.95 * cause
            x[:half, 0] = 0.3 * x[:half, 0] - 0.95 * np.roll(x[:half, 1], variant["cost"] == "var")
        case _:
            late += 3
    return x
