"""What a cost is to a search, and what it declares to the registry."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.jit.compiled import FLOATS, INT, INTS, TABLE, TypedKernel, should_stop, typed_kernel
from core.jit.operations import stretch
from core.parallel import out_of_turn
from core.parameters import Entry, Options
from core.progress import Progress
from core.series import Series

COST_SIGNATURE = types.void(TABLE, FLOATS, INTS, INT, FLOATS)
"""`(table, constants, starts, end, out)` sets `out[i]` to the cost of [starts[i], end)."""
COST_FUNCTION = types.FunctionType(COST_SIGNATURE)

_WORTH_A_TURN = 10_000
_MOST_AT_ONCE = 256
_WORK_AT_ONCE = 5e6


class CostGroup(StrEnum):
    """The headings under which forms list the costs, by what each finds."""

    LEVEL = "Level"
    SPREAD = "Spread"
    TREND = "Trend"
    RHYTHM = "Rhythm"
    RELATIONS = "Relations between channels"
    ANY = "Any change"


@dataclass(frozen=True, eq=False, kw_only=True)
class Cost:
    """A cost prepared for one series. Kernels only read it, so threads may share it."""

    kernel: TypedKernel
    table: Floats
    constants: Floats
    size: int
    parameters: float
    """How many numbers are fitted to one segment."""
    work: float
    """Roughly the nanoseconds that one segment takes, for estimates and budgets. Where that grows
    with the length, it is for a third of the series, the mean length of all segments."""
    work_grows: bool = False
    unit: float = 1.0
    """The cost that equals 1 on the -2 log-likelihood scale."""
    shortest: int = 1
    """The kernel is never asked for a shorter segment."""
    advised: int = 1
    """The default shortest segment is at least this, where it depends on the options or data."""
    prunable: bool = True
    """Whether C(s,t) >= C(s,a) + C(a,t). If not, exact searches try every candidate."""
    least: float = -math.inf
    """No segment costs less. Where that is 0, the newest candidates need no evaluation."""
    least_rate: float = 0.0
    """Each point of a segment adds at least this to `least`."""
    two_way: bool = False
    """The kernel also takes starts beyond the end, and then gives the cost of [end, start)."""
    single_mean: bool = False
    """The table holds the sums of one feature and of its squares, as functional pruning needs."""
    own_penalty: float | None = None
    """The usual penalty, where Schwarz's does not suit."""
    counter: Cost | None = None
    """Where segments differ in their model: gives each one's number of parameters as its cost."""
    warnings: tuple[str, ...] = ()

    @property
    def batch(self) -> int:
        """How many segments a kernel may evaluate between two looks at the cancel flag."""
        return int(min(max(_WORK_AT_ONCE / self.work, 1), _MOST_AT_ONCE))

    @property
    def usual_penalty(self) -> float:
        """Schwarz's: log n for each parameter of a new segment, and for its position."""
        return self.own_penalty or self.unit * (self.parameters + 1) * math.log(self.size)

    def for_length(self, points: float) -> Cost:
        """With the `work` of segments that are about so long."""
        share = min(3 * points / self.size, 1) if self.work_grows else 1
        return replace(self, work=self.work * share)

    def segments(self, starts: Ints, ends: Ints, progress: Progress | None = None) -> Floats:
        """The cost of each [starts[i], ends[i])."""
        progress = progress or Progress()
        starts, ends = np.array(starts, np.int64), np.array(ends, np.int64)
        out = np.empty(len(starts))
        meter = progress.cancel_flag, progress.done
        tables = self.kernel, self.table, self.constants
        with out_of_turn(len(starts) > _WORTH_A_TURN):
            _evaluate(*tables, starts, ends, out, self.batch, *meter)
        progress.check()
        return out

    def parameter_counts(self, starts: Ints, ends: Ints) -> Floats:
        """How many numbers are fitted to each [starts[i], ends[i])."""
        if self.counter is None:
            return np.full(len(starts), float(self.parameters))
        return self.counter.segments(starts, ends)

    def total(self, changes: Ints) -> float:
        """The cost of a segmentation, without penalty."""
        bounds = np.concatenate([[0], changes, [self.size]])
        return float(self.segments(bounds[:-1], bounds[1:]).sum())

    def gains(
        self, starts: Ints, splits: Ints, ends: Ints, progress: Progress | None = None
    ) -> Floats:
        """The cost saved by cutting each [starts[i], ends[i]) at splits[i]."""
        parts = self.segments(starts, splits, progress) + self.segments(splits, ends, progress)
        return self.segments(starts, ends, progress) - parts


def fit_mean(series: Series, options: Options) -> Floats:
    """Each feature's mean, at every point of a segment."""
    return np.repeat(series.values.mean(axis=1, keepdims=True), series.size, axis=1)


@dataclass(frozen=True, kw_only=True)
class CostEntry(Entry):
    """What a cost declares to the registry: how to build it, and what it needs of a series."""

    build: Callable[[Series, Options, Progress], Cost]
    table_width: Callable[[int, int, Options], int]
    """The most numbers kept for each point, given the numbers of points and of features."""
    most_points: Callable[[int, Options], float] = lambda width, options: math.inf
    """Given the number of features, for a cost whose preparation compares every pair of points."""
    min_size: int = 2
    """The default shortest segment, in points."""
    takes_missing: bool = False
    """If not, `build` gets only the points at which every feature has a value."""
    scale: str = "noise"
    """The default scaling."""
    separable: bool = True
    """Whether the cost makes sense for one channel alone, which tells the channels that changed."""
    fit: Callable[[Series, Options], Floats] = fit_mean
    """The model's value at each point of one whole segment that has no missing values."""


@typed_kernel(types.void(COST_FUNCTION, TABLE, FLOATS, INTS, INTS, FLOATS, INT, INTS, FLOATS))
def _evaluate(
    cost: Callable[..., None],
    table: Floats,
    constants: Floats,
    starts: Ints,
    ends: Ints,
    out: Floats,
    batch: int,
    cancel_flag: Ints,
    done: Floats,
) -> None:
    """Neighbouring segments that share their end take one call, up to `batch` of them."""
    first = 0
    while first < len(starts) and not should_stop(cancel_flag, done, first / len(starts)):
        stop = first + 1
        while stop < min(first + batch, len(starts)) and ends[stop] == ends[first]:
            stop += 1
        cost(table, constants, stretch(starts, first, stop), ends[first], stretch(out, first, stop))
        first = stop
