"""Prefix sums of products, from which a segment's regression or covariance follows in O(k^3)."""

from collections.abc import Callable

import numpy as np

from core.arrays import Floats
from core.costs.prefix import prefix_table
from core.jit.compiled import kernel
from core.progress import Progress

Variables = Callable[[slice], Floats]
"""Gives an array (models, variables, points). A model's first variable is 1, or else all of
them are 0 at a point that it leaves out."""


def products(variables: int) -> int:
    """The number of distinct products of two among so many variables."""
    return variables * (variables + 1) // 2


def gram_table(size: int, variables: Variables, progress: Progress) -> Floats:
    """Prefix sums of the upper triangle of each model's Gram matrix, row after row."""
    first, second = np.triu_indices(variables(slice(0, 1)).shape[1])

    def terms(points: slice) -> Floats:
        z = variables(points)
        return np.asarray((z[:, first] * z[:, second]).reshape(-1, z.shape[2]))

    return prefix_table(size, terms, progress)


def with_constant(rows: Floats) -> Floats:
    """The variables of a single model."""
    return np.vstack([np.ones(rows.shape[1]), rows])[None]


@kernel(_nrt=False, no_cpython_wrapper=True)
def load_gram(first: Floats, last: Floats, model: int, diagonal: Floats, gram: Floats) -> float:
    """Fills the upper triangle, adds m times the model's part of `diagonal`, and returns m.

    An addition in proportion to m is one more term for each point, which keeps the inequality that
    pruning needs. The two rows may come in either order.
    """
    k = len(gram)
    column = model * (k * (k + 1) // 2)
    if last[column] < first[column]:
        first, last = last, first
    m = float(last[column] - first[column])
    for a in range(k):
        for b in range(a, k):
            gram[a, np.uint64(b)] = last[np.uint64(column)] - first[np.uint64(column)]
            column += 1
        gram[a, a] += m * diagonal[model * k + a]
    return m


@kernel(_nrt=False, no_cpython_wrapper=True, fastmath={"contract"})
def eliminate(gram: Floats, count: int) -> None:
    """Regresses the first `count` variables out of all later ones.

    Each diagonal element is then what those before it leave of that variable's sum of squares.
    """
    k = len(gram)
    for pivot in range(count):
        if gram[pivot, pivot] > 0:
            reciprocal = 1 / gram[pivot, pivot]
            for a in range(pivot + 1, k):
                share = gram[pivot, a] * reciprocal
                for b in range(a, k):
                    gram[a, np.uint64(b)] -= share * gram[pivot, np.uint64(b)]


def gram_work(variables: int) -> float:
    """The nanoseconds to solve one segment with so many variables."""
    return 10 + 1.5 * variables**2 + 0.05 * variables**3
