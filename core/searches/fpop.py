"""Functional pruning by name (Maidstone, Hocking, Rigaill and Fearnhead 2017).

`sweep` prunes functionally wherever that is fastest, so this is `pelt` held to the cost `mean`.
"""

from core.searches.base import MethodGroup, SearchEntry
from core.searches.pelt import Pelt

FPOP = SearchEntry(
    name="fpop",
    label="Exact for levels (FPOP)",
    help="For steps in level: the same answer as PELT, on one channel by functional pruning.",
    group=MethodGroup.BEST,
    solver=lambda problem, series, options: Pelt(problem),
    exact=True,
    takes=lambda cost: cost.name == "mean",
    needs="prunes by the level of the last segment, which only the cost mean has",
)
