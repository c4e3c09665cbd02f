"""Chooses the channels, the lengths of window and the metrics for which shapes are linked."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from core.methods.auto.choices import AutoChoices
from core.methods.auto.cycles import Swings
from core.methods.auto.excerpts import Excerpt, Excerpts, spread_over
from core.methods.auto.features import Aspect
from core.methods.auto.neighbours import ShapeLinks, links_of
from core.methods.auto.windows import POINTS, WindowMetric, WindowSource
from core.parallel import on_threads
from core.progress import Progress

_MOST_CHANNELS = 8
_FEWEST_WINDOWS = 12
"""End to end in the recording."""
_MOST_WINDOWS = 1500
_MOST_SCALES = 6


def links_by_row(
    excerpts: Excerpts, swings: Swings, choices: AutoChoices, size: int, progress: Progress
) -> dict[int, list[ShapeLinks]]:
    """The links of the channels that swing, or of any if none does, in `size` samples."""
    rows = spread_over(swings.swinging or excerpts.rows, _MOST_CHANNELS)
    scales, found = [*_scales(excerpts, swings, size)][:_MOST_SCALES], {}
    for row, meter in progress.over(rows):
        metrics = [WindowMetric.OUTLINE]
        metrics += [WindowMetric.SWING] * (Aspect.SPREAD in choices.aspects)
        # Windows that are near in time share a drifting level.
        if row in swings.steady and choices.aspects >= {Aspect.LEVEL, Aspect.SPREAD}:
            metrics.append(WindowMetric.VALUES)
        sources = {part: WindowSource(part, excerpts.rows.index(row)) for part in dict(scales)}
        link = partial(_links, sources, metrics, len(rows) ** -0.5)
        # One channel's links are ready in time without taking a core from the scales.
        by_scale = on_threads(link, scales, meter, len(rows) > 1)
        if links := [each for own in by_scale for each in own if len(each.sources)]:
            found[row] = links
    return found


def _links(
    sources: Mapping[Excerpt, WindowSource],
    metrics: Sequence[WindowMetric],
    effort: float,
    windows: tuple[Excerpt, int],
    progress: Progress,
) -> list[ShapeLinks]:
    progress.check()
    excerpt, scale = windows
    return [*links_of(sources[excerpt], scale, metrics, effort)]


def _scales(excerpts: Excerpts, swings: Swings, size: int) -> Iterator[tuple[Excerpt, int]]:
    """Windows of doubling length, from the shortest that can cover the recording or the swings."""
    shortest = size / _MOST_WINDOWS
    if swings.period or swings.quick:
        shortest = min(shortest, swings.period / 2)
    reached = 0
    for excerpt in excerpts.parts:
        room, scale = min(size / _FEWEST_WINDOWS, excerpt.samples.shape[1] * excerpt.step / 2), 1
        while (length := POINTS * scale * excerpt.step) <= room:
            if length > max(shortest, reached):
                yield excerpt, scale
                reached = length
            scale *= 2
