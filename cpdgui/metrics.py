"""How well found change-points agree with true ones. The true ones always come first.

>>> f1([100, 200], [98, 150, 203], margin=5)
0.8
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
