"""The scores of all pairs of neighbouring segments, held as inner products.

There are P^3 / 6 scores for P places, but each is the product of a vector for its left segment and
one for its right segment, so P^2 vectors hold them all and each model is fitted once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INTS, TABLE, should_stop, typed_kernel
from core.methods.otawa.model import DESCRIBE_SIGNATURE, Predictor
from core.progress import Progress
from core.searches.base import Segmentation

SLABS = FLOAT[:, :, ::1]


@dataclass(frozen=True)
class Objective:
    """The weights of what is maximised: the scores each way, less the segments' own errors."""

    forward: float = 1.0
    backward: float = 0.0
    fit: float = 0.0

    def width(self, model: Predictor) -> int:
        return model.width * (bool(self.forward) + bool(self.backward))


@dataclass(frozen=True, eq=False)
class PairScores:
    """The scores of all pairs of neighbouring segments, which are counted in places."""

    places: Ints
    latest: Ints
    """The last start that leaves a long enough segment before each end; -1 if there is none."""
    slabs: Floats
    """slabs[s, :, r] is the vector of [r, s) if r < s, and slabs[s, :, t] that of [s, t) if t > s.
    The first elements of two vectors are added, and the others multiplied."""
    opening: Floats
    """The objective of a first segment alone, for each end."""

    def segmentation(self, changes: list[int]) -> Segmentation:
        """The segmentation with these changes, whose cost is minus the objective."""
        bounds = np.array([0, *changes, len(self.places) - 1])
        left = self.slabs[bounds[1:-1], :, bounds[:-2]]
        right = self.slabs[bounds[1:-1], :, bounds[2:]]
        total = (left[:, 0] + right[:, 0]).sum() + (left[:, 1:] * right[:, 1:]).sum()
        return Segmentation(self.places[bounds[1:-1]], 0 - float(self.opening[bounds[1]] + total))


def all_scores(
    model: Predictor, objective: Objective, places: Ints, min_size: int, progress: Progress
) -> PairScores:
    """Fit the model to every segment between two places."""
    count = len(places)
    inner = np.minimum(places + model.skipped, places[-1])
    sums = model.sums(np.concatenate([places, inner]), progress.part(0, 0.1))
    latest = np.asarray(places.searchsorted(places - min_size, "right") - 1, np.int64)
    slabs, opening = np.zeros((count, 1 + objective.width(model), count)), np.full(count, -np.inf)
    meter = progress.part(0.1, 1)
    _fill(
        model.describe,
        sums,
        model.constants,
        np.array([objective.forward, objective.backward, objective.fit]),
        latest,
        np.empty((2, 1 + model.width)),
        slabs,
        opening,
        meter.cancel_flag,
        meter.done,
    )
    progress.check()
    return PairScores(places, latest, slabs, opening)


_DESCRIBE = types.FunctionType(DESCRIBE_SIGNATURE)


@typed_kernel(
    types.void(_DESCRIBE, TABLE, FLOATS, FLOATS, INTS, TABLE, SLABS, FLOATS, INTS, FLOATS)
)
def _fill(
    describe: Callable[..., None],
    sums: Floats,
    constants: Floats,
    weights: Floats,
    latest: Ints,
    vectors: Floats,
    slabs: Floats,
    opening: Floats,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """Forward, the left segment gives the model and the right one the data (Serre 2019, equation
    3.5). Backward it is the reverse, and the hybrid also charges each segment the squared errors of
    its own model; section 5.3 proposes both.
    """
    count, width = len(latest), vectors.shape[1] - 1
    forward, backward, fit = weights[0], weights[1], weights[2]
    model, data = vectors[0], vectors[1]
    second = width if forward else 0
    for b in range(count):
        for a in range(latest[b] + 1):
            if should_stop(cancel_flag, done, (b / count) ** 2):
                return
            describe(sums[a], sums[count + a], sums[b], constants, model, data)
            own_error = model[0] + data[0]
            for j in range(1, width + 1):
                own_error += model[j] * data[j]
                if forward:
                    slabs[b, j, a], slabs[a, j, b] = forward * model[j], data[j]
                if backward:
                    slabs[b, second + j, a], slabs[a, second + j, b] = data[j], backward * model[j]
            charge = fit * own_error * (sums[b, 0] - sums[a, 0])
            slabs[b, 0, a] = forward * model[0] + backward * data[0]
            slabs[a, 0, b] = forward * data[0] + backward * model[0] - charge
            if a == 0:
                opening[b] = -charge
