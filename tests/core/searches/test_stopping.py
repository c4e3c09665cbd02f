"""The kernels of the energy methods and of OTAWA stop at a cancel, and report their progress."""

import numpy as np
import pytest

from core.errors import Cancelled
from core.methods.energy.dispersion import dispersion
from core.methods.energy.distances import Cloud
from core.methods.energy.merging import merge_all
from core.methods.energy.splits import Splits
from core.methods.otawa import recursion
from core.methods.otawa.mean import MeanModel
from core.methods.otawa.scores import Objective, all_scores
from core.progress import Progress
from core.searches.base import Problem
from tests.core.references import steps

VALUES, PLACES = steps([0, 3], 50)[None], np.arange(101)
CLOUD = Cloud.of(VALUES, PLACES, 1.0)
COST = dispersion(CLOUD, 100)


def sweep(progress):
    scores = all_scores(MeanModel(VALUES, 0), Objective(), PLACES, 2, Progress())
    recursion.penalised(scores, 1.0, progress)


@pytest.mark.parametrize(
    "job",
    [
        lambda progress: CLOUD.mean_distances(PLACES, progress),
        lambda progress: COST.segments([0], [100], progress),
        lambda progress: Splits(Problem.anywhere(COST, 5), CLOUD).best(
            0, PLACES[None, :-1], progress
        ),
        lambda progress: merge_all(1 - np.eye(50), np.ones(50), progress),
        sweep,
    ],
    ids=["distances", "dispersion", "splits", "merges", "sweep"],
)
def test_a_cancelled_kernel_gets_nowhere(job):
    running, cancelled = Progress(), Progress()
    job(running)
    cancelled.cancel()
    with pytest.raises(Cancelled):
        job(cancelled)
    assert cancelled.fraction < 0.1 < 0.9 < running.fraction <= 1
