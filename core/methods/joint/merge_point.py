"""Where changes of different features meet if they are joined, and what that costs."""

from typing import NamedTuple

import numpy as np
from numba import types

from core.arrays import Ints
from core.costs.bank import Bank, split_cost
from core.jit.compiled import INT, INTS, kernel


class Joining(NamedTuple):
    """The settings for joining changes of different features that lie within `radius` points."""

    places: Ints
    """Where a change may lie."""
    radius: int
    at_best: bool
    """Whether the changes may also meet at one of their own places, and not only at their mean."""


JOINING = types.NamedTuple((INTS, INT, types.boolean), Joining)


@kernel(_nrt=False, no_cpython_wrapper=True)
def _loss(bank: Bank, group: Ints, place: int) -> float:
    """Lambda = sum over features of G(a,place) + G(place,b) - G(a,t) - G(t,b)."""
    statistic = 0.0
    for f in range(len(group)):
        a, t, b = group[f, 0], group[f, 1], group[f, 2]
        if t >= 0 and t != place:
            moved = split_cost(bank, f, a, place, b)
            statistic += (moved - split_cost(bank, f, a, t, b)) / bank.units[f]
    return statistic


@kernel(_nrt=False, no_cpython_wrapper=True)
def meeting(bank: Bank, joining: Joining, group: Ints) -> tuple[int, float]:
    """The place and its Lambda (Sigmundsdóttir 2012, section 4.2).

    `group` has a row for each feature: its previous change a, its change t or else -1, and its next
    change b. The place is the mean of the t, or the better of the two allowed places around it.
    """
    total = count = 0
    for f in range(len(group)):
        if group[f, 1] >= 0:
            total += group[f, 1]
            count += 1
    below, above = 0, len(joining.places) - 1
    while above - below > 1:
        middle = (below + above) // 2
        if joining.places[middle] * count <= total:
            below = middle
        else:
            above = middle

    best = place = joining.places[below]
    least = np.inf
    for trial in range(-2, len(group) if joining.at_best else 0):
        if trial == -1 and place * count != total:
            place = joining.places[above]
        elif trial >= 0 and group[trial, 1] >= 0 and group[trial, 1] != place:
            place = group[trial, 1]
        elif trial > -2:
            continue
        loss = _loss(bank, group, place)
        if loss < least:
            best, least = place, loss
    return best, least
