"""Places a change of shape at a sample, by where the links around it lead."""

import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, typed_kernel
from core.methods.auto.shapes import Shapes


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
