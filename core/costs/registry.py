"""Every cost, in the order that forms list them."""

from core.costs.ecdf import ECDF
from core.costs.line import LINE
from core.costs.mean import MEAN
from core.costs.meanvar import MEANVAR

COSTS = {
    entry.name: entry
    for entry in (
        MEAN,
        MEANVAR,
        LINE,
        ECDF,
    )
}
