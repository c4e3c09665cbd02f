"""Changes in the mean of the points once a kernel has embedded them."""

import math
from dataclasses import replace

import numpy as np

from core.costs import mean, rbf
from core.costs.base import Cost, CostEntry, CostGroup
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series


def _cosine(series: Series, progress: Progress) -> Cost:
    """The embedding is x / |x|, whose variance in all is at most 1."""
    lengths = np.sqrt(np.einsum("ij,ij->j", series.values, series.values))
    lengths[lengths == 0] = 1
    cost = mean.explained_cost(
        series.size, lambda points: series.values[:, points] / lengths[points], progress, 1
    )
    return replace(cost, unit=1 / series.width)


def build(series: Series, options: Options, progress: Progress) -> Cost:
    """C = sum of k(i,i) - (sum of k(i,j)) / m (Serre 2019, equation 2.17)."""
    if options["kernel"] == "linear":
        return mean.build(series, options, progress)
    if options["kernel"] == "cosine":
        return _cosine(series, progress)
    return rbf.rbf_cost(series.values, options["gamma"] or rbf.usual_gamma(series.values), progress)


def _table_width(size: int, width: int, options: Options) -> int:
    if options["kernel"] != "rbf":
        return width + 2
    if width == 1 and size > rbf.MOST_POINTS:
        return 2 * rbf.most_features(size) + 2
    return rbf.MOST_ROWS + 4 * width + 4


def _most_points(width: int, options: Options) -> float:
    return rbf.MOST_POINTS if options["kernel"] == "rbf" and width > 1 else math.inf


KERNEL = CostEntry(
    name="kernel",
    label="Joint distribution",
    help="Any change in the values of all channels taken together, with no model of them: the "
    "spread of the points under a kernel.",
    group=CostGroup.ANY,
    parameters=(
        Parameter(
            "kernel",
            "Compare samples by",
            Kind.CHOICE,
            "The kernel that says how alike two samples are.",
            default="rbf",
            choices=(
                Choice("rbf", "Their distance", "RBF: sees any change of distribution."),
                Choice("cosine", "Their direction", "Cosine: the balance between the channels."),
                Choice("linear", "Their product", "Linear: the same as the cost mean."),
            ),
        ),
        Parameter(
            "gamma",
            "Sharpness",
            Kind.NUMBER,
            "The RBF kernel is exp(-gamma distance^2), in scaled units. The default is one over "
            "the median squared distance.",
            minimum=1e-100,
            maximum=1e100,
            rare=True,
        ),
    ),
    build=build,
    table_width=_table_width,
    most_points=_most_points,
    min_size=5,
    separable=False,
)
