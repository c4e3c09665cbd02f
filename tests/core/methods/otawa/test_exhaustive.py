"""OTAWA against every segmentation, for every score, objective and form."""

from functools import cache

import numpy as np
import pytest

from cpdgui.detection import detect
from tests.core.methods.otawa import plain
from tests.core.references import steps

SCORES = {
    "mean": (1, 3, 1, {"score": "mean"}),
    "mean of 6": (6, 3, 1, {"score": "mean"}),
    "mean, coarse": (2, 4, 3, {"score": "mean"}),
    "margin": (2, 4, 1, {"score": "margin", "margin": 2}),
    "least squares": (2, 8, 1, {"score": "var", "order": 1, "estimator": "least-squares"}),
    "ridge": (2, 6, 2, {"score": "var", "order": 3, "estimator": "ridge", "shrinkage": 0.3}),
    "lasso": (2, 5, 1, {"score": "var", "order": 1, "estimator": "lasso", "shrinkage": 0.2}),
    "lasso of 3": (1, 8, 2, {"score": "var", "order": 3, "estimator": "lasso", "shrinkage": 0.1}),
}
"""Channels, shortest segment, resolution and settings."""
FIT_WEIGHT = 0.15


@cache
def objectives_of(name):
    width, min_size, _, score = SCORES[name]
    levels = np.outer([0, 1.5, 0.5], np.ones(width))
    samples = steps(levels, [min_size + 2, 2 * min_size, 2 * min_size + 1], seed=width)
    return plain.Objectives(samples, **score)


@pytest.mark.parametrize("form", ["penalised", "constrained"])
@pytest.mark.parametrize("objective", ["forward", "backward", "two-way", "hybrid"])
@pytest.mark.parametrize("name", SCORES)
def test_every_answer_is_the_optimum(name, objective, form):
    (_, min_size, resolution, score), truth = SCORES[name], objectives_of(name)
    given = {"objective": objective, "form": form, "fit_weight": FIT_WEIGHT, "scale": "none"}
    given |= {"method": "otawa", "min_size": min_size, "resolution": resolution, **score}
    every = plain.segmentations(len(truth.x), min_size, resolution)
    values = np.array([truth.value(changes, objective, FIT_WEIGHT) for changes in every])
    counts = np.array([len(changes) for changes in every])

    def best(penalty):
        return every[np.argmax(values - penalty * counts)]

    for count in range(counts.max() + 1):
        result = detect(truth.x, n_changes=count, **given)
        assert result.changepoints == every[np.argmax(np.where(counts == count, values, -np.inf))]
    for step in result.path:
        assert step.cost == pytest.approx(-values[counts == len(step.changepoints)].max(), 1e-7)
    for penalty in (0, 1, 3, 8, 1e4):
        assert detect(truth.x, penalty=penalty, **given).changepoints == best(penalty)
    assert best(1e4) == [] != best(0)

    tops = [values[counts == count].max() for count in range(counts.max() + 1)]
    ties = [(b - a) / (j - i) for j, b in enumerate(tops) for i, a in enumerate(tops[:j])]
    ties = np.unique(np.clip([0, *ties, 1e4], 0, 1e4))
    expected = sorted({tuple(best(penalty)) for penalty in (ties[1:] + ties[:-1]) / 2}, key=len)
    path = detect(truth.x, penalty_range=(0, 1e4), **given).path
    assert [tuple(step.changepoints) for step in path] == expected
