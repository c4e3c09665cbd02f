"""Removes changes by likelihood-ratio tests (Sigmundsdóttir 2012, section 4.2)."""

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.costs.bank import BANK, Bank, segment_cost, split_cost, split_parameters
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, kernel, should_stop, typed_kernel
from core.methods.joint.backward import LINKS, Links, log_level, log_p_value, rank, ranking
from core.progress import Progress


def removal_order(bank: Bank, changes: Ints, members: Bools, progress: Progress) -> Ints:
    """The rows of all changes, as backward selection removes each from all of its features."""
    features = np.arange(members.shape[1])
    return _removed(bank, Links.of(changes, members, bank.size), features, 1, 0, progress)


def needed_together(bank: Bank, changes: Ints, level: float, progress: Progress) -> Bools:
    """Which changes stay if each is tested in all features at once."""
    members = np.ones((len(changes), len(bank.units)), np.bool_)
    links, kept = Links.of(changes, members, bank.size), np.ones(len(changes), np.bool_)
    kept[_removed(bank, links, np.arange(len(bank.units)), 1, level, progress)] = False
    return kept


def needed_by(bank: Bank, feature: int, changes: Ints, level: float, progress: Progress) -> Bools:
    """Which of the shared changes one feature keeps.

    A place that other features use costs this one no parameter, so only the segment's count.
    """
    kept = np.ones(len(changes), np.bool_)
    links = Links.of(changes, kept[:, None], bank.size)
    kept[_removed(bank, links, np.array([feature]), 0, level, progress)] = False
    return kept


def _removed(
    bank: Bank, links: Links, features: Ints, own_place: int, level: float, progress: Progress
) -> Ints:
    order = np.empty(len(links.places), np.int64)
    count = _remove(
        *(bank, links, features, own_place, log_level(level), *ranking(len(order)), order),
        *(progress.cancel_flag, progress.done),
    )
    progress.check()
    return order[:count] - 1


@kernel(_nrt=False, no_cpython_wrapper=True)
def _test(bank: Bank, links: Links, features: Ints, own_place: int, row: int) -> float:
    """Lambda = sum over the change's features of G(a,b) - G(a,t) - G(t,b), with a and b its
    neighbours there. The degrees of freedom are the parameters that are dropped.
    """
    statistic, freedom = 0.0, float(own_place)
    for column in range(len(features)):
        if links.before[row, column] >= 0:
            f, t = features[column], links.places[row]
            a, b = links.places[links.before[row, column]], links.places[links.after[row, column]]
            saved = segment_cost(bank, f, a, b) - split_cost(bank, f, a, t, b)
            statistic += saved / bank.units[f]
            freedom += split_parameters(bank, f, a, t, b)
    return log_p_value(statistic, freedom)


@typed_kernel(INT(BANK, LINKS, INTS, INT, FLOAT, FLOATS, INTS, INTS, INTS, FLOATS))
def _remove(
    bank: Bank,
    links: Links,
    features: Ints,
    own_place: int,
    least: float,
    scores: Floats,
    winners: Ints,
    order: Ints,
    cancel_flag: Ints,
    done: Floats,
) -> int:
    """Remove the change with the highest p-value, for as long as its logarithm exceeds `least`."""
    last = len(links.places) - 1
    for row in range(1, last):
        if should_stop(cancel_flag, done, 0.3 * row / last):
            return 0
        rank(scores, winners, row, _test(bank, links, features, own_place, row))

    count = 0
    while scores[winners[1]] > least:
        if should_stop(cancel_flag, done, 0.3 + 0.7 * count / last):
            break
        row = winners[1]
        rank(scores, winners, row, -np.inf)
        order[count] = row
        count += 1
        for column in range(len(features)):
            a, b = links.before[row, column], links.after[row, column]
            if a >= 0:
                links.after[a, column], links.before[b, column] = b, a
        for side in (links.before, links.after):
            tested = 0
            for column in range(len(features)):
                near = side[row, column]
                if links.before[row, column] >= 0 and near != tested and 0 < near < last:
                    rank(scores, winners, near, _test(bank, links, features, own_place, near))
                    tested = near
    return count
