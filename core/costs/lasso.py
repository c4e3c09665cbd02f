"""The lasso's exact solution from a Gram matrix."""

import numpy as np

from core.arrays import Floats
from core.jit.compiled import kernel

_TOLERANCE = 1e-7


@kernel(_nrt=False, no_cpython_wrapper=True, fastmath={"contract"})
def _sweep(matrix: Floats, j: int) -> None:
    """Takes variable j into the inverted block, or out of it again (Goodnight 1979)."""
    k, reciprocal = len(matrix), 1 / matrix[j, j]
    matrix[j, j] = 1
    for b in range(k):
        matrix[j, b] *= reciprocal
    for a in range(k):
        if a != j:
            share, matrix[a, j] = matrix[a, j], 0
            for b in range(k):
                matrix[a, b] -= share * matrix[j, b]


@kernel(_nrt=False, fastmath={"reassoc", "contract"})
def lasso(gram: Floats, cross: Floats, bound: float, swept: Floats, scratch: Floats) -> float:
    """Minimises b' gram b - 2 b' cross + 2 bound |b|, and returns that minimum; b is scratch[0].

    An active-set method: admit the variable whose correlation with the residuals most exceeds the
    bound, head for the optimum with the present signs, and drop any variable that reaches 0 on the
    way. Unlike coordinate descent it ends after a few steps however alike the lags are.
    """
    k = len(cross)
    b, signs, correlations, step = scratch[0], scratch[1], scratch[2], scratch[3]
    for a in range(k):
        b[a], signs[a], correlations[a] = 0, 0, cross[a]
        for c in range(k):
            swept[a, c] = gram[a, c]
    dropped = -1
    for _ in range(10 * k):
        if dropped < 0:
            admitted, most = -1, bound * (1 + _TOLERANCE)
            for a in range(k):
                if signs[a] == 0 and abs(correlations[a]) > most and swept[a, a] > 0:
                    admitted, most = a, abs(correlations[a])
            if admitted < 0:
                break
            signs[admitted] = np.sign(correlations[admitted])
            _sweep(swept, admitted)
        share, dropped = 1.0, -1
        for a in range(k):
            change = 0.0
            if signs[a] != 0:
                for c in range(k):
                    change += swept[a, c] * signs[c] * (signs[c] * correlations[c] - bound)
            step[a] = change
            if signs[a] * (b[a] + share * change) < 0:
                share, dropped = -b[a] / change, a
        for a in range(k):
            if signs[a] != 0:
                change = -b[a] if a == dropped else share * step[a]
                b[a] += change
                for c in range(k):
                    correlations[c] -= change * gram[a, c]
        if dropped >= 0:
            signs[dropped] = 0
            _sweep(swept, dropped)
    least = 0.0
    for a in range(k):
        least += 2 * bound * abs(b[a]) - b[a] * (cross[a] + correlations[a])
    return least
