"""The view of shape: a segment is a stretch whose windows have their neighbours within it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby

import numpy as np
from numba import types

from core.arrays import Floats, Ints, median
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, inlined, typed_kernel
from core.jit.operations import larger, smaller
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
        middles, usual = (self.edges[1:] + self.edges[:-1]) / 2, median(np.diff(self.edges))
        for length, group in groupby(self.links, lambda links: links.length):
            # Long windows overlap more, so their links say less.
            weight, sent, alike = length**-0.5, np.zeros(size), list(group)
            candidates = self._points(alike[0].candidates)
            for links in alike:
                sources, share = self._points(links.sources), weight / len(links.sources)
                np.add.at(total.ravel(), sources * size + candidates[links.chosen], share)
                sent += share * np.bincount(sources, minlength=size)
                weights += weight
            counts = np.bincount(candidates, minlength=size).astype(np.float64)
            _subtract_chance(total, middles / usual, length / usual - 0.5, sent, counts)
        return _without_gradual_change(total / (weights or 1))

    def _points(self, samples: Ints) -> Ints:
        """The point that each of these sorted samples lies in."""
        firsts = np.concatenate([[0], samples.searchsorted(self.edges[1:-1]), [len(samples)]])
        return np.arange(len(firsts) - 1).repeat(firsts[1:] - firsts[:-1])


@typed_kernel(types.void(TABLE, FLOATS, FLOAT, FLOATS, FLOATS), fastmath={"reassoc"})
def _subtract_chance(
    total: Floats, middles: Floats, overlap: float, sent: Floats, candidates: Floats
) -> None:
    """Shares what each point has `sent` among the candidates that lie beyond the `overlap`."""
    for source in range(len(total)):
        row, middle, reachable = total[source], middles[source], 0.0
        for point in range(len(row)):
            reachable += _beyond(middles[point] - middle, overlap) * candidates[point]
        each = sent[source] / max(reachable, 1e-9)
        for point in range(len(row)):
            row[point] -= _beyond(middles[point] - middle, overlap) * candidates[point] * each


@inlined
def _beyond(distance: float, overlap: float) -> float:
    return smaller(larger(abs(distance) - overlap, 0.0), 1.0)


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
        # One channel's links are ready in time without taking a core from the scales.
        by_scale = on_threads(link, scales, meter, len(rows) > 1)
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
    all_links = [each for own in shapes for each in own.links]
    room = 2 * sum(len(each.sources) for each in all_links)
    places, leans, count = np.empty(room, np.int64), np.empty(room), 0
    for links in all_links:
        weight, targets = links.length**-0.5, links.candidates[links.chosen]
        for near, far in ((links.sources, targets), (targets, links.sources)):
            found = places[count:], leans[count:]
            count += _list_leans(near, far, start, edge, stop, reach, weight, *found)
    samples, members = np.unique(places[:count], return_inverse=True)
    if not len(samples):
        return edge
    # The cost of a split is the lean towards the later side of all that lies before it.
    costs = np.append(0, np.cumsum(np.bincount(members, leans[:count])))
    bounds = np.concatenate([samples[:1], samples, samples[-1:]])
    splits = ((bounds[:-1] + bounds[1:] + 1) // 2)[costs == costs.min()]
    return int(splits[np.abs(splits - edge).argmin()])


@typed_kernel(INT(INTS, INTS, INT, INT, INT, INT, FLOAT, INTS, FLOATS))
def _list_leans(
    near: Ints,
    far: Ints,
    start: int,
    edge: int,
    stop: int,
    reach: int,
    weight: float,
    places: Ints,
    leans: Floats,
) -> int:
    """The ends within `reach` of the edge, and how each leans towards the later side; how many."""
    count = 0
    for link in range(len(near)):
        if abs(near[link] - edge) < reach:
            earlier, later = start <= far[link] < edge - reach, edge + reach <= far[link] < stop
            lean = later / math.sqrt(stop - edge) - earlier / math.sqrt(edge - start)
            places[count], leans[count] = near[link], lean * weight / len(near)
            count += 1
    return count


def segment_costs(surplus: Floats) -> Floats:
    """At [end, start], minus the surplus within that segment, over a power of its length."""
    size = len(surplus)
    costs = np.zeros((size + 1, size + 1))
    _fill_costs(surplus, (np.arange(size + 1) / size) ** _LENGTH_POWER, np.zeros(size), costs)
    return costs


@typed_kernel(types.void(TABLE, FLOATS, FLOATS, TABLE))
def _fill_costs(surplus: Floats, divisors: Floats, within: Floats, costs: Floats) -> None:
    """`within` holds each start's surplus so far, and gains the newest point's row and column."""
    for newest in range(len(surplus)):
        gained = -surplus[newest, newest]
        for start in range(newest, -1, -1):
            gained += surplus[newest, start] + surplus[start, newest]
            within[start] += gained
            costs[newest + 1, start] = -within[start] / divisors[newest + 1 - start]


def usual_penalty(surplus: Floats) -> float:
    """A multiple of the noise between neighbouring cells of the surplus, which few changes sway."""
    twists = np.diff(np.diff(_cells(surplus), axis=0), axis=1)[np.triu_indices(_CELLS - 1, 2)] / 2
    return _PENALTY * _CELLS * math.sqrt(np.mean(twists**2))


def _cells(surplus: Floats) -> Floats:
    firsts = np.arange(_CELLS) * len(surplus) // _CELLS
    cells = np.add.reduceat(
        [each.sum(axis=0) for each in np.split(surplus, firsts[1:])], firsts, axis=1
    )
    return np.asarray(cells + cells.T)


def _without_gradual_change(surplus: Floats) -> Floats:
    """Takes out what depends on the distance in time alone, if that is nearly all there is.

    A shape that changes by degrees looks so, and so does an exact wave that beats with the
    sampling. Segments of any lengths leave a third or more.
    """
    rest = surplus.copy()
    _centre_by_distance(rest, np.zeros(len(rest)))
    return rest if np.sum(_cells(rest) ** 2) < _ABRUPT * np.sum(_cells(surplus) ** 2) else surplus


@typed_kernel(types.void(TABLE, FLOATS))
def _centre_by_distance(table: Floats, means: Floats) -> None:
    """Subtracts from each cell the mean of those that lie as far from the diagonal."""
    size = len(table)
    for row in range(size):
        for column in range(size):
            means[np.uint64(abs(row - column))] += table[row, column]
    for distance in range(size):
        means[distance] /= 2 * (size - distance) if distance else size
    for row in range(size):
        for column in range(size):
            table[row, column] -= means[np.uint64(abs(row - column))]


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
