"""How a search's kernel asks for the costs of many segments that share an end or a start."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import Cost
from core.jit.compiled import FLOATS, INT, INTS, TABLE, inlined, should_stop
from core.jit.operations import stretch
from core.progress import Progress


class Segments(NamedTuple):
    """A cost and a meter, packed for a kernel. After a cancel, `out` is left as it is."""

    table: Floats
    constants: Floats
    batch: int
    two_way: bool
    start: Ints
    evaluated: Ints
    """One element, which counts the segments."""
    cancel_flag: Ints
    done: Floats

    @classmethod
    def of(cls, cost: Cost, progress: Progress) -> Self:
        """Pack a cost and a meter for a kernel."""
        counters = np.zeros(1, np.int64), np.zeros(1, np.int64)
        meter = progress.cancel_flag, progress.done
        return cls(cost.table, cost.constants, cost.batch, cost.two_way, *counters, *meter)


SEGMENTS = types.NamedTuple((TABLE, FLOATS, INT, types.boolean, INTS, INTS, INTS, FLOATS), Segments)
Kernel = Callable[..., None]


@inlined
def stops_at(segments: Segments, fraction: float) -> bool:
    """Reports progress, and returns whether the job is cancelled."""
    return should_stop(segments.cancel_flag, segments.done, fraction)


@inlined
def is_cancelled(segments: Segments) -> bool:
    return stops_at(segments, segments.done[0])


@inlined
def costs_to(cost: Kernel, segments: Segments, starts: Ints, end: int, out: Floats) -> None:
    """out[i] = C(starts[i], end)."""
    segments.evaluated[0] += len(starts)
    first = 0
    while first < len(starts) and not is_cancelled(segments):
        last = min(first + segments.batch, len(starts))
        some, costs = stretch(starts, first, last), stretch(out, first, last)
        cost(segments.table, segments.constants, some, end, costs)
        first = last


@inlined
def costs_from(cost: Kernel, segments: Segments, start: int, ends: Ints, out: Floats) -> None:
    """out[i] = C(start, ends[i])."""
    if segments.two_way:
        costs_to(cost, segments, ends, start, out)
        return
    segments.evaluated[0] += len(ends)
    segments.start[0] = start
    for i in range(len(ends)):
        if is_cancelled(segments):
            return
        cost(segments.table, segments.constants, segments.start, ends[i], stretch(out, i, i + 1))
