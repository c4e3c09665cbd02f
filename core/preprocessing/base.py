"""What a step declares to the registry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from core.parameters import Entry, Options
from core.preprocessing.feature import Feature
from core.preprocessing.times import Span
from core.progress import Progress

CLEANING, FILTERS, FEATURES = "Resample and clean", "Filters", "Features of windows"
MOST_SAMPLES = 1 << 22
"""In one window or one filter's memory, since they are handled in one piece."""

Apply = Callable[[Sequence[Feature], Options, Span | None, Progress], list[Feature]]


class Unfit(Exception):
    """A step's settings do not suit its input. The text completes "In the step ..., "."""


@dataclass(frozen=True, kw_only=True)
class StepEntry(Entry):
    """A preprocessing step as the registry lists it."""

    apply: Apply
    """Returns features that are computed when read, with the same values for any size of read."""
    measures: bool = False
    """Whether `apply` first goes through the span, for its mean or the like."""
    smooths: bool = False
    """Whether it makes neighbouring points alike, which the usual penalties take for changes."""


def one_by_one(transform: Callable[[Feature, Options], Feature]) -> Apply:
    """A step that transforms each feature on its own."""
    return lambda features, options, span, progress: [transform(f, options) for f in features]


def even_rate(feature: Feature) -> float:
    """The feature's sampling rate. Raises `Unfit` if its spacing is irregular."""
    if feature.rate is None:
        raise Unfit(f"{feature.name} is not evenly sampled; put the step average before it.")
    return feature.rate


def require_frequency(feature: Feature, frequency: float, up_to_half: bool = False) -> None:
    """Raise `Unfit` unless the feature's sampling rate can show the frequency."""
    half = even_rate(feature) / 2
    if frequency > half * (1 + 1e-9) if up_to_half else frequency >= half:
        raise Unfit(
            f"{frequency:g} Hz is too high for {feature.name}, whose sampling rate shows "
            f"frequencies below {half:g} Hz only; give a lower one or leave the channel out."
        )


def require_window(feature: Feature, length: int, longest: int) -> None:
    """Raise `Unfit` if a window of `length` samples exceeds the `longest` run, or the limit."""
    if length > longest:
        gaps = " between gaps" if longest < feature.size else ""
        raise Unfit(
            f"the window of {length} samples is longer than {feature.name}, which has "
            f"{longest}{gaps}; give a shorter window."
        )
    if length > MOST_SAMPLES:
        raise Unfit(
            f"the window of {length} samples is too long to handle; shorten it, or put the step "
            "average before it."
        )
