"""Chooses one feature's model, and how far the feature is believed.

A feature is *clean* if steps or lines and uncorrelated noise describe it. Any change that stands
out from its noise is then real. Other features wander. Their noise gets a memory, and a floor
below which nothing would show in a plot of the whole recording. What even that model leaves
unexplained lowers the feature's weight.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints, dot, median
from core.methods.auto.choices import AutoChoices
from core.methods.auto.drifts import is_one_drift
from core.methods.auto.features import OVERVIEW_POINTS, BlockFeature, series_of
from core.methods.auto.jumps import jumps
from core.methods.auto.model import MIN_POINTS, FeatureModel, ModelTrials
from core.methods.auto.residuals import WHITE, Residuals
from core.methods.auto.seasons import cycles_in
from core.preprocessing.average import Blocks
from core.progress import Progress
from core.searches.base import Segmentation
from core.series import Series

_VISIBLE = 0.004
"""The floor of a wandering feature, as a share of its variance: about 1/60 of a plot's height."""
_JUMP = 0.01
"""The same as a share of a typical jump's square, so that the jump saves several penalties."""
_MEMORIES = (0.0, 0.5, 0.8, 0.95)
_ACCUMULATION = 0.5
"""With a memory small innovations add up to a visible move, so their floor is lower."""
_MOST_CORRELATION = 0.8
_MOST_FOR_CYCLES = 5000
"""Points. With more, a cycle that matters has shown at a coarser scale."""
_PARAMETERS_OF_A_LINE = 5
"""The frequency, and the amplitude and phase at each end."""
_LEFT_OF_A_CYCLE = 0.002
"""The share of its variance that subtracting a cycle may leave, since its lines are inexact."""
_WIDE = 1.5
"""In penalties for each change."""
_MANY_STEPS = 6
"""More than chance gives to correlated noise."""
_ORDER = 8
HEAVY_TAILS = 6
"""The kurtosis of Laplace noise. Beyond it, chance bursts pass for changes of spread."""
_SLOW_POWER = 1.2
"""White noise gives under 1. More is a slow wander beneath it, which the steps have traced."""
_CLOSEST = 10
"""Points to a segment."""
_FEWEST_FOR_A_WALK = 150
_WALK_CORRELATION = -0.15, 0.4
"""That of successive moves: 0 in a random walk, and up to 0.25 in the means of its blocks."""
_WALK_WEIGHT = 0.75
"""Allows for that correlation."""
_WALK_LAGS = 10
_WALK_CHANCE = 3.0
"""Standard errors."""
_WALK_KURTOSIS = 4.0
_WALK_LEAD = 0.1
"""In the score, for each point. A true walk leads by 0.15 or more."""
CROWDED = 15
"""So many changes would blur into one another in the overview, or pass for wandering."""
QUICK = 100
"""Samples from an edge to the next but one. Anything quicker is a rhythm, such as a pulse."""
CLEAR = 2.5
"""In penalties. Among many points, heavy tails and slight wandering pass one now and then."""


@dataclass(frozen=True, eq=False)
class Fitted:
    """A feature with its model and the changes that it shows alone."""

    feature: BlockFeature
    series: Series
    """The series of this feature alone."""
    model: FeatureModel | None
    """None until a wandering feature has been given one."""
    changes: Ints
    strengths: Floats
    """The strengths of a clean feature's changes, in penalties."""
    seasonal: bool


def examine(
    blocks: Blocks, feature: BlockFeature, choices: AutoChoices, progress: Progress
) -> Fitted:
    """Takes out outliers and cycles, and gives the feature a model if it is clean."""
    tamed, seasonal = feature.tamed(), False
    trials = ModelTrials(series_of(blocks, [tamed]), progress)
    if (
        choices.seasons
        and len(feature.values) <= _MOST_FOR_CYCLES
        and (found := cycles_in(feature.values))
    ):
        # Regular steps have spectral lines too, but are described better as steps.
        without = feature.less(found[0]).tamed()
        lines = _PARAMETERS_OF_A_LINE * found[1] * np.log(len(feature.values))
        others = ModelTrials(series_of(blocks, [without]), progress)
        if _misfit(others, without) + lines < _misfit(trials, tamed):
            left = _LEFT_OF_A_CYCLE * float(found[0].var()) * feature.unit**2
            tamed, trials, seasonal = replace(without, least=max(without.least, left)), others, True
    model, changes = _clean_model(trials, tamed, choices)
    strengths = trials.strengths(model, changes) if model else np.empty(0)
    return Fitted(tamed, trials.series, model, changes, strengths, seasonal)


def jumps_in(fitted: Fitted) -> tuple[Ints, Floats]:
    """The abrupt, lasting jumps of a feature, found without a model."""
    return jumps(fitted.series.values[0], fitted.feature.floor)


def wandering_model(fitted: Fitted, choices: AutoChoices, progress: Progress) -> FeatureModel:
    """A model for a feature that wanders, weighted down by the correlation that it leaves."""
    series, simplest = fitted.series, _simplest(fitted.feature)
    # More points would otherwise give the same wandering more weight.
    visible = _VISIBLE * max(1, series.size / OVERVIEW_POINTS) * series.values.var()
    if len(sizes := jumps_in(fitted)[1]):
        visible = min(visible, _JUMP * np.median(sizes) ** 2)
    if choices.slopes and not simplest.bounded and is_one_drift(series.values[0]):
        # A memory would pass a smooth drift off as wandering.
        return replace(simplest, floor=simplest.floor + float(visible), sloped=True)
    trials = ModelTrials(series, progress)
    if choices.memory and _is_a_walk(series.values[0]) and _beats_steps(trials, simplest):
        return replace(simplest, memory=1.0, weight=_WALK_WEIGHT)
    models = [
        replace(simplest, floor=simplest.floor + float(visible), sloped=sloped, memory=memory)
        for sloped, memory in product(_slopes(simplest, choices), _MEMORIES)
        if choices.memory or not memory
    ]
    best = min(models, key=lambda model: _wandering_score(trials, model))
    # Only now, since a lower floor would favour its model.
    best = replace(best, floor=simplest.floor + float(visible) * (1 - best.memory) ** _ACCUMULATION)
    changes = trials.fit(best)[0].changes
    left = Residuals(series, best, changes, 1e-3 * best.floor).lag1_autocorrelation
    left = min(max(left - WHITE, 0), _MOST_CORRELATION)
    # So many correlated points tell as much as one independent one.
    return replace(best, weight=(1 - left) / (1 + left))


def _is_a_walk(values: Floats) -> bool:
    """Whether the moves are normal noise, in which sloping segments would only find chance runs."""
    if len(values) < _FEWEST_FOR_A_WALK:
        return False
    moves = np.diff(values) - np.mean(np.diff(values))
    moves /= moves.std() or 1
    first, *later = (
        dot(moves[lag:], moves[:-lag]) / len(moves) for lag in range(1, _WALK_LAGS + 2)
    )
    lasting = abs(np.sum(later)) * np.sqrt(len(moves) / _WALK_LAGS) > _WALK_CHANCE
    plain = np.mean(moves**4) < _WALK_KURTOSIS and not lasting
    return bool(plain and _WALK_CORRELATION[0] < first < _WALK_CORRELATION[1])


def _beats_steps(trials: ModelTrials, simplest: FeatureModel) -> bool:
    """Whether a walk does clearly better than a few steps, which hardly show among the moves."""
    walk, *steps = (trials.fit(replace(simplest, memory=each))[1] for each in (1.0, *_MEMORIES[:2]))
    return walk < min(steps) - _WALK_LEAD * trials.series.size


def _wandering_score(trials: ModelTrials, model: FeatureModel) -> float:
    """A few changes must earn the penalty's margin; many steps that leave only noise need not."""
    found, score = trials.fit(model)
    if model.sloped or found.count < _MANY_STEPS:
        return score
    if not Residuals(trials.series, model, found.changes, 1e-3 * model.floor).are_noise:
        return score
    return trials.description_length(model, found)


def _simplest(feature: BlockFeature) -> FeatureModel:
    return FeatureModel(feature.floor, bounded=feature.textured)


def _slopes(model: FeatureModel, choices: AutoChoices) -> tuple[bool, ...]:
    return (False, True) if choices.slopes and not model.bounded else (False,)


def _misfit(trials: ModelTrials, feature: BlockFeature) -> float:
    """Comparable between versions of one feature, whatever their units."""
    models = (replace(_simplest(feature), sloped=sloped) for sloped in (False, True))
    score = min(map(trials.best_length, models))
    return score + 2 * trials.series.size * float(np.log(feature.unit))


def _clean_model(
    trials: ModelTrials, feature: BlockFeature, choices: AutoChoices
) -> tuple[FeatureModel | None, Ints]:
    simplest, none = _simplest(feature), np.empty(0, np.int64)
    if trials.series.size < 2 * MIN_POINTS:
        return simplest, none
    clean: tuple[FeatureModel | None, Ints] = None, none
    least = np.inf
    for sloped in _slopes(simplest, choices):
        model = replace(simplest, sloped=sloped)
        found, score = trials.fit(model)
        if score >= least:
            continue
        explained = Residuals(trials.series, model, found.changes, model.floor).are_noise
        marginal = found.count >= _MANY_STEPS and (
            np.median(trials.strengths(model, found.changes)) < CLEAR
        )
        if (marginal or not explained) and (crowded := _crowded(trials, model, found)):
            (model, found), explained = crowded, True
        if not explained:
            continue
        # Under a high floor, a memory would swallow any step for nothing.
        exact = replace(model, floor=feature.noise_floor)
        if found.count and choices.memory and _wanders(trials, exact, found.changes):
            continue
        clean, least = (model, found.changes), score
        if not found.count:
            break
    return clean


def _crowded(
    trials: ModelTrials, model: FeatureModel, usual: Segmentation
) -> tuple[FeatureModel, Segmentation] | None:
    """Close changes hide each other, since a segment that spans several has a large variance.

    A penalty that expects many shows them. They stand if they are still there at the penalty that
    suits their own number, leave only noise, and do better than an oscillation or a slope.
    """
    if model.bounded:  # A texture in fine blocks follows each swing of the waveform.
        return None
    series = trials.series
    # Of more changes, half must be quick. A lower penalty, as for a larger crowd, finds no fewer.
    most = 4 * (series.starts[-1] - series.starts[0]) / QUICK + 2
    count, found = max(series.size // _CLOSEST, usual.count), usual
    for _ in range(2):
        if found.count > most and count >= model.crowd:
            return None
        model = replace(model, crowd=max(count, 1))
        found = trials.fit(model)[0]
        if (count := found.count) < CROWDED:
            return None
    edges = series.starts[found.changes]
    if median(edges[2:] - edges[:-2]) < QUICK:
        return None
    left = Residuals(series, model, found.changes, model.floor)
    if left.kurtosis > HEAVY_TAILS or left.slow_power > _SLOW_POWER or not left.are_noise:
        return None
    score = trials.description_length(model, found)
    rival = _prediction_errors(trials).best_length(FeatureModel(model.floor))
    if not model.sloped and score < rival:
        rival = trials.best_length(FeatureModel(model.floor, sloped=True))
    return (model, found) if score < rival else None


def _wanders(trials: ModelTrials, model: FeatureModel, changes: Ints) -> bool:
    """Whether noise with a memory does as well as these changes."""
    found = Segmentation(changes, trials.cost(model).total(changes))
    score = trials.description_length(model, found)
    values = trials.series.values[0] - trials.series.values.mean()
    memory = min(float(dot(values[1:], values[:-1]) / dot(values, values)), _MEMORIES[-1])
    if memory > 0 and trials.best_length(replace(model, sloped=False, memory=memory)) < score:
        return True
    if not model.sloped:
        return False
    # Short lines trace a smooth curve, or the straight bits that a logger interpolated, without a
    # sign in the residuals. They must beat an autoregression by a wide margin.
    errors, rival = _prediction_errors(trials), FeatureModel(model.floor)
    margin = _WIDE * len(changes) * errors.cost(rival).usual_penalty
    return errors.best_length(rival) < score + margin


def _prediction_errors(trials: ModelTrials) -> ModelTrials:
    """What a least-squares autoregression, which can wander and repeat, fails to foresee."""
    series = trials.series
    values = series.values[0] - series.values.mean()
    order = min(_ORDER, max(len(values) // 30, 1))
    windows = sliding_window_view(np.pad(values, (order, 0), mode="edge"), order + 1)
    past, present = windows[:, :-1], windows[:, -1]
    weights = np.linalg.lstsq(past.T @ past, past.T @ present, rcond=None)[0]
    return ModelTrials(replace(series, values=(present - past @ weights)[None]), trials.progress)
