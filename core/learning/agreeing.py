"""The penalty and the channel weights that best agree with a person's decisions.

A change with the gain g_c in channel c, in usual penalties, is suggested if sum w_c g_c exceeds the
factor f. A person is taken to accept it with the chance

    slip + (1 - 2 slip) / (1 + (f / sum w_c g_c)^sharpness).

log f and each log w_c have a normal prior around their present values. The fit is the mode of the
posterior that lies downhill from there.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from core.arrays import Bools, Floats

_SHARPNESS = 3.0
"""A change that is twice as strong as a person's threshold is accepted 8 times in 9."""
_SLIP = 0.1
"""The share of decisions that no threshold explains. So one odd decision moves next to nothing."""
_SPREAD = 0.7
"""Of the priors: the present values are probably right to within a factor of 2."""
_FAINT = 1e-9


def best_agreeing(
    gains: Floats, accepted: Bools, factor: float, weights: Floats
) -> tuple[float, Floats]:
    """`gains` has a row for each decision and a column for each weight. A lone weight stays."""
    spreads = np.append(_SPREAD, np.full(len(weights), _SPREAD * (len(weights) > 1)))
    signs = np.where(accepted, _SHARPNESS, -_SHARPNESS)
    weighted = np.maximum(gains, 0) * weights / factor + _FAINT

    def surprise(moves: Floats) -> tuple[float, Floats]:
        """The negative log posterior and its gradient. `moves` count spreads of the priors."""
        logs = moves * spreads
        parts = weighted * np.exp(logs[1:] - logs[0])
        totals = parts.sum(axis=1)
        agrees = expit(signs * np.log(totals))
        chances = _SLIP + (1 - 2 * _SLIP) * agrees
        pulls = (1 - 2 * _SLIP) * agrees * (1 - agrees) * signs / chances
        gradient = moves + spreads * np.append(pulls.sum(), -(pulls / totals) @ parts)
        return float(moves @ moves / 2 - np.log(chances).sum()), gradient

    bounds = [(-8, 8)] * len(spreads)
    fit = minimize(surprise, np.zeros(len(spreads)), jac=True, method="L-BFGS-B", bounds=bounds)
    ratios = np.exp(fit.x * spreads)
    return factor * float(ratios[0]), weights * ratios[1:]
