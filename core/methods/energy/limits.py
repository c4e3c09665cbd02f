"""Refuses a job whose pairs of points are too many."""

import math

from core.searches.base import Problem, TooLarge

_COMFORTABLE_PLACES = 2000


def comfortable_resolution(problem: Problem) -> int:
    """One at which a job takes seconds, and not just under the limit."""
    return math.ceil(problem.samples_per_place * (len(problem.places) - 1) / _COMFORTABLE_PLACES)


def require_quadratic(problem: Problem, seconds: float) -> None:
    """Refuse a job whose time, which grows as the square of its places, is too long."""
    try:
        problem.require_affordable(seconds, growth=2)
    except TooLarge as refusal:
        resolution = max(refusal.resolution, comfortable_resolution(problem))
        raise TooLarge(refusal.need, resolution, refusal.time_limit) from None
