"""Functional pruning by name (Maidstone, Hocking, Rigaill and Fearnhead 2017).

`sweep` prunes functionally wherever that applies, so this is `pelt` held to the cost `mean`.
"""

from core.searches.base import SearchEntry
from core.searches.pelt import Pelt

FPOP = SearchEntry(
    name="fpop",
    label="Exact for levels (FPOP)",
    help="The same answer as PELT for changes in level; on one channel by functional pruning.",
    group="Exact",
    solver=lambda problem, options: Pelt(problem),
    takes=lambda cost: cost.name == "mean",
)
