"""Every search, in the order that forms list them."""

from core.searches.fpop import FPOP
from core.searches.pelt import PELT
from core.searches.segneigh import SEGNEIGH

SEARCHES = {
    entry.name: entry
    for entry in (
        PELT,
        FPOP,
        SEGNEIGH,
    )
}
