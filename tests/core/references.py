"""A plain version of the search, and helpers that the engine's tests share."""

import numpy as np

from core.costs.registry import COSTS
from core.detection.settings import Settings
from core.progress import Progress
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime, StampedTime
from core.series import Series

# The costs that the searches and methods are tested with; tests/core/costs runs them all.
VARIANTS = [
    *({"cost": name} for name in ("mean", "meanvar", "line", "ecdf")),
    {"cost": "line", "variance": "segment"},
    {"cost": "ecdf", "quantiles": 3},
]
# Settings that make a search cheap enough to be tried often.
QUICK = {"annealing": {"sweeps": 5, "chains": 1}}


def variant_id(variant):
    return "-".join(map(str, variant.values()))


def series_of(samples, stamps=None):
    values = np.ascontiguousarray(np.atleast_2d(np.transpose(samples)), np.float64)
    size = values.shape[1]
    time = RegularTime(size, 1) if stamps is None else StampedTime(stamps)
    return Series(values, tuple(map(str, range(len(values)))), time, np.arange(size))


def built(series, variant):
    options = Settings(method="pelt", **variant).options
    return COSTS[variant["cost"]].build(series, options, Progress()), options


def recording_of(**channels):
    """Each channel is (time base, values)."""
    return Recording(tuple(Channel.in_memory(name, "", *both) for name, both in channels.items()))


def steps(levels, length, seed=0, noise=1.0):
    """`levels` has a value, or a row of values, for each segment."""
    clean = np.repeat(np.asarray(levels, np.float64), length, axis=0)
    return clean + noise * np.random.default_rng(seed).normal(size=clean.shape)


def least_costs(cost, min_size, places=None):
    """The least cost for each number of changes, from every segment and without any pruning."""
    places = np.arange(cost.size + 1) if places is None else places
    matrix = np.full((len(places), len(places)), np.inf)
    starts, ends = np.nonzero(places[None, :] - places[:, None] >= min_size)
    matrix[starts, ends] = cost.segments(places[starts], places[ends])
    least, best = [], matrix[0]
    while np.isfinite(best[-1]):
        least.append(best[-1])
        best = (best[:, None] + matrix).min(axis=0)
    return np.array(least)
