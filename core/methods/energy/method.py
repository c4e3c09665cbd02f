"""The methods e-divisive and e-agglo."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from core.arrays import Ints
from core.errors import CpdError, Mention, Message
from core.methods.base import Analysis, MethodEntry
from core.methods.energy.agglomerative import MOST_BLOCKS, Agglomerative
from core.methods.energy.dispersion import dispersion
from core.methods.energy.distances import Cloud
from core.methods.energy.divisive import Divisive, require_time
from core.methods.energy.limits import comfortable_resolution, require_quadratic
from core.methods.energy.permutation import PermutationTest
from core.methods.energy.splits import Splits
from core.methods.shared import costless
from core.methods.shared.channels import too_few
from core.methods.shared.searched import allowed_places, asked_points, problem_for, tolerance
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.recording.model import Channel
from core.searches.base import SEED, MethodGroup, Segmentation, Solver, TooLarge
from core.selection.base import PenaltyInputs, RuleEntry
from core.series import Series

_SHORTEST_SPLIT = 30
"""Points, as in James and Matteson's package."""
_USUAL_BLOCK, _USUAL_BLOCKS = 10, 400
_RING_CAUTION = 2.0
"""A ring of two segments counts its one change twice."""


def divisive(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    """Prepare E-Divisive: measure the distances between points, and set up the test."""
    permutations, significance = options["permutations"], options["significance"]
    tested = options["select"] == PERMUTATION.name
    if tested and 1 / (permutations + 1) > significance:
        raise CpdError(
            f"With {permutations} permutations no change can be significant at {significance:g}; "
            f"give at least {math.ceil(1 / significance - 1)} permutations."
        )
    series, warnings = costless.complete_series(channels, options, progress.part(0, 0.5))
    if options["min_size"]:
        min_size = max(asked_points(series, options), 2)
    else:
        # Splitting goes on until every segment is under twice this, so any given count is met.
        segments = max(20, 2 * ((options["n_changes"] or 0) + 1))
        min_size = max(min(_SHORTEST_SPLIT, series.size // segments), 2)
    cloud = _cloud(series, options)
    problem = problem_for(series, dispersion(cloud, series.size), min_size, options)
    splits = Splits(problem, cloud)
    if splits.cells < 4:
        raise too_few(splits.cells, 4, "steps of the resolution")
    require_time(problem, splits, permutations if tested else 0)
    meter = progress.part(0.5, 1, "Measuring distances")
    splits.prepare(meter.part(0, 0.5))
    (whole,) = problem.cost.segments(problem.places[:1], problem.places[-1:], meter.part(0.5, 1))
    problem = replace(problem, no_change_cost=float(whole))
    test = PermutationTest(splits, permutations, significance, options["seed"])
    settled = {"min_size": options["min_size"] or min_size * series.stride}
    warnings += _thinned(splits.points_used, series)
    solver = Divisive(problem, splits, test, tested)
    spacing = float(np.median(np.diff(problem.places)))
    return _analysis(solver, series, cloud, spacing, settled, warnings)


def agglomerative(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    """Prepare E-Agglo: cut the series into its first blocks, and merge them."""
    series, warnings = costless.complete_series(channels, options, progress.part(0, 0.3))
    cloud = _cloud(series, options)
    problem = problem_for(series, dispersion(cloud, series.size), 1, options)
    passes = 2 + (series.width > 1) * series.width * 0.5
    require_quadratic(problem, passes * cloud.pair_seconds * len(problem.places) ** 2 / 2)

    settled: dict[str, Any] = {}
    min_size = asked_points(series, options) if options["min_size"] else 1
    if options["start_from"] == "marks":
        wanted = _marked_points(series, options["marks"] or [])
    else:
        if options["marks"]:
            unused = ("The marks are not used, because ", Mention("start_from"), " is not marks.")
            warnings.append(Message(unused))
        if not (block := options["block"]):
            points = max(_block_points(series, options), min_size)
            block = settled["block"] = points * costless.samples_per_point(series)
            # A remnant of a block, at the end or beside missing values, would pass for a change.
            min_size = min_size if options["min_size"] else (points + 1) // 2
        wanted = allowed_places(series, block)
    edges = _spaced(_nearest(problem.places, wanted), min_size, series.size)
    if len(edges) < 3:
        raise _nothing_to_merge(options)
    if len(edges) > MOST_BLOCKS + 1:
        raise TooLarge(f"memory for {len(edges) - 1} blocks", comfortable_resolution(problem))

    # The fit of blocks of b points is 4 / b times the sum of the statistics Q.
    unit = 4 * float(np.mean(1 / np.diff(cloud.columns(edges))))
    cost = dispersion(cloud, series.size, unit, _RING_CAUTION)
    problem = replace(problem, cost=cost, min_size=min_size, places=edges)
    by_spacing, meter = options["penalty_for"] == "spacing", progress.part(0.3, 1, "Merging")
    solver = Agglomerative(problem, cloud, by_spacing, options["penalty"], meter)
    settled["min_size"] = options["min_size"] or min_size * series.stride
    warnings += _thinned(cloud.size, series)
    return _analysis(solver, series, cloud, 0, settled, warnings, unit, _RING_CAUTION)


def _cloud(series: Series, options: Options) -> Cloud:
    return Cloud.of(series.values, allowed_places(series, options["resolution"]), options["alpha"])


def _thinned(used: int, series: Series) -> list[str]:
    text = f"At this resolution, distances are taken between {used} of the {series.size} points."
    return [text] if used < series.size else []


def _analysis(
    solver: Solver,
    series: Series,
    cloud: Cloud,
    spacing: float,
    settled: dict[str, Any],
    warnings: list[str],
    *scaling: float,
) -> Analysis:
    return Analysis(
        solver=solver,
        series=series,
        locate=lambda points, progress: series.starts[points],
        cost_of=lambda rows, progress: dispersion(cloud.features(rows), series.size, *scaling),
        model="mean",
        looked_for="level" if cloud.alpha == 2 else "distribution",
        tolerance=tolerance(series, max(spacing, solver.problem.min_size / 2) * series.stride),
        settled=settled,
        warnings=warnings,
    )


def _block_points(series: Series, options: Options) -> int:
    """The default gives way to a short series or to a given count."""
    usual = max(_USUAL_BLOCK, costless.round_length(series.size / _USUAL_BLOCKS))
    return max(1, min(usual, series.size // max(4, (options["n_changes"] or 0) + 2)))


def _marked_points(series: Series, marks: list[float]) -> Ints:
    """A mark belongs to the nearest sample, and within a gap to the sample after it."""
    early = np.array(marks, np.float64) - series.stride * series.time.period / 2
    return np.asarray(series.time.time_at(series.starts).searchsorted(early), np.int64)


def _nearest(places: Ints, points: Ints) -> Ints:
    after = np.maximum(places.searchsorted(points), 1)
    return np.unique(places[after - (points - places[after - 1] < places[after] - points)])


def _spaced(points: Ints, min_size: int, size: int) -> Ints:
    """From 0 to `size`, without the points that would leave too short a block."""
    edges = [0]
    for point in points[points <= size - min_size].tolist():
        if point - edges[-1] >= min_size:
            edges.append(point)
    return np.array([*edges, size])


def _nothing_to_merge(options: Options) -> CpdError:
    if options["start_from"] == "blocks":
        return too_few(1, 2, "blocks")
    return CpdError(
        "There is no mark inside the analysed stretch; add marks, or start from blocks."
    )


def _significant(inputs: PenaltyInputs, progress: Progress) -> Segmentation:
    assert isinstance(inputs.solver, Divisive)
    return inputs.solver.significant(progress)


PERMUTATION = RuleEntry(
    name="permutation",
    label="Significant (permutation test)",
    help="Adds changes for as long as each is greater than nearly all those in shuffled data.",
    choose=_significant,
    phrase="by a permutation test",
    needs="tests the splits that e-divisive makes",
)
ALPHA = Parameter(
    "alpha",
    "Power of distances",
    Kind.NUMBER,
    "Below 2, any change of distribution counts, and lower values heed outliers less. At 2, only "
    "changes of the mean count.",
    default=1.0,
    minimum=0.01,
    maximum=2,
    rare=True,
)

E_DIVISIVE = MethodEntry(
    name="e-divisive",
    label="E-Divisive: split and test",
    help="Splits where the two sides differ most in distribution, and gives each change a p-value. "
    "For up to several thousand points.",
    group=MethodGroup.DISTRIBUTION,
    parameters=(
        Parameter(
            "significance",
            "Significance level",
            Kind.NUMBER,
            "A change is kept if its p-value is at most this. Higher gives more changes.",
            default=0.05,
            minimum=1e-6,
            maximum=1,
        ),
        Parameter(
            "permutations",
            "Permutations",
            Kind.INTEGER,
            "The shuffles R in each test. The least possible p-value is 1 / (R + 1).",
            default=199,
            minimum=1,
            maximum=1_000_000,
            rare=True,
        ),
        replace(SEED, help="The same seed gives the same shuffles.", maximum=None),
        ALPHA,
        costless.SCALE_BY_NOISE,
    ),
    analyse=divisive,
    has_usual_penalty=False,
    needs="compares distributions by the distances between points",
    default_rule=PERMUTATION.name,
    own_rules=(PERMUTATION,),
    refused_rules=costless.REFUSED_RULES,
)

E_AGGLO = MethodEntry(
    name="e-agglo",
    label="E-Agglo: merge segments",
    help="Starts from short blocks or from your marks, and merges neighbours that are alike in "
    "distribution.",
    group=MethodGroup.DISTRIBUTION,
    parameters=(
        Parameter(
            "start_from",
            "Start from",
            Kind.CHOICE,
            "The first segments. Only their edges can be changes.",
            default="blocks",
            choices=(
                Choice("blocks", "Equal blocks"),
                Choice("marks", "My marks", "Finds which of the marks are real changes."),
            ),
        ),
        Parameter(
            "block",
            "Block",
            Kind.LENGTH,
            f"The length of the equal blocks. The default is {_USUAL_BLOCK} points, or more to "
            f"make at most {_USUAL_BLOCKS} blocks.",
        ),
        Parameter(
            "marks",
            "Marks",
            Kind.NUMBERS,
            "The times to start from, counted from the first sample.",
            unit="s",
            rare=True,
        ),
        Parameter(
            "penalty_for",
            "Penalty for",
            Kind.CHOICE,
            "What the penalty multiplies.",
            default="count",
            choices=(
                Choice("count", "Each change", "The number of boundaries is taken from the fit."),
                Choice("spacing", "Short segments", "Their mean length is added to the fit."),
            ),
            rare=True,
        ),
        ALPHA,
        costless.SCALE_BY_NOISE,
    ),
    analyse=agglomerative,
    has_usual_penalty=False,
    needs=E_DIVISIVE.needs,
    refused_rules=costless.REFUSED_RULES,
)
METHODS = [E_DIVISIVE, E_AGGLO]
