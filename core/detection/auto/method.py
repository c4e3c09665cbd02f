"""Puts the automatic method together."""

import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Ints
from core.costs.base import Cost
from core.costs.registry import COSTS
from core.detection import searched
from core.detection.auto.model import MIN_POINTS, Model, build_cost, fit
from core.detection.auto.refine import Refiner
from core.detection.auto.scales import OVERVIEW_POINTS, best_scale
from core.detection.channels import finest_time, informative, left_out, too_few
from core.detection.method import Analysis, MethodEntry
from core.features.average import Blocks, block_edges, summarise
from core.parameters import Options, length_in_samples
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.searches.base import Group, Problem, TooLarge
from core.searches.pelt import PELT, Pelt
from core.series import Series

_CELLS = 1 << 17
"""Blocks times channels at the finest scale, which bounds the time and memory after reading."""
_FEWEST_FINE_BLOCKS = 4 * OVERVIEW_POINTS
_SCALE_RATIO = 4
_FEWEST_POINTS = 4


def analyse(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    if options["cost"]:
        return _with_given_cost(channels, options, progress)
    time = finest_time(channels)
    edges, refinable = _finest_edges(time, len(channels), options)
    finest = summarise(channels, time, edges, progress.part(0, 0.4, "Reading"))
    varies = (finest.moves > 0).tolist()
    kept = informative(np.fmin.reduce(finest.means, axis=1).tolist(), varies)
    warnings = left_out(finest.channels, kept, varies)
    finest = finest.channel_rows(kept)

    candidates = _candidates(finest, options, refinable)
    scale = best_scale(candidates, progress.part(0.4, 0.9, "Choosing a time scale"))
    series, floors = scale.series, scale.floors
    if series.size < _FEWEST_POINTS:
        raise too_few(series.size, _FEWEST_POINTS, "blocks" if series.stride > 1 else "samples")
    meter = progress.part(0.9, 1, "Choosing a model").aside()
    roomy = series.size >= MIN_POINTS * max(2, (options["n_changes"] or 0) + 1)
    models = list(Model) if roomy and not scale.only_steps else [Model.LEVEL]
    costs = {model: build_cost(series, model, floors, meter) for model in models}
    model = min(models, key=lambda each: fit(costs[each], meter)[1]) if models[1:] else models[0]
    min_size = searched.min_points(series, costs[model], MIN_POINTS, options)
    if series.size < 2 * min_size:
        raise too_few(time.size, 2 * min_size * series.stride, "samples")

    def cost_of(features: list[int], progress: Progress) -> Cost:
        return build_cost(series.features(features), model, floors[features], progress)

    def at_edges(points: Ints, progress: Progress) -> Ints:
        return series.starts[points]

    problem = Problem.anywhere(costs[model], min_size)

    def solver_for(half: Series, progress: Progress) -> Pelt:
        return Pelt(problem.halved(build_cost(half, model, floors, progress)), warns=False)

    min_samples = length_in_samples(options["min_size"] or 1, time.period)
    refiner = Refiner(channels, scale.blocks, series, model, min_samples)
    in_blocks = f" over blocks of {series.stride} samples" if series.stride > 1 else ""
    return Analysis(
        solver=Pelt(problem, warns=False),
        series=series,
        locate=refiner if refinable and series.stride > 1 else at_edges,
        cost_of=cost_of,
        model="line" if model is Model.TREND else "meanvar",
        solver_for=solver_for,
        looked_for=f"{model}{in_blocks}",
        tolerance=searched.tolerance(series, 1.5 * series.stride),
        warnings=warnings,
    )


def _with_given_cost(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    """The exact search, at a coarser resolution if the job would be refused."""
    try:
        analysis = searched.analyse(PELT, channels, options, progress.part(0, 0.5))
        # Weak pruning shows only once the search runs, which then keeps its answer.
        penalty = options["penalty"] or analysis.solver.problem.cost.usual_penalty
        analysis.solver.for_penalty(penalty, progress.part(0.5, 1, "Searching"))
        return analysis
    except TooLarge as refusal:
        coarser = {"resolution": refusal.resolution}
    analysis = _with_given_cost(channels, {**options, **coarser}, progress)
    analysis.settled.setdefault("resolution", coarser["resolution"])
    return analysis


def _finest_edges(time: TimeBase, width: int, options: Options) -> tuple[Ints, bool]:
    """Also whether changes may leave the edges, which a given resolution forbids."""
    most = max(_CELLS // width, _FEWEST_FINE_BLOCKS, 2 * MIN_POINTS * (options["n_changes"] or 0))
    length = options["resolution"] or 1
    refinable = length_in_samples(length, time.period) == 1
    if refinable:
        edges = block_edges(time, math.ceil(time.size / most))
    else:
        edges = block_edges(time, length)
        edges = np.append(edges[: -1 : math.ceil((len(edges) - 1) / most)], time.size)
    # A short last block joins the one before it.
    if len(edges) > 2 and edges[-1] - edges[-2] < edges[1] - edges[0]:
        edges = np.delete(edges, -2)
    return edges, refinable


def _candidates(finest: Blocks, options: Options, refinable: bool) -> list[Blocks]:
    """From an overview to the finest blocks, without those too coarse for the settings."""
    filled = int(np.count_nonzero(finest.counts.any(axis=0)))
    points = max(OVERVIEW_POINTS, 2 * MIN_POINTS * (options["n_changes"] or 0))
    factor = round(filled / points) if refinable else filled // (_SCALE_RATIO * points)
    if options["min_size"]:
        shortest = length_in_samples(options["min_size"], finest.time.period)
        factor = min(factor, shortest // (MIN_POINTS * finest.stride))
    factors = [max(factor, 1)]
    while factors[-1] > 1:
        factors.append(max(factors[-1] // _SCALE_RATIO, 1))
    return [finest.merged(factor) for factor in factors]


AUTO = MethodEntry(
    name="auto",
    label="Automatic",
    help="Finds changes of level, trend and spread, at a time scale that it chooses itself.",
    group=Group.AUTOMATIC,
    analyse=analyse,
    costs=tuple(COSTS),
    default_cost=None,
)
