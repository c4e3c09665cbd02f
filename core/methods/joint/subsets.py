"""The best joint model for each number of parameters (Sigmundsdóttir 2012, section 4.5).

A combination gives each feature its best segmentation for some count. Close changes of different
features form groups, and each group is joined or not. The thesis tries every subset of the groups.
A join alters only the segments on either side of it, so dynamic programming over the groups finds
the same optimum.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.bank import BANK, Bank, segment_cost
from core.jit.compiled import FLOAT, FLOATS, INT, INTS, TABLE, kernel, should_stop, typed_kernel
from core.methods.joint.merge_point import JOINING, Joining, meeting
from core.progress import Progress

_CUBE = INT[:, :, ::1]


class Candidates(NamedTuple):
    """Each feature's best segmentation for each of its counts."""

    bounds: Ints
    """[feature, count]: where the first segment starts, the changes, and the common end."""
    costs: Floats
    """[feature, count]"""
    parameters: Ints
    """[feature, count]: of the segments, without the places."""
    most: Ints
    """Each feature's largest count."""


class ModelsBySize(NamedTuple):
    """The best model for each number of parameters: the segments', and one for each place."""

    costs: Floats
    """Infinite where there is no such model."""
    changes: Ints
    """[parameters, feature], filled up with 0."""


class _Groups(NamedTuple):
    counts: Ints
    """The combination."""
    passed: Ints
    members: Ints
    """[group, feature]: the index into the feature's bounds, or 0."""
    dropped: Ints
    """The parameters that joining a group saves."""
    meets: Ints
    around: Ints


class _States(NamedTuple):
    """A state says, bit by bit, which features' latest changes have been moved by a join."""

    moved: Ints
    """[group, slot]"""
    slot_of: Ints
    last_meet: Ints
    values: Floats
    """[group, slot, parameters dropped]: the least cost so far."""
    sources: Ints
    """The same: twice the previous slot, plus 1 if the group is joined."""


_CANDIDATES = types.NamedTuple((_CUBE, TABLE, INT[:, ::1], INTS), Candidates)
_MODELS = types.NamedTuple((FLOATS, _CUBE), ModelsBySize)
_GROUPS = types.NamedTuple((INTS, INTS, INT[:, ::1], INTS, INTS, INT[:, ::1]), _Groups)
_STATES = types.NamedTuple((INT[:, ::1], INTS, INTS, FLOAT[:, :, ::1], _CUBE), _States)


class SubsetSearch:
    """Tries the combinations of the candidates and their joins, and keeps the best in `models`."""

    def __init__(self, bank: Bank, joining: Joining, candidates: Candidates) -> None:
        most = candidates.most
        width, layers, states, drops = self._shape(most)
        size = int(candidates.parameters.max(axis=1).sum() + most.sum()) + 1
        self.models = ModelsBySize(
            np.full(size, np.inf), np.zeros((size, width, most.max()), np.int64)
        )

        def ints(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        groups = _Groups(
            *(ints(width), ints(width), ints(layers, width)),
            *(ints(layers), ints(layers), ints(width, 3)),
        )
        table = _States(
            *(ints(layers, states), ints(states), ints(width)),
            *(np.empty((layers, states, drops)), ints(layers, states, drops)),
        )
        self._arguments = bank, joining, candidates, groups, table, self.models

    @staticmethod
    def _shape(most: Ints) -> tuple[int, int, int, int]:
        return len(most), int(most.sum()) + 2, 1 << len(most), int(most.sum() - most.max()) + 1

    @classmethod
    def bytes_needed(cls, most: Ints, parameters: float) -> float:
        width, layers, states, drops = cls._shape(most)
        return 16.0 * layers * states * drops + 8 * (parameters + 1) * layers * width * int(
            most.max()
        )

    def run(self, combinations: int, every: int, progress: Progress) -> int:
        """Try one in `every` of the combinations, and return the number of elementary steps."""
        meter = progress.cancel_flag, progress.done
        steps: int = _search(*self._arguments, combinations, every, *meter)
        progress.check()
        return steps


@kernel(_nrt=False, no_cpython_wrapper=True)
def _form_groups(bounds: Ints, radius: int, groups: _Groups) -> tuple[int, int]:
    """Returns the numbers of groups and of distinct places. The end is one more group.

    A group takes the places within the radius of its first, up to a feature's second change.
    """
    width, end = len(bounds), bounds[0, 0, 1]
    counts, passed = groups.counts, groups.passed
    for f in range(width):
        passed[f] = 1
    count = places = first = 0
    while True:
        place = end
        for f in range(width):
            place = min(place, bounds[f, counts[f], passed[f]])
        fits = count > 0 and place < end and place - first <= radius
        for f in range(width):
            if fits and bounds[f, counts[f], passed[f]] == place and groups.members[count - 1, f]:
                fits = False
        if fits:
            groups.dropped[count - 1] += 1
        else:
            for f in range(width):
                groups.members[count, f] = 0
            groups.dropped[count], first = 0, place
            count += 1
        for f in range(width):
            if bounds[f, counts[f], passed[f]] == place:
                groups.members[count - 1, f] = passed[f]
                passed[f] += 1
        if place == end:
            return count - 1, places
        places += 1


@kernel(_nrt=False, no_cpython_wrapper=True)
def _best_joins(
    bank: Bank, joining: Joining, bounds: Ints, groups: _Groups, states: _States, count: int
) -> int:
    """V(g+1, state', d + dropped) = min of V(g, state, d) + the segments that end in group g.

    After the end, which is never moved, slot 0 is the only one. Returns the number of steps.
    """
    width, around = len(bounds), groups.around
    states.moved[0, 0], states.values[0, 0, 0] = 0, 0.0
    slots, drops, steps = 1, 1, 0
    for g in range(count + 1):
        for f in range(width):
            k, own = groups.members[g, f], bounds[f, groups.counts[f]]
            around[f, 1] = -1
            if k:
                around[f, 0], around[f, 1] = own[k - 1], own[k]
                around[f, 2] = own[k + 1] if g < count else 0
        dropped = groups.dropped[g]
        groups.meets[g] = meeting(bank, joining, around)[0] if dropped else 0

        reached = 0
        for source in range(2 * slots):
            slot, joins = source // 2, source % 2
            if joins and not dropped:
                continue
            state, added = states.moved[g, slot], 0.0
            for f in range(width):
                if around[f, 1] >= 0:
                    start = states.last_meet[f] if state >> f & 1 else around[f, 0]
                    end = groups.meets[g] if joins else around[f, 1]
                    added += segment_cost(bank, f, start, end)
                    state = state | 1 << f if end != around[f, 1] else state & ~(1 << f)
            target = states.slot_of[state]
            if target >= reached or states.moved[g + 1, target] != state:
                target = states.slot_of[state] = reached
                states.moved[g + 1, target] = state
                reached += 1
                for d in range(drops + dropped):
                    states.values[g + 1, target, d] = np.inf
            for d in range(drops):
                value, after = states.values[g, slot, d] + added, d + joins * dropped
                if value < states.values[g + 1, target, after]:
                    states.values[g + 1, target, after] = value
                    states.sources[g + 1, target, after] = source
            steps += drops + 4 * width
        for f in range(width):
            if around[f, 1] >= 0:
                states.last_meet[f] = groups.meets[g]
        slots, drops = reached, drops + dropped
    return steps


@kernel(_nrt=False, no_cpython_wrapper=True)
def _trace(
    bounds: Ints, groups: _Groups, states: _States, count: int, dropped: int, changes: Ints
) -> None:
    for f in range(len(bounds)):
        for k in range(groups.counts[f], changes.shape[1]):
            changes[f, k] = 0
    slot = states.sources[count + 1, 0, dropped] // 2
    for g in range(count - 1, -1, -1):
        source = states.sources[g + 1, slot, dropped]
        slot, joins = source // 2, source % 2
        dropped -= joins * groups.dropped[g]
        for f in range(len(bounds)):
            k = groups.members[g, f]
            if k:
                changes[f, k - 1] = groups.meets[g] if joins else bounds[f, groups.counts[f], k]


@typed_kernel(INT(BANK, JOINING, _CANDIDATES, _GROUPS, _STATES, _MODELS, INT, INT, INTS, FLOATS))
def _search(
    bank: Bank,
    joining: Joining,
    candidates: Candidates,
    groups: _Groups,
    states: _States,
    models: ModelsBySize,
    combinations: int,
    every: int,
    cancel_flag: Ints,
    done: Floats,
) -> int:
    """A join never lowers the cost, as each feature starts from its optimum. So a combination is
    skipped if, even unjoined, it beats no model with a number of parameters that it can reach.
    """
    bounds, width, steps = candidates.bounds, len(candidates.most), 0
    for combination in range(0, combinations, every):
        if should_stop(cancel_flag, done, combination / combinations):
            break
        digits, apart, parameters = combination, 0.0, 0
        for f in range(width):
            k = groups.counts[f] = digits % (candidates.most[f] + 1)
            digits //= candidates.most[f] + 1
            apart += candidates.costs[f, k]
            parameters += candidates.parameters[f, k]
        count, places = _form_groups(bounds, joining.radius, groups)
        parameters += places
        steps += 3 * width * (places + 2)

        promising = False
        for dropped in range(places - count + 1):
            promising |= apart < models.costs[parameters - dropped]
        if not promising:
            continue
        steps += _best_joins(bank, joining, bounds, groups, states, count)
        for dropped in range(places - count + 1):
            cost = states.values[count + 1, 0, dropped]
            if cost < models.costs[parameters - dropped]:
                models.costs[parameters - dropped] = cost
                _trace(bounds, groups, states, count, dropped, models.changes[parameters - dropped])
    return steps
