"""Every metric that needs no channels, at once."""

from core.evaluation.metrics import points, segments
from core.evaluation.metrics.inputs import Points, positions


def scores(truth: Points, found: Points, size: int, margin: float) -> dict[str, float]:
    """Each metric by its function's name, for sample indices in a series of `size` samples."""
    truth, found = positions(truth), positions(found)
    return {
        "annotation_error": points.annotation_error(truth, found),
        "precision": points.precision(truth, found, margin),
        "recall": points.recall(truth, found, margin),
        "f1": points.f1(truth, found, margin),
        "hausdorff": points.hausdorff(truth, found),
        "mean_distance": points.mean_distance(truth, found),
        "rand_index": segments.rand_index(truth, found, size),
        "adjusted_rand_index": segments.adjusted_rand_index(truth, found, size),
        "cover": segments.cover(truth, found, size),
    }
