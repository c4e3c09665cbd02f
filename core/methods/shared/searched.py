"""The method that any search makes with any cost: read, scale, build, search."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from core.arrays import Ints
from core.costs.base import Cost, CostEntry
from core.costs.registry import COSTS
from core.methods.base import Analysis, MethodEntry
from core.methods.shared.channels import (
    finest_time,
    too_few,
    without_idle_channels,
    without_missing_points,
)
from core.parameters import Options, length_in_samples
from core.preprocessing.average import block_edges, summarise
from core.preprocessing.reading import read_samples
from core.preprocessing.scale import scaled_series
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.searches.base import MOST_BYTES, Problem, SearchEntry, Solver, TooLarge, in_points
from core.searches.registry import SEARCHES
from core.series import Series

_COPIES, _SEARCH_NUMBERS = 2, 4
"""Held for each point beside the cost's table: each feature read and scaled; a search's arrays."""


def method_for(search: SearchEntry) -> MethodEntry:
    """The method that runs a search with any of the costs that it takes."""
    costs = tuple(name for name, cost in COSTS.items() if search.takes(cost))
    return MethodEntry(
        name=search.name,
        label=search.label,
        help=search.help,
        group=search.group,
        parameters=search.parameters,
        analyse=partial(analyse, search),
        costs=costs,
        default_cost=costs[0],
        needs=search.needs,
        fixed=tuple(search.fixed),
        default_rule=search.default_rule,
        takes_weights=search.follows_cost,
    )


def analyse(
    search: SearchEntry, channels: Sequence[Channel], options: Options, progress: Progress
) -> Analysis:
    """Read and scale the channels, build the chosen cost, and give it to a search."""
    entry, options = COSTS[options["cost"]], {**options, **search.fixed}
    series, warnings = read_series(channels, entry, options, progress.part(0, 0.7))
    cost = entry.build(series, options, progress.part(0.7, 1, "Preparing"))

    min_size = min_points(series, cost, entry.min_size, options)
    if options["min_size"] and min_size > asked_points(series, options):
        warnings.append(f"The cost {entry.name} needs segments of at least {min_size} points.")
    problem = problem_for(series, cost, min_size, options)
    solver = search.solver(problem, series, options)

    def solver_for(half: Series, progress: Progress) -> Solver:
        return search.solver(problem.halved(entry.build(half, options, progress)), half, options)

    def cost_of(features: list[int], progress: Progress) -> Cost:
        return entry.build(series.features(features), options, progress)

    averaged = f", averaged over {series.stride} samples" if series.stride > 1 else ""
    return Analysis(
        solver=solver,
        series=series,
        locate=lambda points, progress: series.starts[points],
        cost_of=cost_of if entry.separable else None,
        model=entry.name,
        solver_for=solver_for,
        solver_on=(lambda p: search.solver(p, series, options)) if search.follows_cost else None,
        looked_for=f"{entry.label.lower()}{averaged}",
        tolerance=tolerance(series, max(problem.samples_per_place, min_size * series.stride / 2)),
        settled={"min_size": options["min_size"] or min_size * series.stride},
        warnings=[*warnings, *cost.warnings],
    )


def read_series(
    channels: Sequence[Channel], entry: CostEntry, options: Options, progress: Progress
) -> tuple[Series, list[str]]:
    """The scaled points that a cost can take, and the warnings."""
    series, warnings = _read(channels, entry, options, progress.part(0, 0.85, "Reading"))
    series, idle = without_idle_channels(series, progress)
    series = scaled_series(series, options, progress.part(0.85, 1, "Preparing"))
    series = without_missing_points(series, entry.takes_missing)
    if series.size < 2:
        raise too_few(series.size, 2, _points(series))
    return series, warnings + idle


def problem_for(series: Series, cost: Cost, min_size: int, options: Options) -> Problem:
    """The problem of segmenting a series at the settings' resolution. Refuses a short series."""
    if series.size < 2 * min_size:
        raise too_few(series.size, 2 * min_size, _points(series))
    places = allowed_places(series, options["resolution"])
    if len(places) < 3:
        raise too_few(len(places) - 1, 2, "steps of the resolution")
    spacing = series.stride * series.size / (len(places) - 1)
    wakeful = options["n_changes"] is not None or options["penalty_range"] is not None
    return Problem(cost, min_size, places, spacing, options["time_limit"], wakeful=wakeful)


def min_points(series: Series, cost: Cost, default: int, options: Options) -> int:
    """The shortest segment. A default gives way to a short series or to a given count."""
    if options["min_size"]:
        return max(asked_points(series, options), cost.shortest)
    segments = max(options["n_changes"] or 0, 1) + 1
    return max(min(max(default, cost.advised), series.size // segments), cost.shortest)


def tolerance(series: Series, samples: float) -> float:
    """Seconds within which two marks are the same.

    Half a sample is added, so that rounding cannot decide.
    """
    return (math.floor(samples) + 0.5) * series.time.period


def asked_points(series: Series, options: Options) -> int:
    """The setting `min_size` in points of the series; 1 if it is not given."""
    return in_points(options["min_size"], series) or 1


def _points(series: Series) -> str:
    return "averages" if series.stride > 1 else "samples with values"


def _read(
    channels: Sequence[Channel], entry: CostEntry, options: Options, progress: Progress
) -> tuple[Series, list[str]]:
    time = finest_time(channels)
    average, resolution, warnings = None, options["resolution"], []
    size = _bytes_needed(time, 1, len(channels), entry, options)
    if time.size > (most := entry.most_points(len(channels), options)):
        if time.size > most * length_in_samples(resolution or 1, time.period):
            need = f"to compare {time.size} samples with each other"
            raise TooLarge(need, math.ceil(1.1 * time.size / most))
        average = resolution
        warnings.append(
            "There are too many pairs of samples, so they are averaged to the resolution."
        )
    elif size > MOST_BYTES:
        if _bytes_needed(time, resolution or 1, len(channels), entry, options) > MOST_BYTES:
            # Averaging keeps a few more numbers for each channel than reading does.
            whole = _bytes_needed(time, 2, len(channels), entry, options) * 2
            raise TooLarge(f"{size / 1e9:.1f} GB of memory", math.ceil(1.1 * whole / MOST_BYTES))
        average = resolution
        warnings.append("The samples do not fit in memory, so they are averaged to the resolution.")
    if average is None or length_in_samples(average, time.period) == 1:
        return read_samples(channels, time, 0, time.size, progress), warnings
    return summarise(channels, time, block_edges(time, average), progress).series(), warnings


def _bytes_needed(
    time: TimeBase, length: int | str, width: int, entry: CostEntry, options: Options
) -> float:
    stride = length_in_samples(length, time.period)
    points = math.ceil(time.size / stride)
    copies = _COPIES if stride == 1 else _COPIES + 5
    table = entry.table_width(points, width, options)
    return 8.0 * points * (table + copies * width + _SEARCH_NUMBERS)


def allowed_places(series: Series, resolution: int | str | None) -> Ints:
    """The points at which a resolution lets a segment start or end."""
    if resolution is None:
        return series.bounds
    places = series.starts.searchsorted(block_edges(series.time, resolution))
    return np.asarray(places[np.diff(places, prepend=-1) > 0], np.int64)


METHODS = [method_for(search) for search in SEARCHES.values()]
