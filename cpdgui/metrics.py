"""How well found change-points agree with true ones. The true ones always come first.

>>> f1([100, 200], [98, 150, 203], margin=5)
0.8
>>> hausdorff([100, 200], [98, 150, 203])
50.0

Change-points are flat lists of numbers in any order: sample indices, or seconds. `margin`, `size`
and the distances that are returned are in that same unit. `f1`, `precision`, `recall`, `cover` and
`rand_index` return one number from 0 to 1, where 1 is the best, and `scores` returns the metrics
in a dictionary by name. `event_scores` compares intervals, and `joint_rates` changes that each have
their own channels.
"""

from core.evaluation.metrics.events import EventScores, event_scores
from core.evaluation.metrics.joint import JointRates, Rates, joint_rates
from core.evaluation.metrics.points import (
    annotation_error,
    f1,
    hausdorff,
    matches,
    mean_distance,
    precision,
    recall,
)
from core.evaluation.metrics.segments import adjusted_rand_index, cover, rand_index
from core.evaluation.metrics.summary import scores

__all__ = [
    "EventScores",
    "JointRates",
    "Rates",
    "adjusted_rand_index",
    "annotation_error",
    "cover",
    "event_scores",
    "f1",
    "hausdorff",
    "joint_rates",
    "matches",
    "mean_distance",
    "precision",
    "rand_index",
    "recall",
    "scores",
]
