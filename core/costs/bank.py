"""The costs of several features, in a form that lets one kernel evaluate any of them.

numba has no list of functions that caches to disk. So each feature's kernel, table and constants
are kept as a row of raw words, which stays valid for as long as the `Cost` lives.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION, Cost
from core.jit.compiled import FLOATS, INT, INTS, TABLE, kernel, typed_kernel
from core.jit.handles import HANDLE_WORDS, handle_operations

_HANDLE = types.Tuple((TABLE, FLOATS, COST_FUNCTION))
_REMEMBERED = 65521
"""A prime, so that the keys of a regular grid spread over all slots."""


class Bank(NamedTuple):
    """Handles to several costs, with a memory of the segments that were evaluated."""

    handles: Ints
    """A row for each feature, and then one for each `Cost.counter`, if there are any."""
    units: Floats
    """Each feature's cost that equals 1 on the -2 log-likelihood scale."""
    parameters: Floats
    """How many numbers each feature fits to one segment."""
    size: int
    min_size: int
    keys: Ints
    remembered: Floats
    """The tests ask for the same segments again and again, and a robust fit is slow."""
    start: Ints


BANK = types.NamedTuple((INT[:, ::1], FLOATS, FLOATS, INT, INT, INTS, FLOATS, INTS), Bank)


def bank_of(costs: Sequence[Cost], min_size: int) -> Bank:
    """A bank of costs. The caller keeps them alive, and uses it on one thread at a time."""
    recorded = [*costs, *(cost.counter for cost in costs if cost.counter)]
    handles = np.zeros((len(recorded), HANDLE_WORDS), np.int64)
    for row, cost in zip(handles, recorded, strict=True):
        _record(row, cost.table, cost.constants, cost.kernel)
    return Bank(
        handles=handles,
        units=np.array([cost.unit for cost in costs], np.float64),
        parameters=np.array([cost.parameters for cost in costs], np.float64),
        size=int(costs[0].size),
        min_size=int(min_size),
        keys=np.full(_REMEMBERED, -1, np.int64),
        remembered=np.empty(_REMEMBERED),
        start=np.empty(1, np.int64),
    )


_store_handle, load_handle = handle_operations(_HANDLE)


@typed_kernel(types.void(INTS, *_HANDLE))
def _record(row: Ints, table: Floats, constants: Floats, cost: Callable[..., None]) -> None:
    _store_handle(row, (table, constants, cost))


@kernel(_nrt=False, no_cpython_wrapper=True)
def segment_cost(bank: Bank, feature: int, start: int, end: int) -> float:
    """G(start, end) of one feature: infinite for a segment that is too short."""
    if end - start < bank.min_size:
        return np.inf
    key = (feature * (bank.size + 1) + start) * (bank.size + 1) + end
    slot = (key + 40503 * start + 9973 * feature) % _REMEMBERED
    if bank.keys[slot] != key:
        table, constants, cost = load_handle(bank.handles[feature])
        bank.keys[slot], bank.start[0] = key, start
        cost(table, constants, bank.start, end, bank.remembered[slot : slot + 1])
    return float(bank.remembered[slot])


@kernel(_nrt=False, no_cpython_wrapper=True)
def split_cost(bank: Bank, feature: int, start: int, split: int, end: int) -> float:
    """One feature's cost of [start, split) and [split, end) together."""
    return segment_cost(bank, feature, start, split) + segment_cost(bank, feature, split, end)


@kernel(_nrt=False, no_cpython_wrapper=True)
def split_parameters(bank: Bank, feature: int, start: int, split: int, end: int) -> float:
    """How many more numbers are fitted to the two parts of a segment than to the whole."""
    counter = len(bank.units) + feature
    if counter >= len(bank.handles):
        return float(bank.parameters[feature])
    more = split_cost(bank, counter, start, split, end) - segment_cost(bank, counter, start, end)
    return more if more > 1 else 1.0
