"""Puts the automatic method together."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Ints
from core.costs.base import Cost
from core.costs.registry import COSTS
from core.errors import CpdError
from core.methods.auto.choices import PARAMETERS, AutoChoices
from core.methods.auto.ensemble import as_settings, described, ensemble, shortest_segment
from core.methods.auto.features import SPREAD_FROM, Aspect, BlockFeature, series_of
from core.methods.auto.fitting import OVERVIEW_POINTS
from core.methods.auto.local import local_costs
from core.methods.auto.model import MIN_POINTS, build_cost
from core.methods.auto.placing import SamplePlacer
from core.methods.auto.scales import best_scale
from core.methods.auto.texture import Texture
from core.methods.auto.texture_features import longest_lag, textures_of
from core.methods.base import Analysis, MethodEntry
from core.methods.shared import searched
from core.methods.shared.channels import finest_time, informative, left_out, too_few
from core.parameters import Options, length_in_samples
from core.preprocessing.average import Blocks, block_edges, summarise
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase
from core.searches.base import MethodGroup, Problem, TooLarge
from core.searches.pelt import PELT, Pelt
from core.series import Series

_CELLS = 1 << 17
"""Blocks times channels at the finest scale, which bounds the time and memory after reading."""
_CELLS_IF_ASKED = 1 << 22
_TEXTURE_CELLS = 1 << 14
_FEWEST_FINE_BLOCKS = 4 * OVERVIEW_POINTS
_SCALE_RATIO = 4
_FEWEST_POINTS = 4


def analyse(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    """Choose the time scale, the features and their models, and prepare the exact search."""
    if options["cost"]:
        return _with_given_cost(channels, options, progress)
    time, choices = finest_time(channels), AutoChoices.from_options(options)
    edges, refinable = _finest_edges(time, len(channels), options)
    texture = _texture(channels, time, edges)
    finest = summarise(channels, time, edges, progress.part(0, 0.4, "Reading"), texture.hear)
    varies = (finest.moves > 0).tolist()
    kept = informative(np.fmin.reduce(finest.means, axis=1).tolist(), varies)
    warnings = left_out(finest.channels, kept, varies)
    finest = finest.channel_rows(kept)

    def textures(blocks: Blocks) -> tuple[list[BlockFeature], int]:
        resolved = len(blocks.edges) <= len(texture.edges)
        return textures_of(blocks, texture, kept, choices.aspects) if resolved else ([], 0)

    candidates = _candidates(finest, options, refinable)
    scale = best_scale(
        candidates, textures, choices, progress.part(0.4, 0.8, "Choosing a time scale")
    )
    members = ensemble(scale, choices, progress.part(0.8, 1, "Choosing a model"))
    if not members:
        raise CpdError(
            "No channel varies in what was to be found; switch on find_level or find_spread too."
        )
    series = series_of(scale.blocks, [member.feature for member in members])
    if series.size < _FEWEST_POINTS:
        raise too_few(series.size, _FEWEST_POINTS, "blocks" if series.stride > 1 else "samples")
    models = [member.model for member in members]
    if series.size < MIN_POINTS * max(2, (options["n_changes"] or 0) + 1):
        models = [replace(model, sloped=False, memory=0) for model in models]
    cost = build_cost(series, models, progress.aside())
    min_size = _min_points(series, cost, shortest_segment(members, series.stride), options)
    if series.size < 2 * min_size:
        raise too_few(time.size, 2 * min_size * series.stride, "samples")
    problem = Problem.anywhere(cost, min_size)

    def cost_of(features: list[int], progress: Progress) -> Cost:
        return build_cost(series.features(features), [models[row] for row in features], progress)

    solver_on = partial(Pelt, warns=False)

    def solver_for(half: Series, progress: Progress) -> Pelt:
        halved = [replace(model, memory=model.memory**2) for model in models]
        return solver_on(problem.halved(build_cost(half, halved, progress)))

    min_samples = length_in_samples(options["min_size"] or 1, time.period)
    placer = SamplePlacer(channels, scale.blocks, series, members, texture, min_samples)
    summary = described(members, series.stride, len(kept))
    levels = [member.model for member in members if member.feature.aspect is Aspect.LEVEL]
    return Analysis(
        solver=solver_on(problem),
        series=series,
        locate=placer if refinable and series.stride > 1 else lambda at, _: series.starts[at],
        cost_of=cost_of,
        model="line" if any(model.sloped or model.memory for model in levels) else "meanvar",
        solver_for=solver_for,
        solver_on=solver_on,
        looked_for="level, trend, spread, rhythm and correlation",
        summary=summary,
        customised=as_settings(members, series.stride),
        tolerance=searched.tolerance(series, 1.5 * series.stride),
        warnings=warnings,
    )


def _min_points(series: Series, cost: Cost, needed: int, options: Options) -> int:
    """A given shortest segment overrules the model's own only if no averaging hides samples."""
    own = searched.min_points(series, cost, needed, {**options, "min_size": None})
    asked = searched.min_points(series, cost, needed, options)
    return asked if series.stride == 1 else max(asked, own)


def _texture(channels: Sequence[Channel], time: TimeBase, edges: Ints) -> Texture:
    cells = max(_TEXTURE_CELLS // len(channels), _FEWEST_FINE_BLOCKS)
    coarser = np.append(edges[: -1 : max((len(edges) - 1) // cells, 1)], edges[-1])
    stride = max(round(time.size / OVERVIEW_POINTS), int(edges[1] - edges[0]))
    return Texture(channels, time, coarser, 4 * longest_lag(stride))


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
    if scale := options["time_scale"]:
        shortest = math.ceil(time.size * width / _CELLS_IF_ASKED)
        if length_in_samples(scale, time.period) < shortest:
            raise CpdError(
                f"That time scale gives too many blocks; use at least {shortest} samples."
            )
        edges = block_edges(
            time, max(scale, length, key=lambda x: length_in_samples(x, time.period))
        )
    elif refinable:
        edges = block_edges(time, math.ceil(time.size / most))
    else:
        edges = block_edges(time, length)
        edges = np.append(edges[: -1 : math.ceil((len(edges) - 1) / most)], time.size)
    # A short last block joins the one before it.
    if len(edges) > 2 and edges[-1] - edges[-2] < edges[1] - edges[0]:
        edges = np.delete(edges, -2)
    return edges, refinable


def _candidates(finest: Blocks, options: Options, refinable: bool) -> list[Blocks]:
    """From an overview to the finest blocks."""
    if options["time_scale"]:
        return [finest]
    filled = int(np.count_nonzero(finest.counts.any(axis=0)))
    points = max(OVERVIEW_POINTS, 2 * MIN_POINTS * (options["n_changes"] or 0))
    factor = round(filled / points) if refinable else filled // (_SCALE_RATIO * points)
    if refinable and factor * finest.stride == SPREAD_FROM - 1:
        factor += 1  # One more sample to a block gives it a spread.
    factors = [max(factor, 1)]
    while factors[-1] > 1:
        factors.append(max(factors[-1] // _SCALE_RATIO, 1))
    return [finest.merged(factor) for factor in factors]


AUTO = MethodEntry(
    name="auto",
    label="Automatic",
    help="Finds changes of level, trend, spread, rhythm and correlation, at a time scale that it "
    "chooses itself.",
    parameters=PARAMETERS,
    group=MethodGroup.AUTOMATIC,
    analyse=analyse,
    costs=tuple(COSTS),
    takes_weights=True,
    local_costs=local_costs,
)
METHODS = [AUTO]
