"""The view of shape: a segment is a stretch whose windows have their neighbours within it."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from numba import types

from core.arrays import Floats, Ints, median
from core.jit.compiled import FLOAT, FLOATS, TABLE, inlined, typed_kernel
from core.jit.operations import larger, smaller
from core.methods.auto.neighbours import ShapeLinks

SHORTEST = 6
"""Blocks to a segment."""
_LENGTH_POWER = 0.75
"""At 1 chance favours short segments, and at 0 long ones."""
_PENALTY = 2.6
"""Times the noise of the links."""
_CELLS = 30
_ABRUPT = 0.25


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
