"""Changes in how the values are shared between classes."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.costs.base import COST_SIGNATURE, Cost, CostEntry, CostGroup
from core.costs.ordering import count_log_counts
from core.costs.prefix import prefix_table
from core.jit.compiled import typed_kernel
from core.parameters import Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

_FEWEST_CLASSES, _MOST_CLASSES = 4, 20


@typed_kernel(COST_SIGNATURE)
def _histogram(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    """C = -2 sum over classes of c log(c / m), added over features (Lavielle 1998, equation 26).

    With g(c) = c log c looked up, that is 2 (g(m) - sum of g(c)).
    """
    classes, g = int(constants[0]), constants[1:]
    at_end = table[end]
    for i in range(len(starts)):
        at_start = table[starts[i]]
        entropy = 0.0
        for first in range(0, len(at_end), classes):
            m = 0
            for k in range(first, first + classes):
                count = int(at_end[np.uint64(k)] - at_start[np.uint64(k)])
                entropy -= g[np.uint64(count)]
                m += count
            entropy += g[m]
        out[i] = 2 * entropy


def _class_count(size: int, options: Options) -> int:
    usual = min(max(math.ceil(size ** (1 / 3)), _FEWEST_CLASSES), _MOST_CLASSES)
    return int(options["classes"] or usual)


def _upper_edges(values: Floats, count: int) -> Floats:
    """The upper edges of at most `count` classes that are about equally full, none empty."""
    if not len(values):
        return np.empty(0)
    ordered = np.sort(values)
    shares = np.arange(1, count + 1) * len(values)
    edges, repeats = np.unique(ordered[(shares - 1) // count], return_counts=True)
    # A value so common that it fills a class has that class to itself.
    below = ordered.searchsorted(edges[repeats > 1])
    return np.union1d(edges, ordered[below[below > 0] - 1])


def build(series: Series, options: Options, progress: Progress) -> Cost:
    count = _class_count(series.size, options)
    edges = np.full((series.width, count + 1, 1), np.inf)
    edges[:, 0], free = -np.inf, 0
    for feature in range(series.width):
        progress.check()
        upper = _upper_edges(series.present(feature), count)
        edges[feature, 1 : len(upper) + 1, 0] = upper
        free += max(len(upper) - 1, 0)

    def terms(points: slice) -> Floats:
        x = series.values[:, None, points]
        inside = (edges[:, :-1] < x) & (x <= edges[:, 1:])
        return np.asarray(inside.reshape(-1, x.shape[2]), np.float64)

    # Chi-square with p degrees of freedom exceeds p + 2 sqrt(p x) + 2 x with a chance under
    # exp(-x). Schwarz's penalty is several times that for so many classes, and finds too little.
    surprise = math.log(series.size)
    return Cost(
        kernel=_histogram,
        table=prefix_table(series.size, terms, progress),
        constants=np.concatenate([[count], count_log_counts(series.size)]),
        size=series.size,
        parameters=free,
        work=3 + series.width * count,
        own_penalty=free + 2 * math.sqrt(free * surprise) + 2 * surprise,
    )


HISTOGRAM = CostEntry(
    name="histogram",
    label="Histogram",
    help="The values, or a set of states, are shared out differently: the multinomial likelihood "
    "of their classes.",
    group=CostGroup.ANY,
    parameters=(
        Parameter(
            "classes",
            "Classes",
            Kind.INTEGER,
            "The values are sorted into this many equally full classes. The default is the cube "
            f"root of their number, from {_FEWEST_CLASSES} to {_MOST_CLASSES}.",
            minimum=2,
            maximum=1000,
            rare=True,
        ),
    ),
    build=build,
    table_width=lambda size, width, options: width * _class_count(size, options) + 2,
    min_size=10,
    takes_missing=True,
    scale="none",
)
