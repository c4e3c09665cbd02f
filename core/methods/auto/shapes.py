"""The view of shape: a segment is a stretch whose windows have their neighbours within it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints
from core.methods.auto.choices import AutoChoices
from core.methods.auto.cycles import Swings
from core.methods.auto.excerpts import Excerpt, Excerpts, spread_over
from core.methods.auto.features import Aspect
from core.methods.auto.neighbours import POINTS, ShapeLinks, WindowMetric, links_of
from core.parallel import on_threads
from core.progress import Progress

_MOST_CHANNELS = 8
SHORTEST = 6
"""Blocks to a segment."""
_LENGTH_POWER = 0.75
"""At 1 chance favours short segments, and at 0 long ones."""
_PENALTY = 2.6
"""Times the noise of the links."""
_CELLS = 30
_ABRUPT = 0.25
_FEWEST_WINDOWS = 12
"""End to end in the recording."""
_MOST_WINDOWS = 1500
_MOST_SCALES = 6


@dataclass(frozen=True, eq=False)
class Shapes:
    """One channel's links between similar windows, counted between the points of a series."""

    row: int
    """The channel's row in the blocks."""
    links: list[ShapeLinks]
    edges: Ints
    """The first sample of each point, and the recording's end."""

    @cached_property
    def surplus(self) -> Floats:
        """The share of all links that join two points, less the share that chance would give."""
        size = len(self.edges) - 1
        total, weights = np.zeros((size, size)), 0.0
        middles, usual = (self.edges[1:] + self.edges[:-1]) / 2, np.median(np.diff(self.edges))
        distances = np.abs(middles[:, None] - middles) / usual
        for length, group in groupby(self.links, lambda links: links.length):
            # Long windows overlap more, so their links say less.
            weight, sent, alike = length**-0.5, np.zeros(size), list(group)
            candidates = self._points(alike[0].candidates)
            for links in alike:
                sources, share = self._points(links.sources), weight / len(links.sources)
                np.add.at(total.ravel(), sources * size + candidates[links.chosen], share)
                sent += share * np.bincount(sources, minlength=size)
                weights += weight
            chances = np.clip(distances - (length / usual - 0.5), 0, 1)
            chances *= np.bincount(candidates, minlength=size)
            total -= chances * (sent / np.maximum(chances.sum(axis=1), 1e-9))[:, None]
        return _without_gradual_change(total / (weights or 1))

    def _points(self, samples: Ints) -> Ints:
        """The point that each of these sorted samples lies in."""
        counts = np.diff(samples.searchsorted(self.edges[1:-1]), prepend=0, append=len(samples))
        return np.repeat(np.arange(len(counts)), counts)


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
        link = partial(_links, excerpts.rows.index(row), metrics, len(rows) ** -0.5)
        by_scale = on_threads(link, scales, meter)
        if links := [each for own in by_scale for each in own if len(each.sources)]:
            found[row] = links
    return found


def _links(
    row: int,
    metrics: Sequence[WindowMetric],
    effort: float,
    windows: tuple[Excerpt, int],
    progress: Progress,
) -> list[ShapeLinks]:
    progress.check()
    excerpt, scale = windows
    return [*links_of(excerpt.channel_rows([row]), scale, metrics, effort)]


def best_split(shapes: Sequence[Shapes], start: int, edge: int, stop: int, reach: int) -> int:
    """The sample near `edge` at which links turn from the earlier side to the later one."""
    places, leans = [], []
    for links in (each for own in shapes for each in own.links):
        targets = links.targets
        for near, far in ((links.sources, targets), (targets, links.sources)):
            close = np.flatnonzero(np.abs(near - edge) < reach)
            others = far[close]
            earlier = (start <= others) & (others < edge - reach)
            later = (edge + reach <= others) & (others < stop)
            lean = later / math.sqrt(stop - edge) - earlier / math.sqrt(edge - start)
            places.append(near[close])
            leans.append(lean * links.length**-0.5 / len(near))
    samples, members = np.unique(np.concatenate(places), return_inverse=True)
    if not len(samples):
        return edge
    # The cost of a split is the lean towards the later side of all that lies before it.
    costs = np.append(0, np.cumsum(np.bincount(members, np.concatenate(leans))))
    bounds = np.concatenate([samples[:1], samples, samples[-1:]])
    splits = ((bounds[:-1] + bounds[1:] + 1) // 2)[costs == costs.min()]
    return int(splits[np.abs(splits - edge).argmin()])


def segment_costs(surplus: Floats) -> Floats:
    """At [end, start], minus the surplus within that segment, over a power of its length."""
    size = len(surplus)
    sums = np.pad(surplus.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    within = sums.diagonal() + sums.diagonal()[:, None] - sums - sums.T
    lengths = np.maximum(np.abs(np.arange(-size, size + 1)), 1)
    by_start_and_end = sliding_window_view((lengths / size) ** _LENGTH_POWER, size + 1)[::-1]
    return np.asarray(-within / by_start_and_end)


def usual_penalty(surplus: Floats) -> float:
    """A multiple of the noise between neighbouring cells of the surplus, which few changes sway."""
    twists = np.diff(np.diff(_cells(surplus), axis=0), axis=1)[np.triu_indices(_CELLS - 1, 2)] / 2
    return _PENALTY * _CELLS * math.sqrt(np.mean(twists**2))


def _cells(surplus: Floats) -> Floats:
    firsts = np.arange(_CELLS) * len(surplus) // _CELLS
    return np.asarray(np.add.reduceat(np.add.reduceat(surplus + surplus.T, firsts), firsts, axis=1))


def _without_gradual_change(surplus: Floats) -> Floats:
    """Takes out what depends on the distance in time alone, if that is nearly all there is.

    A shape that changes by degrees looks so, and so does an exact wave that beats with the
    sampling. Segments of any lengths leave a third or more.
    """
    points = np.arange(len(surplus))
    lags = np.abs(points - points[:, None])
    rest = surplus - (np.bincount(lags.ravel(), surplus.ravel()) / np.bincount(lags.ravel()))[lags]
    return rest if np.sum(_cells(rest) ** 2) < _ABRUPT * np.sum(_cells(surplus) ** 2) else surplus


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
