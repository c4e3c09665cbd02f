"""The method otawa."""

import math
from collections.abc import Sequence
from dataclasses import replace

from core.costs.base import Cost
from core.costs.mean import MEAN
from core.costs.prefix import variance_floors
from core.costs.var import VAR, shrinkage_of
from core.methods.base import Analysis, MethodEntry
from core.methods.otawa.criterion import Criterion
from core.methods.otawa.mean import MeanModel
from core.methods.otawa.model import Predictor
from core.methods.otawa.recursion import sweep_seconds
from core.methods.otawa.scores import Objective
from core.methods.otawa.solvers import ConstrainedOtawa, Otawa, PenalisedOtawa, require_room
from core.methods.otawa.var import VarModel
from core.methods.shared import costless
from core.methods.shared.searched import asked_points, problem_for, tolerance
from core.parameters import Choice, Kind, Options, Parameter, length_in_samples
from core.progress import Progress
from core.recording.model import Channel
from core.searches.base import MethodGroup, TooLarge, well_past
from core.series import Series

_SWEEP_SECONDS, _FIT_SECONDS, _SCORE_BYTES = 0.02, 1.0, 2e8
"""What an automatic resolution allows for one sweep, for all fits, and for the scores."""
_MOST_PLACES, _FEWEST_PLACES = 1000, 20
_SHORTEST = 10
_DIRECTIONS = {"forward": (1, 0), "backward": (0, 1), "two-way": (0.5, 0.5), "hybrid": (1, 0)}


def analyse(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    """Fit a predictive model to every segment, and score all pairs of neighbours."""
    try:
        return _analyse(channels, options, progress)
    except TooLarge as refusal:
        if options["resolution"] or refusal.time_limit:
            raise
        # The samples do not fit in memory, so they are averaged to a resolution that has to be
        # chosen before they are read.
        size = max(channel.time.size for channel in channels)
        resolution = costless.round_length(max(refusal.resolution, 4 * size / _MOST_PLACES))
        return _analyse(channels, {**options, "resolution": resolution}, progress)


def _analyse(channels: Sequence[Channel], options: Options, progress: Progress) -> Analysis:
    # The usual cost of the same model tells how strong a change is, and in which channels.
    entry = VAR if options["score"] == "var" else MEAN
    series, warnings = costless.complete_series(channels, options, progress.part(0, 0.3), entry)
    model = _model(series, options)
    if (name := options["objective"]) == "auto":
        name = "hybrid" if options["select"] and not options["penalty_range"] else "forward"
    objective = Objective(*_DIRECTIONS[name], options["fit_weight"] if name == "hybrid" else 0.0)
    resolution = options["resolution"] or _resolution(series, model, objective, options)
    min_size = _min_points(series, model, options)
    if options["min_size"] and min_size > asked_points(series, options):
        warnings.append(
            f"The score {options['score']} needs segments of at least {min_size} points."
        )
    settled = {"objective": name, "resolution": resolution}
    settled["min_size"] = options["min_size"] or min_size * series.stride

    def cost_of(features: list[int], progress: Progress) -> Cost:
        return entry.build(series.features(features), options, progress)

    cost = entry.build(series, options, progress.part(0.3, 0.4, "Preparing"))
    problem = problem_for(series, cost, min_size, {**options, "resolution": resolution})
    require_room(problem, model, objective, problem.room_for(well_past(options["n_changes"] or 0)))
    criterion = Criterion(problem, model, variance_floors(series, progress.aside()))
    otawa = Otawa(problem, model, objective, criterion, progress.part(0.4, 1, "Fitting segments"))
    return Analysis(
        solver=(PenalisedOtawa if options["form"] == "penalised" else ConstrainedOtawa)(otawa),
        series=series,
        locate=lambda points, progress: series.starts[points],
        cost_of=cost_of if entry.separable else None,
        model=entry.name,
        looked_for=entry.label.lower(),
        tolerance=tolerance(series, max(problem.samples_per_place, min_size * series.stride / 2)),
        settled=settled,
        warnings=warnings,
    )


def _model(series: Series, options: Options) -> Predictor:
    if options["score"] == "var":
        return VarModel(series, options["order"], shrinkage_of(options))
    margin = length_in_samples(options["margin"], series.time.period)
    skipped = math.ceil(margin / series.stride) if options["score"] == "margin" else 0
    return MeanModel(series.values, skipped)


def _resolution(series: Series, model: Predictor, objective: Objective, options: Options) -> int:
    """The finest round one at which a whole path takes about a second."""
    width = objective.width(model)
    places = min(
        _MOST_PLACES,
        (_SWEEP_SECONDS / sweep_seconds(1, width)) ** (1 / 3),
        math.sqrt(2 * _FIT_SECONDS / model.fit_seconds),
        math.sqrt(_SCORE_BYTES / (8 * width)),
    )
    places = max(places, _FEWEST_PLACES, 3 * (options["n_changes"] or 0))
    if series.size <= places:
        return 1
    return costless.round_length(series.size / places) * costless.samples_per_point(series)


def _min_points(series: Series, model: Predictor, options: Options) -> int:
    if options["min_size"]:
        return max(asked_points(series, options), model.shortest)
    usual = max(_SHORTEST, model.advised)
    segments = 2 * (max(options["n_changes"] or 0, 1) + 1)
    return max(min(usual, series.size // segments), model.shortest)


OTAWA = MethodEntry(
    name="otawa",
    label="OTAWA: unlike neighbours",
    help="Places the changes so that each segment's model predicts the next segment as badly as "
    "possible. Exact at its resolution, which it chooses itself.",
    group=MethodGroup.BEST,
    parameters=(
        Parameter(
            "score",
            "Predict by",
            Kind.CHOICE,
            "The model that is fitted to one segment and tried on its neighbour.",
            default="mean",
            choices=(
                Choice("mean", "Level", "The segment's mean."),
                Choice("margin", "Level after a transition", "Its mean without its first points."),
                Choice("var", "Earlier samples", "A vector autoregression, which follows a drift."),
            ),
        ),
        Parameter(
            "margin",
            "Transition",
            Kind.LENGTH,
            "For the score margin. How long a change takes.",
            default=3,
            rare=True,
        ),
        *(
            replace(each, help=f"For the score var. {each.help}", rare=True)
            for each in VAR.parameters
        ),
        Parameter(
            "objective",
            "Direction",
            Kind.CHOICE,
            "Which errors of prediction are added up and maximised.",
            default="auto",
            choices=(
                Choice(
                    "auto",
                    "Automatic",
                    "Forward, as published, for a given penalty, range or count. Otherwise the "
                    "hybrid, which also finds a small change beside a large one.",
                ),
                Choice("forward", "Forward", "Each segment predicts the next."),
                Choice("backward", "Backward", "Each segment predicts the one before."),
                Choice("two-way", "Both ways", "The mean of forward and backward."),
                Choice("hybrid", "Forward, and fit", "Less each segment's errors on itself."),
            ),
        ),
        Parameter(
            "fit_weight",
            "Weight of the fit",
            Kind.NUMBER,
            "For the hybrid. Multiplies the squared errors within segments. At 0 it is forward.",
            default=1.0,
            minimum=0,
            maximum=1e12,
            rare=True,
        ),
        Parameter(
            "form",
            "Candidates",
            Kind.CHOICE,
            "The segmentations that the elbow shows and a rule chooses from.",
            default="penalised",
            choices=(
                Choice("penalised", "Best for some penalty", "Found by CROPS."),
                Choice("constrained", "Best for each count", "The elbow has no holes."),
            ),
            rare=True,
        ),
        costless.SCALE_BY_NOISE,
    ),
    analyse=analyse,
    has_usual_penalty=False,
    needs="scores pairs of segments, by the setting score",
    refused_rules=costless.REFUSED_RULES,
)
METHODS = [OTAWA]
