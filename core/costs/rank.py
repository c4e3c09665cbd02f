"""Changes in level, judged by ranks alone."""

import numpy as np

from core.arrays import Floats
from core.costs.base import Cost, CostEntry, CostGroup
from core.costs.mean import explained_cost
from core.costs.ordering import levels_of
from core.parameters import Options
from core.progress import Progress
from core.series import Series

_REDUNDANT = 1e-12
"""A share of the largest eigenvalue. A channel that repeats another's order adds nothing."""
_CELLS_AT_ONCE = 1 << 18


def _centred_mid_ranks(values: Floats, progress: Progress) -> Floats:
    _, levels = levels_of(values, progress)
    counts = np.bincount(levels)
    return np.asarray((counts.cumsum() - (counts + len(values)) / 2)[levels])


def build(series: Series, options: Options, progress: Progress) -> Cost:
    """C = -m r' inv(Sigma) r, with r the segment's mean centred ranks and Sigma their covariance.

    This is MultiRank (Lung-Yut-Fong, Lévy-Leduc and Cappé 2011), a Kruskal-Wallis statistic.
    """
    ranks = np.array([_centred_mid_ranks(values, progress) for values in series.values])
    covariance = np.zeros((series.width, series.width))
    for piece in np.array_split(ranks, ranks.size // _CELLS_AT_ONCE + 1, axis=1):
        progress.check()
        covariance += piece @ piece.T / series.size
    variances, axes = np.linalg.eigh(covariance)
    kept = variances > _REDUNDANT * variances[-1]
    whitening = (axes[:, kept] / np.sqrt(variances[kept])).T
    return explained_cost(series.size, lambda points: whitening @ ranks[:, points], progress)


RANK = CostEntry(
    name="rank",
    label="Level, by ranks",
    help="Shifts in level in noise of any shape, also across related channels: the segment's mean "
    "ranks (MultiRank).",
    group=CostGroup.LEVEL,
    build=build,
    table_width=lambda size, width, options: 2 * width + 3,
    min_size=5,
    scale="none",
    separable=False,
)
