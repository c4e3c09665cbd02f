"""The automatic method's two segment models, and its penalty."""

import math
from dataclasses import replace
from enum import StrEnum

import numpy as np

from core.arrays import Floats
from core.costs.base import Cost
from core.costs.line import line_cost
from core.costs.meanvar import meanvar_cost
from core.progress import Progress
from core.searches.base import Problem, Segmentation
from core.searches.pelt import Pelt
from core.series import Series

MIN_POINTS = 4
_TAIL = 1.0
"""Noise passes the penalty at a given place with a chance of at most n to minus this power."""


class Model(StrEnum):
    """Both give every segment its own variance. The values go into a result's summary."""

    LEVEL = "level and spread"
    TREND = "level, trend and spread"


def build_cost(series: Series, model: Model, floors: Floats, progress: Progress) -> Cost:
    cost = (meanvar_cost if model is Model.LEVEL else line_cost)(series, floors, progress)
    return replace(cost, own_penalty=_penalty(series, cost.parameters / series.width))


def fit(cost: Cost, progress: Progress) -> tuple[Segmentation, float]:
    """The segmentation at the usual penalty, and a score that compares models: lower is better."""
    min_size = max(min(MIN_POINTS, cost.size // 2), cost.shortest)
    found = Pelt(Problem.anywhere(cost, min_size)).for_penalty(cost.usual_penalty, progress)
    first_segment = cost.parameters * math.log(cost.size)
    return found, found.cost + found.count * cost.usual_penalty + first_segment


def _penalty(series: Series, parameters: float) -> float:
    """A bound on what a split saves in noise, which is a weighted sum of chi-squares.

    With weights w, it exceeds sum w + 2 sqrt(x sum w^2) + 2 x max w with a chance of at most
    exp(-x) (Laurent and Massart 2000). The weights are the eigenvalues of the noise's correlation
    matrix. Unlike Schwarz's penalty this grows slowly enough with the number of channels to find a
    change in one of many, and does not count twice what two channels share.
    """
    weights = np.ones(1)
    if series.width > 1:
        steps = np.sign(np.nan_to_num(np.diff(series.values[:, :4096], axis=1)))
        sizes = np.sqrt(np.maximum((steps * steps).sum(axis=1), 1))
        # The agreement of signs gives a normal correlation, and no jump can sway it.
        correlation = np.sin(np.pi / 2 * (steps @ steps.T) / np.outer(sizes, sizes))
        np.fill_diagonal(correlation, 1)
        weights = np.linalg.eigvalsh(correlation)
    x = _TAIL * math.log(max(series.size, 2))
    spread = 2 * math.sqrt(x * parameters * (weights @ weights))
    return float(parameters * series.width + spread + 2 * x * weights.max())
