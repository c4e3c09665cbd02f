"""Plain versions of the costs and the search, and helpers that the engine's tests share."""

import math

import numpy as np

from core.costs.registry import COSTS
from core.detection.settings import Settings
from core.progress import Progress
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime, StampedTime
from core.series import Series


def squares(x, t, whole, floor, options):
    return np.sum((x - x.mean()) ** 2)


def log_variance(x, t, whole, floor, options):
    return len(x) * math.log(x.var() + floor)


def line(x, t, whole, floor, options):
    design = np.column_stack([np.ones(len(t)), t - t.mean()])
    rss = np.sum((x - design @ np.linalg.lstsq(design, x, rcond=None)[0]) ** 2)
    return rss if options["variance"] == "common" else len(x) * math.log(rss / len(x) + floor)


def ecdf(x, t, whole, floor, options):
    n, values = len(whole), np.sort(whole[~np.isnan(whole)])
    count = min(n, options["quantiles"] or math.ceil(4 * math.log(n)))
    total = 0.0
    for k in range(1, count + 1):
        share = 1 / (1 + (2 * len(values) - 1) ** (1 - (2 * k - 1) / count))
        threshold = values[math.floor((len(values) - 1) * share)]
        below = np.mean(x < threshold) + np.mean(x == threshold) / 2
        total -= sum(p * math.log(p) for p in (below, 1 - below) if p > 0)
    return 2 * math.log(2 * n - 1) / count * len(x) * total


def added_over_channels(formula):
    def reference(series, start, end, cost, options):
        total = 0.0
        for row, whole in enumerate(series.values):
            present = ~np.isnan(whole[start:end])
            floor = cost.constants[row] if len(cost.constants) else None
            if present.any():
                x, t = whole[start:end][present], series.times[start:end][present]
                total += formula(x, t, whole, floor, options)
        return total

    return reference


# For each registered cost: `reference(series, start, end, cost, options)`.
REFERENCES = {
    "mean": added_over_channels(squares),
    "meanvar": added_over_channels(log_variance),
    "line": added_over_channels(line),
    "ecdf": added_over_channels(ecdf),
}
# The costs that the searches and methods are tested with; tests/core/costs runs them all.
VARIANTS = [
    *({"cost": name} for name in ("mean", "meanvar", "line", "ecdf")),
    {"cost": "line", "variance": "segment"},
    {"cost": "ecdf", "quantiles": 3},
]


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
