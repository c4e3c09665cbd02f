"""Means and covariances that are gathered piece by piece."""

import numpy as np

from core.arrays import Floats


class Moments:
    """The means and covariances of several variables, which a large offset does not spoil."""

    def __init__(self, variables: int) -> None:
        self.count = 0
        self.means = np.zeros(variables)
        self.covariance = np.zeros((variables, variables))

    def add(self, piece: Floats) -> None:
        """`piece` has a row for each variable, at least one column, and no NaN."""
        offsets = piece - piece[:, :1]
        means, size = offsets.mean(axis=1), piece.shape[1]
        offsets -= means[:, None]
        self.count += size
        share, shift = size / self.count, piece[:, 0] + means - self.means
        own = np.einsum("in,jn->ij", offsets, offsets) / size
        self.covariance += share * (own - self.covariance + (1 - share) * np.outer(shift, shift))
        self.means += share * shift
