"""Joins close changes by likelihood-ratio tests (Sigmundsdóttir 2012, section 4.2)."""

from typing import NamedTuple

import numpy as np
from numba import types

from core.arrays import Bools, Floats, Ints
from core.costs.bank import BANK, Bank
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, kernel, should_stop, typed_kernel
from core.methods.joint.backward import LINKS, Links, log_level, log_p_value, rank, ranking
from core.methods.joint.merge_point import JOINING, Joining, meeting
from core.progress import Progress


class _Work(NamedTuple):
    earlier: Ints
    """Each row's predecessor in time that has not been joined into another."""
    later: Ints
    tested_after: Ints
    """The number of joins at each row's last test."""
    rows: Ints
    """The rows of the group under test, nearest first."""
    group: Ints
    """The same for `meeting`."""


_WORK = types.NamedTuple((INTS, INTS, INTS, INTS, INT[:, ::1]), _Work)


def joined(
    bank: Bank, joining: Joining, changes: Ints, members: Bools, level: float, progress: Progress
) -> tuple[Ints, Bools]:
    """The changes and their features, once no join has a p-value above `level`."""
    links = Links.of(changes, members, bank.size)
    rows, width = np.arange(len(links.places)), members.shape[1]
    work = _Work(
        earlier=rows - 1,
        later=rows + 1,
        tested_after=np.full_like(rows, -1),
        rows=np.empty(width, np.int64),
        group=np.empty((width, 3), np.int64),
    )
    meter = progress.cancel_flag, progress.done
    _join(bank, joining, links, work, log_level(level), *ranking(len(rows)), *meter)
    progress.check()
    members = links.before[1:-1] >= 0
    left = members.any(axis=1)
    return links.places[1:-1][left], members[left]


@kernel(_nrt=False, no_cpython_wrapper=True)
def _enter(links: Links, row: int, group: Ints) -> bool:
    """Add a change to the group, unless one of its features is there already."""
    for f in range(len(group)):
        if links.before[row, f] >= 0 and group[f, 1] >= 0:
            return False
    for f in range(len(group)):
        if links.before[row, f] >= 0:
            group[f, 0] = links.places[links.before[row, f]]
            group[f, 1] = links.places[row]
            group[f, 2] = links.places[links.after[row, f]]
    return True


@kernel(_nrt=False, no_cpython_wrapper=True)
def _test(
    bank: Bank, joining: Joining, links: Links, work: _Work, least: float, row: int
) -> tuple[float, int, int]:
    """The log p-value, place and size of the group around a change.

    It grows to both sides up to the radius, or to a feature's second change. Joining k places drops
    k - 1 parameters. A group that fails the test is tried again without its farthest change, so
    that one unrelated change does not keep all the others apart.
    """
    places, last = links.places, len(links.places) - 1
    for f in range(len(work.group)):
        work.group[f, 1] = -1
    size, near, left, right = 0, row, row, row
    while 0 < near < last:
        if abs(places[near] - places[row]) <= joining.radius and _enter(links, near, work.group):
            work.rows[size] = near
            size += 1
            left = work.earlier[near] if near <= row else left
            right = work.later[near] if near >= row else right
        elif near < row:
            left = 0
        else:
            right = last
        nearer = places[row] - places[left] <= places[right] - places[row]
        near = left if left > 0 and (nearer or right == last) else right

    while size > 1:
        place, statistic = meeting(bank, joining, work.group)
        score = log_p_value(statistic, size - 1.0)
        if score > least:
            return score, place, size
        size -= 1
        for f in range(len(work.group)):
            if links.before[work.rows[size], f] >= 0:
                work.group[f, 1] = -1
    return -np.inf, places[row], 1


@kernel(_nrt=False, no_cpython_wrapper=True)
def _absorb(links: Links, work: _Work, row: int, other: int) -> None:
    for f in range(len(work.group)):
        a, b = links.before[other, f], links.after[other, f]
        if a >= 0:
            links.before[row, f], links.after[row, f] = a, b
            links.after[a, f] = links.before[b, f] = row
            links.before[other, f] = -1
    work.later[work.earlier[other]] = work.later[other]
    work.earlier[work.later[other]] = work.earlier[other]


@typed_kernel(types.void(BANK, JOINING, LINKS, _WORK, FLOAT, FLOATS, INTS, INTS, FLOATS))
def _join(
    bank: Bank,
    joining: Joining,
    links: Links,
    work: _Work,
    least: float,
    scores: Floats,
    winners: Ints,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """Join the group with the highest p-value, for as long as its logarithm exceeds `least`."""
    places, last, width = links.places, len(links.places) - 1, len(work.group)
    for row in range(1, last):
        if should_stop(cancel_flag, done, 0.5 * row / last):
            return
        rank(scores, winners, row, _test(bank, joining, links, work, least, row)[0])

    joins = 0
    while scores[winners[1]] > least:
        row = winners[1]
        _, place, size = _test(bank, joining, links, work, least, row)
        for k in range(1, size):
            _absorb(links, work, row, work.rows[k])
            rank(scores, winners, work.rows[k], -np.inf)
        places[row] = place
        joins += 1

        # A test changes if its group could reach a joined change, which lay within two radii, or
        # the next change on either side in one of their features.
        for k in range(-1, 2 * width):
            centre, reach = row, 3 * joining.radius
            if k >= 0:
                if links.before[row, k // 2] < 0:
                    continue
                centre = links.after[row, k // 2] if k % 2 else links.before[row, k // 2]
                reach = joining.radius
            near = centre
            while near > 0 and places[centre] - places[work.earlier[near]] <= reach:
                near = work.earlier[near]
            while near < last and places[near] - places[centre] <= reach:
                if should_stop(cancel_flag, done, 0.5 + 0.5 * joins / last):
                    return
                if near > 0 and work.tested_after[near] < joins:
                    work.tested_after[near] = joins
                    rank(scores, winners, near, _test(bank, joining, links, work, least, near)[0])
                near = work.later[near]
