"""Changes in how each channel follows from its own past."""

import numpy as np

from core.arrays import Floats
from core.costs.base import Cost, CostEntry, CostGroup
from core.costs.gram import products
from core.costs.lags import ORDER, lagged, predicted
from core.costs.linear_model import fit_linear, linear_cost, rounding_floors
from core.parameters import Options
from core.progress import Progress
from core.series import Series


def build(series: Series, options: Options, progress: Progress) -> Cost:
    """C = sum of (x(t) - c - sum of a(l) x(t - l))^2, added over features (Serre 2019, 2.13)."""
    order = options["order"]
    floors = np.repeat(rounding_floors(series)[:, None], order + 1, axis=1)
    return linear_cost(series.size, lagged(series, order, progress), floors, order, progress)


def fit(series: Series, options: Options) -> Floats:
    return np.vstack([predicted(row[None], options["order"], fit_linear) for row in series.values])


AR = CostEntry(
    name="ar",
    label="Rhythm",
    help="The signal's rhythm or smoothness changes, at any frequency: the errors in predicting "
    "each sample from those before it.",
    group=CostGroup.RHYTHM,
    parameters=(ORDER,),
    build=build,
    fit=fit,
    table_width=lambda size, width, options: width * (products(options["order"] + 2) + 1),
    min_size=10,
)
