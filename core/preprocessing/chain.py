"""Runs a list of steps."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from core.errors import CpdError
from core.preprocessing.base import FEATURES, Unfit
from core.preprocessing.feature import Feature
from core.preprocessing.materialise import held
from core.preprocessing.registry import STEPS
from core.preprocessing.steps.resample import AVERAGE
from core.preprocessing.times import Span
from core.progress import Progress
from core.recording.model import Channel

Steps = Sequence[Mapping[str, Any]]
"""As the setting `steps` holds them: each has a "name" and the values that were given."""
_MOST_FEATURES = 20_000


def apply_chain(
    channels: Sequence[Channel],
    steps: Steps,
    span: Span | None,
    progress: Progress,
    hold: bool = True,
) -> list[Feature]:
    """The output over the whole recording, of which only `span` is ever read unasked.

    With `hold`, the span is computed now if it fits in memory. Anything else is computed when read.
    """
    features = [Feature.of(channel) for channel in channels]
    entries = [STEPS[step["name"]] for step in steps]
    passes, done = sum(entry.measures for entry in entries) + hold, 0
    for number, (entry, step) in enumerate(zip(entries, steps, strict=True)):
        options = {each.name: step.get(each.name, each.default) for each in entry.parameters}
        meter = progress.aside()
        if entry.measures:
            meter = progress.part(done / passes, (done + 1) / passes)
            done += 1
            if number:  # Or the steps before it would run twice.
                features = held(features, span, meter.part(0, 0.5))
                meter = meter.part(0.5, 1)
        try:
            features = entry.apply(features, options, span, meter)
        except Unfit as problem:
            raise CpdError(f"In the step {entry.name}, {problem}") from None
        if len(features) > max(_MOST_FEATURES, len(channels)):
            raise CpdError(
                f"The step {entry.name} gives {len(features)} features, too many to search; use "
                "fewer channels or frequencies."
            )
    if hold and steps:
        features = held(features, span, progress.part(done / passes, 1))
    return named(features, [feature.name for feature in features])


def leaves_smooth(steps: Steps) -> bool:
    """Whether a step smooths, and no later one sums up whole periods or windows."""
    for entry in (STEPS[step["name"]] for step in reversed(steps)):
        if entry.smooths or entry.group == FEATURES or entry is AVERAGE:
            return entry.smooths
    return False


def named(features: Sequence[Feature], names: Sequence[str]) -> list[Feature]:
    """A name that is taken gets a number."""
    by_name: dict[str, Feature] = {}
    for feature, wanted in zip(features, names, strict=True):
        name, number = wanted, 1
        while name in by_name:
            number += 1
            name = f"{wanted} ({number})"
        by_name[name] = replace(feature, name=name)
    return list(by_name.values())
