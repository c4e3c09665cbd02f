"""What OTAWA needs from a predictive model."""

from abc import ABC, abstractmethod

from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOATS, TypedKernel
from core.progress import Progress

DESCRIBE_SIGNATURE = types.void(FLOATS, FLOATS, FLOATS, FLOATS, FLOATS, FLOATS)
"""`(start, inner, end, constants, model, data)` describes one segment by two vectors.

`start`, `inner` and `end` are rows of `Predictor.sums`. The mean squared error of one segment's
model on another's data is model[0] + data[0] + the inner product of the rest.
"""


class Predictor(ABC):
    """A model that is fitted to one segment and scored on its neighbour."""

    describe: TypedKernel
    constants: Floats
    width: int
    """The length of the inner product."""
    skipped: int
    """The points at the start of a segment to which the model is not fitted."""
    shortest: int
    advised: int
    """The default shortest segment is at least this."""
    fit_seconds: float
    """Roughly, to describe one segment."""

    @abstractmethod
    def sums(self, points: Ints, progress: Progress) -> Floats:
        """The moments of the series before each of the rising `points`; first the count."""

    @abstractmethod
    def own_fit(self, sums: Floats) -> tuple[Floats, int]:
        """From a stretch's moments: each feature's squared residuals, and the parameters fitted."""
