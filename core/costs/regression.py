"""Changes in how one channel depends on others."""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.costs.base import Cost, CostEntry, CostGroup, fit_mean
from core.costs.gram import products, with_constant
from core.costs.least_absolute import absolute_residuals, absolute_table, least_absolute
from core.costs.linear_model import fit_linear, linear_cost, rounding_floors, usual_misfit
from core.costs.prefix import centred
from core.errors import CpdError
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series


def _roles(series: Series, options: Options) -> tuple[list[int], list[int]]:
    """The features that are inputs, and those that are targets."""
    named = options["regressors"]
    others = [name for name in series.channels if name not in (named or ())]
    wanted = options["target"] or others[:1]
    targets = [row for row, name in enumerate(series.channels) if name in wanted]
    inputs = [row for row, name in enumerate(series.channels) if name in (named or others)]
    return [row for row in inputs if row not in targets], targets


def _warnings(series: Series, options: Options) -> tuple[str, ...]:
    """Raises if the names cannot be followed."""
    inputs, targets = _roles(series, options)
    wanted, named = options["target"] or [], options["regressors"] or []
    for name in [*wanted, *named]:
        if name not in series.channels:
            raise CpdError(
                f"The regression names {name}, which is not an analysed channel that varies; "
                f"choose from {', '.join(dict.fromkeys(series.channels))}."
            )
    if not targets or set(wanted) & set(named):
        raise CpdError("A channel cannot explain itself; leave the target out of the regressors.")
    alone = f"No other channel explains {series.channels[targets[0]]}, so only its level is fitted."
    return () if inputs else (alone,)


def _absolute(inputs: Floats, targets: Floats, floor: float, progress: Progress) -> Cost:
    k, size = len(inputs) + 1, targets.shape[1]
    cost = Cost(
        kernel=least_absolute,
        table=absolute_table(inputs, targets),
        constants=np.array([k], np.float64),
        size=size,
        parameters=k * len(targets),
        work=len(targets) * k * (300 + size * (7 + k / 2)),
        work_grows=True,
        shortest=k + 1,
        advised=3 * k,
    )
    # For Gaussian noise, a fitted parameter saves pi / 4 of the mean absolute residual.
    unit = math.pi / 4 * usual_misfit(cost, k, progress) / len(targets)
    return replace(cost, unit=max(unit, math.sqrt(floor)))


def build(series: Series, options: Options, progress: Progress) -> Cost:
    """C = min of the sum of (y - c - u'x)^2, or of |y - c - u'x| (Serre 2019, equation 2.15)."""
    warnings = _warnings(series, options)
    inputs, targets = _roles(series, options)
    used, count = series.features(inputs + targets), len(inputs)
    floors = rounding_floors(used)
    if options["residuals"] == "absolute":
        cost = _absolute(used.values[:count], used.values[count:], floors[count:].mean(), progress)
    else:
        piece = centred(used, progress)
        cost = linear_cost(
            used.size, lambda points: with_constant(piece(points)), floors[None], count, progress
        )
    return replace(cost, warnings=warnings)


def fit(series: Series, options: Options) -> Floats:
    """The channels that are not targets get their mean."""
    inputs, targets = _roles(series, options)
    fitted, x, y = fit_mean(series, options), series.values[inputs], series.values[targets]
    if options["residuals"] == "absolute":
        table, k = absolute_table(x, y), len(inputs) + 1
        for row, target in enumerate(targets):
            fitted[target] = y[row] - absolute_residuals(table, k, k + row, 0, series.size)
    elif inputs and targets:
        fitted[targets] = fit_linear(x, y)
    return fitted


REGRESSION = CostEntry(
    name="regression",
    label="One channel given others",
    help="A channel responds differently to the others, such as pressure to speed: the residuals "
    "of its regression on them.",
    group=CostGroup.RELATIONS,
    parameters=(
        Parameter(
            "target",
            "Channel to explain",
            Kind.NAMES,
            "The default is the first analysed channel that is no regressor.",
        ),
        Parameter(
            "regressors",
            "Explained by",
            Kind.NAMES,
            "The default is every other analysed channel. There is always an intercept.",
        ),
        Parameter(
            "residuals",
            "Residuals count as",
            Kind.CHOICE,
            "What the regression minimises.",
            default="squared",
            choices=(
                Choice("squared", "Their squares", "Least squares."),
                Choice("absolute", "Their sizes", "Least absolute: resists outliers, but is slow."),
            ),
        ),
    ),
    build=build,
    fit=fit,
    table_width=lambda size, width, options: products(width + 1) + width,
    min_size=10,
    separable=False,
)
