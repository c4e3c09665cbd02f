"""Every cost, in the order that forms list them."""

from dataclasses import replace
from functools import partial

from core.costs.ar import AR
from core.costs.ar_errors import AR_ERRORS
from core.costs.base import Cost, CostEntry
from core.costs.covariance import COVARIANCE
from core.costs.ecdf import ECDF
from core.costs.histogram import HISTOGRAM
from core.costs.kernel import KERNEL
from core.costs.line import LINE
from core.costs.mean import MEAN
from core.costs.mean_or_line import MEAN_OR_LINE
from core.costs.meanvar import MEANVAR
from core.costs.median import MEDIAN
from core.costs.poisson import POISSON
from core.costs.polynomial import POLYNOMIAL
from core.costs.rank import RANK
from core.costs.regression import REGRESSION
from core.costs.spectral import SPECTRAL
from core.costs.var import VAR
from core.costs.variance import VARIANCE
from core.jit.compiled import run_cancellable
from core.parameters import Options
from core.progress import Progress
from core.series import Series


def _quick_to_cancel(entry: CostEntry) -> CostEntry:
    def build(series: Series, options: Options, progress: Progress) -> Cost:
        call = partial(entry.build, series, options, progress)
        return run_cancellable(call, series.values.size, progress)

    return replace(entry, build=build)


COSTS = {
    entry.name: _quick_to_cancel(entry)
    for entry in (
        MEAN,
        MEDIAN,
        RANK,
        POISSON,
        VARIANCE,
        MEANVAR,
        LINE,
        MEAN_OR_LINE,
        POLYNOMIAL,
        AR_ERRORS,
        SPECTRAL,
        AR,
        COVARIANCE,
        REGRESSION,
        VAR,
        ECDF,
        HISTOGRAM,
        KERNEL,
    )
}
