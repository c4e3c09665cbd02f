"""The methods seqm1, seqm2 and asm."""

import difflib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from core.costs.registry import COSTS
from core.errors import CpdError, Mention
from core.methods.base import Analysis, MethodEntry
from core.methods.joint import planning
from core.methods.joint.asm import Asm
from core.methods.joint.features import Features
from core.methods.joint.merge_point import Joining
from core.methods.joint.seqm1 import SeqM1
from core.methods.joint.seqm2 import SeqM2, summed_problem
from core.methods.joint.solver import JointSolver
from core.methods.shared import searched
from core.methods.shared.channels import listed
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.recording.model import Channel
from core.searches.base import MAX_CHANGES, Problem, SearchEntry, Solver, in_points
from core.series import Series

GROUP = "Changes with their own channels"
_LEAST_RADIUS = 5
_FALSE_CHANNELS = 0.001
"""The chance that SeqM2 names any channel wrongly for one change, by default."""

Prepare = Callable[[Features, Series, Options, Progress], Solver]


def _seqm1(features: Features, series: Series, options: Options, progress: Progress) -> Solver:
    counts = _counts_by_feature(options["channel_counts"] or {}, features.names)
    searches = planning.searches_of(features.problems, series, options)
    joining = _joining(features, series, options)
    return SeqM1(features, searches, joining, options["join_level"], counts)


def _seqm2(features: Features, series: Series, options: Options, progress: Progress) -> Solver:
    (search,) = planning.searches_of([summed_problem(features)], series, options)
    level = options["keep_level"]
    return SeqM2(features, search, _FALSE_CHANNELS / features.width if level is None else level)


def _asm(features: Features, series: Series, options: Options, progress: Progress) -> Solver:
    planning.require_few_features(features.width)
    joining, whole = _joining(features, series, options), features.whole
    searches = planning.searches_of(features.problems, series, options)
    block: int | None
    if points := in_points(options["block"], series):
        block = math.ceil(points * (len(whole.places) - 1) / series.size)
        block = max(block, planning.shortest_block(whole, joining.radius))
    else:
        block = planning.subset_block(features, searches, joining.radius, progress)
    return Asm(features, searches[0], joining, options["max_changes"], block)


def _joining(features: Features, series: Series, options: Options) -> Joining:
    whole = features.whole
    spacing = math.ceil(series.size / (len(whole.places) - 1))
    radius = in_points(options["join_within"], series) or max(
        whole.min_size, spacing, _LEAST_RADIUS
    )
    return Joining(whole.places, min(radius, series.size), options["join_at"] == "best")


def _counts_by_feature(counts: dict[str, int], names: Sequence[str]) -> dict[int, int]:
    for name in counts:
        if name not in names:
            close = difflib.get_close_matches(name, names, n=1)
            remedy = f"use {close[0]}" if close else f"choose from {listed(names)}"
            cause = (Mention("channel_counts"), f" names {name!r}, which is not analysed")
            raise CpdError(cause, remedy)
    return {names.index(name): count for name, count in counts.items()}


def _features(whole: Problem, series: Series, options: Options, progress: Progress) -> Features:
    entry, width = COSTS[options["cost"]], series.width
    if width == 1:
        return Features(whole, [whole.cost], series.channels)
    whole.require_affordable(0, 2 * whole.cost.table.nbytes)
    costs = [entry.build(series.features([f]), options, m) for f, m in progress.over(range(width))]
    return Features(whole, costs, series.channels)


def _analyse(
    name: str, prepare: Prepare, channels: Sequence[Channel], options: Options, progress: Progress
) -> Analysis:
    """As for any search, but with a cost for each feature beside their sum."""

    def solver(whole: Problem, series: Series, options: Options) -> Solver:
        features = _features(whole, series, options, progress.part(0.4, 0.5, "Preparing"))
        return prepare(features, series, options, progress.part(0.5, 1, "Preparing"))

    def solver_for(half: Series, progress: Progress) -> Solver:
        cost = COSTS[options["cost"]].build(half, options, progress)
        return planning.searches_of([joint.features.whole.halved(cost)], half, options)[0]

    search = SearchEntry(name=name, label="", help="", solver=solver, follows_cost=False)
    analysis = searched.analyse(search, channels, options, progress.part(0, 0.4))
    assert isinstance(analysis.solver, JointSolver)
    joint = analysis.solver
    return replace(
        analysis,
        joint=True,
        weigh=joint.features.weigh,
        by_rule=joint.by_rule,
        bends=joint.bends,
        solver_for=solver_for,
        looked_for=analysis.looked_for + (" in blocks" if joint.in_blocks else ""),
    )


_BLOCK = Parameter(
    "block",
    "Block",
    Kind.LENGTH,
    "Search this much at a time; segments may be longer. By default, blocks are used only where "
    "the whole recording would take too long.",
    rare=True,
)
_JOIN_WITHIN = Parameter(
    "join_within",
    "Join changes within",
    Kind.LENGTH,
    "Changes of different channels that are this close may become one. The default is the "
    "shortest segment, and at least 5 samples.",
)
_JOIN_AT = Parameter(
    "join_at",
    "Joined changes meet at",
    Kind.CHOICE,
    "Where a change lies that was joined from several.",
    default="mean",
    choices=(
        Choice("mean", "Their mean", "As Sigmundsdóttir has it."),
        Choice("best", "The best of them", "A clear change is not pulled towards a faint one."),
    ),
    rare=True,
)


def _entry(
    name: str, label: str, text: str, prepare: Prepare, *parameters: Parameter
) -> MethodEntry:
    return MethodEntry(
        name=name,
        label=label,
        help=text,
        group=GROUP,
        parameters=(*parameters, _BLOCK),
        analyse=partial(_analyse, name, prepare),
        costs=tuple(name for name, cost in COSTS.items() if cost.separable),
        default_cost="meanvar",
        needs="fits every channel on its own",
    )


SEQM1 = _entry(
    "seqm1",
    "SeqM1: each, then join",
    "Segments each channel alone and joins changes that coincide. Best for changes in single "
    "channels, and shows delays between channels.",
    _seqm1,
    _JOIN_WITHIN,
    _JOIN_AT,
    Parameter(
        "join_level",
        "Level of the joining test",
        Kind.NUMBER,
        "Changes are joined unless a likelihood-ratio test rejects that at this level. Lower "
        "joins more.",
        default=0.001,
        minimum=0,
        maximum=1,
        rare=True,
    ),
    Parameter(
        "channel_counts",
        "Changes by channel",
        Kind.COUNTS,
        "Such as Flow=2, Pressure=3. These channels get that many changes, whatever the rule or "
        "penalty says.",
        minimum=0,
        rare=True,
    ),
)
SEQM2 = _entry(
    "seqm2",
    "SeqM2: all, then remove",
    "Segments all channels together and removes each change from those that do not need it. Best "
    "for changes that channels share, and for many channels.",
    _seqm2,
    Parameter(
        "keep_level",
        "Level of the removal test",
        Kind.NUMBER,
        "A channel keeps a change if a likelihood-ratio test finds it at this level. Higher names "
        "more channels. The default is 0.001 divided by their number.",
        minimum=0,
        maximum=1,
        rare=True,
    ),
)
ASM = replace(
    _entry(
        "asm",
        "All subsets (ASM)",
        "Tries every combination of the channels' own segmentations and of their joins. Slow, and "
        "only for a few channels.",
        _asm,
        _JOIN_WITHIN,
        _JOIN_AT,
        replace(
            MAX_CHANGES, help="In one channel and block. The default is past the likely number."
        ),
    ),
    refused_rules=dict.fromkeys(
        ("mbic", "lebarbier", "whiteness", "cv"), "chooses a number of parameters, not of changes"
    ),
)
METHODS = [SEQM1, SEQM2, ASM]
