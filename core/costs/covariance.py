"""Changes in the channels' levels, spreads and correlations."""

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.gram import eliminate, gram_table, gram_work, load_gram, products, with_constant
from core.costs.logarithm import log
from core.costs.prefix import centred, variance_floors
from core.jit.compiled import typed_kernel
from core.parameters import Options
from core.progress import Progress
from core.series import Series


@typed_kernel(COST_SIGNATURE, allocates=True)
def _covariance(table: Floats, floors: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = m log det(covariance + floors on the diagonal) (Serre 2019, equation 2.10).

    The determinant is the product of what each feature's variance is, given those before it.
    """
    k = len(floors)
    gram = np.empty((k, k))
    for i in range(len(starts)):
        m = load_gram(table[starts[i]], table[end], 0, floors, gram)
        eliminate(gram, k - 1)
        out[i] = 0
        for j in range(1, k):
            out[i] += m * log(max(gram[j, j] / m, floors[j]))


def build(series: Series, options: Options, progress: Progress) -> Cost:
    piece, d = centred(series, progress), series.width
    return Cost(
        kernel=_covariance,
        table=gram_table(series.size, lambda points: with_constant(piece(points)), progress),
        constants=np.concatenate([[0], variance_floors(series, progress)]),
        size=series.size,
        parameters=d + products(d),
        work=20 + 6 * d + gram_work(d + 1),
        shortest=d + 1,
        advised=4 * (d + 1),
        two_way=True,
    )


COVARIANCE = CostEntry(
    name="covariance",
    label="Correlation and spread",
    help="Channels start or stop moving together, or their levels or spreads change: m log det of "
    "their covariance.",
    group=CostGroup.RELATIONS,
    build=build,
    table_width=lambda size, width, options: products(width + 1),
    min_size=10,
    separable=False,
)
