"""Every cost, in the order that forms list them."""

from core.costs.ecdf import ECDF
from core.costs.histogram import HISTOGRAM
from core.costs.line import LINE
from core.costs.mean import MEAN
from core.costs.meanvar import MEANVAR
from core.costs.median import MEDIAN
from core.costs.poisson import POISSON
from core.costs.rank import RANK
from core.costs.spectral import SPECTRAL
from core.costs.variance import VARIANCE

COSTS = {
    entry.name: entry
    for entry in (
        MEAN,
        MEDIAN,
        RANK,
        POISSON,
        VARIANCE,
        MEANVAR,
        LINE,
        SPECTRAL,
        ECDF,
        HISTOGRAM,
    )
}
