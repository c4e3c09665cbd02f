"""Changes in how the channels follow from the past of them all."""

from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Floats
from core.costs.base import Cost, CostEntry, CostGroup
from core.costs.gram import products
from core.costs.lags import ORDER, lagged, predicted
from core.costs.linear_model import Shrinkage, fit_linear, linear_cost, rounding_floors
from core.noise import noise_scale
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series


def shrinkage_of(options: Options) -> Shrinkage:
    estimator, amount = options["estimator"], options["shrinkage"]
    return Shrinkage(ridge=amount * (estimator == "ridge"), lasso=amount * (estimator == "lasso"))


def build(series: Series, options: Options, progress: Progress) -> Cost:
    """C = sum of |x(t) - c - sum of A(l) x(t - l)|^2, plus any shrinkage (Serre 2019, 2.4.2)."""
    order = options["order"]
    by_feature = lagged(series, order, progress)

    def variables(points: slice) -> Floats:
        rows = by_feature(points)
        by_lag = rows[:, 1:].transpose(1, 0, 2).reshape(-1, rows.shape[2])
        return np.vstack([rows[0, 0], by_lag])[None]

    floors = np.tile(rounding_floors(series), (1, order + 1))
    inputs = order * series.width
    return linear_cost(series.size, variables, floors, inputs, progress, shrinkage_of(options))


def fit(series: Series, options: Options) -> Floats:
    """Shrinkage acts on channels in units of their noise, as it does in a search by default."""
    units = np.array([[noise_scale(values)] for values in series.values])
    estimate = partial(fit_linear, shrinkage=shrinkage_of(options))
    return np.asarray(units * predicted(series.values / units, options["order"], estimate))


VAR = CostEntry(
    name="var",
    label="How channels interact",
    help="One channel starts or stops following another, or their joint rhythm changes: a vector "
    "autoregression.",
    group=CostGroup.RELATIONS,
    parameters=(
        replace(ORDER, default=1),
        Parameter(
            "estimator",
            "Fit by",
            Kind.CHOICE,
            "How each segment's coefficients are estimated.",
            default="least-squares",
            choices=(
                Choice("least-squares", "Least squares"),
                Choice("ridge", "Ridge", "Keeps coefficients small, for short segments."),
                Choice("lasso", "Lasso", "Sets weak coefficients to zero, for many channels."),
            ),
        ),
        Parameter(
            "shrinkage",
            "Shrinkage",
            Kind.NUMBER,
            "The weight of the ridge or lasso term for each sample, in scaled units.",
            default=0.01,
            minimum=0,
            maximum=1e12,
            rare=True,
        ),
    ),
    build=build,
    fit=fit,
    table_width=lambda size, width, options: products(width * (options["order"] + 1) + 1) + width,
    min_size=10,
    separable=False,
)
