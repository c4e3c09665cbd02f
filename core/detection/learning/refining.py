"""Refine: learns settings from the decisions so far, and searches again around those decisions."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.detection import pipeline
from core.detection.applicable import PENALTY_FACTOR
from core.detection.learning.examples import examples_of
from core.detection.learning.lesson import Lesson, in_words, settled
from core.detection.learning.pinning import pinned, pins_of
from core.detection.learning.posterior import best_agreeing
from core.detection.result import Result
from core.detection.settings import Settings
from core.detection.weights import WEIGHTS, channel_costs, weight_of, weighted
from core.errors import CpdError
from core.jit.compiled import watching
from core.methods.base import Analysis
from core.parameters import Options, Parameter
from core.progress import Progress
from core.recording.model import Recording
from core.searches.base import Segmentation, Solver


def refine(
    recording: Recording,
    settings: Settings,
    accepted: Sequence[float],
    rejected: Sequence[float],
    progress: Progress | None = None,
) -> tuple[Result, Lesson]:
    """Detect again with what the decisions, in seconds, teach beyond `settings`."""
    progress = progress or Progress()
    if not len(accepted) + len(rejected):
        raise CpdError("There is nothing to learn from yet; accept, reject or add a mark first.")
    if PENALTY_FACTOR.name not in settings:
        raise CpdError(
            f"The method {settings['method']} has no penalty that Refine could learn; use the "
            "automatic method, or choose the number of changes on the elbow."
        )
    with watching(progress):
        analysis = pipeline.analyse(recording, settings, progress.part(0, 0.4))
        way = _around_decisions if analysis.solver_on else _by_strength
        result, lesson = way(
            recording, settings, analysis, accepted, rejected, progress.part(0.4, 1)
        )
    result.summary = f"{lesson.sentence} {result.summary}"
    progress.report(1)
    return result, lesson


def _around_decisions(
    recording: Recording,
    settings: Settings,
    plain: Analysis,
    accepted: Sequence[float],
    rejected: Sequence[float],
    progress: Progress,
) -> tuple[Result, Lesson]:
    options, given = settings.options, settings.options.get("weights") or {}
    learning = progress.part(0, 0.1, "Learning")
    parts = channel_costs(plain, learning) if WEIGHTS.name in settings else None
    before = weighted(plain, given, progress.aside(), parts)
    inputs = pipeline.penalty_inputs(before, options)
    answer, _ = pipeline.choose(before, inputs, progress.part(0.1, 0.4))
    factor = _factor_behind(before.solver, answer, options, progress.part(0.4, 0.5))
    pins = pins_of(plain, answer.changes, accepted, rejected)
    if not len(pins.points):
        raise _nothing_here()

    whole = plain.solver.problem.cost
    costs = parts or {(): whole}
    examples = examples_of(before.solver.problem, pins, answer.changes, progress.aside())
    cuts = examples.starts, examples.splits, examples.ends
    gains = np.array([cost.gains(*cuts, progress.aside()) for cost in costs.values()]).T
    priors = np.array([weight_of(names, given) if names else 1 for names in costs], np.float64)
    learned, found = best_agreeing(gains / whole.usual_penalty, examples.wanted, factor, priors)

    ratios: dict[str, list[float]] = {}
    for names, weight, prior in zip(costs, found.tolist(), priors.tolist(), strict=True):
        for name in names if prior else ():
            ratios.setdefault(name, []).append(weight / prior)
    moved = {name: given.get(name, 1.0) * float(np.mean(own)) for name, own in ratios.items()}
    lesson = _lesson(settings, len(pins.accepted), len(pins.rejected), factor, learned, moved)

    after = weighted(plain, lesson.settings.options.get("weights"), progress.aside(), parts)
    if pins.crowded:
        warning = (
            f"{pins.crowded} of the accepted marks had no say, because no segment fits between "
            "them and the next mark or the recording's end."
        )
        after = replace(after, warnings=[*after.warnings, warning])
    meter = progress.part(0.5, 1)
    return pipeline.conclude(recording, lesson.settings, pinned(after, pins), meter), lesson


def _by_strength(
    recording: Recording,
    settings: Settings,
    analysis: Analysis,
    accepted: Sequence[float],
    rejected: Sequence[float],
    progress: Progress,
) -> tuple[Result, Lesson]:
    """Learn only the penalty, for a method that cannot be held to fixed places."""
    analysis = weighted(analysis, settings.options.get("weights"), progress.aside())
    before = pipeline.conclude(recording, settings, analysis, progress.part(0, 0.3))
    before.complete(progress.part(0.3, 0.7))
    times = np.array([*accepted, *rejected], np.float64)
    strengths = _strengths_at(before, times)
    known = ~np.isnan(strengths)
    if not known.any():
        raise _nothing_here()
    liked = (np.arange(len(times)) < len(accepted))[known]
    inputs = pipeline.penalty_inputs(analysis, settings.options)
    answer, _ = pipeline.choose(analysis, inputs, progress.aside())
    factor = _factor_behind(analysis.solver, answer, settings.options, progress.aside())
    learned, _ = best_agreeing(strengths[known, None], liked, factor, np.ones(1))
    lesson = _lesson(settings, int(liked.sum()), int((~liked).sum()), factor, learned, {})
    note = f" With the method {settings['method']} it learns only how many changes to suggest."
    lesson = replace(lesson, sentence=lesson.sentence + note)
    return pipeline.conclude(recording, lesson.settings, analysis, progress.part(0.7, 1)), lesson


def _strengths_at(result: Result, times: Floats) -> Floats:
    """From the solution nearest the answer that has a change there; NaN if none has."""
    strengths = np.full(len(times), np.nan)
    chosen = result.chosen
    for index in sorted(range(len(result.path)), key=lambda each: abs(each - chosen)):
        if changes := result.changes_at(index):
            places = np.array([change.time for change in changes])
            for number in np.flatnonzero(np.isnan(strengths)):
                distances = np.abs(places - times[number])
                if distances.min() <= result.tolerance:
                    strengths[number] = changes[distances.argmin()].strength
    return strengths


def _factor_behind(
    solver: Solver, answer: Segmentation, options: Options, progress: Progress
) -> float:
    """The multiple of the usual penalty that gives about this answer, however it was chosen."""
    usual = solver.problem.cost.usual_penalty
    if options["penalty_factor"] or (options["select"] == "bic" and not options["penalty_range"]):
        return float(options["penalty_factor"] or 1)
    if options["penalty"] is not None:
        return _within(PENALTY_FACTOR, options["penalty"] / usual)

    def slope_to(count: int) -> float:
        other = solver.for_nearest_count(max(count, 0), progress.aside())
        more = other.count - answer.count
        return max((answer.cost - other.cost) / more, 0) / usual if more else 0.0

    high, low = slope_to(answer.count - 1), slope_to(answer.count + 1)
    high = high if answer.count else math.inf
    factor = 1.0 if low < 1 < high else math.sqrt(low * min(high, 4 * low)) or high / 2
    return _within(PENALTY_FACTOR, float(f"{factor:.4g}"))


def _lesson(
    settings: Settings,
    accepted: int,
    rejected: int,
    factor: float,
    learned: float,
    moved: dict[str, float],
) -> Lesson:
    given = settings.options.get("weights") or {}
    learned = _within(PENALTY_FACTOR, settled(learned, factor))
    weights = {n: _within(WEIGHTS, settled(weight, given.get(n, 1))) for n, weight in moved.items()}
    ratios = {name: weight / given.get(name, 1) for name, weight in weights.items() if weight}
    weights = {name: weight for name, weight in (given | weights).items() if weight != 1}
    refined = settings.replace(penalty_factor=learned)
    if WEIGHTS.name in settings:
        refined = refined.replace(weights=weights or None)
    if learned == 1:
        refined = refined.replace(penalty_factor=None)
    return Lesson(refined, in_words(accepted, rejected, learned / factor, ratios))


def _within(parameter: Parameter, value: float) -> float:
    return float(np.clip(value, parameter.minimum, parameter.maximum))


def _nothing_here() -> CpdError:
    return CpdError(
        "No decided mark lies where this search could put a change; accept or reject one of its "
        "suggestions first."
    )
