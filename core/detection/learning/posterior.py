"""The penalty and the channel weights that best agree with a person's decisions.

A change with the gain g_c in channel c, in usual penalties, is suggested if sum w_c g_c exceeds the
factor f. A person is taken to want it with the chance

    slip + (1 - 2 slip) / (1 + (f / sum w_c g_c)^sharpness).

log f and each log w_c have a normal prior around their present values, and the fit is the mode of
the posterior.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from core.arrays import Bools, Floats

_SHARPNESS = 3.0
"""A change that is twice as strong as a person's threshold is wanted 8 times in 9."""
_SLIP = 0.1
"""The share of decisions that no threshold explains. So one odd decision moves next to nothing."""
_SPREAD = 1.4
"""The priors' standard deviation: the present values are probably right to a factor of 4."""
_FARTHEST = 4.0
"""Spreads."""
_FAINT = 1e-9


class Posterior(NamedTuple):
    """The most probable factor and weights."""

    factor: float
    weights: Floats
    evidence: float
    """How much higher the log posterior is there than at the present values."""


def best_agreeing(gains: Floats, wanted: Bools, factor: float, weights: Floats) -> Posterior:
    """The fitted factor and weights, for `gains` shaped (places, weights). A lone weight stays."""
    spreads = np.append(_SPREAD, np.full(len(weights), _SPREAD * (len(weights) > 1)))
    signs = np.where(wanted, _SHARPNESS, -_SHARPNESS)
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

    from scipy.optimize import minimize  # Slow to import.

    # Far from the decisions the likelihood is flat, so the descent starts from the best factor.
    factors = np.linspace(-_FARTHEST, _FARTHEST, 65)[:, None] * np.eye(1, len(spreads))
    start = min(factors, key=lambda moves: surprise(moves)[0])
    bounds = [(-_FARTHEST, _FARTHEST)] * len(spreads)
    fit = minimize(surprise, start, jac=True, method="L-BFGS-B", bounds=bounds)
    evidence = surprise(np.zeros(len(spreads)))[0] - float(fit.fun)
    ratios = np.exp(fit.x * spreads)
    # What all weights share is the same as a change of the factor, and plainer as that.
    ratios /= np.exp(np.median(np.log(ratios[1:])))
    return Posterior(factor * float(ratios[0]), weights * ratios[1:], evidence)
