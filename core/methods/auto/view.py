"""One way to look at a recording, with the cost of its segments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial

import numpy as np
from numba import types

from core.arrays import Floats, Ints
from core.costs.base import COST_FUNCTION, COST_SIGNATURE, Cost
from core.jit.compiled import INT, INTS, TABLE, typed_kernel
from core.methods.auto.ensemble import Member
from core.methods.auto.features import series_of
from core.methods.auto.model import build_cost
from core.methods.auto.shapes import Shapes, segment_costs, usual_penalty
from core.parallel import in_advance
from core.preprocessing.average import Blocks
from core.progress import Progress
from core.searches.support.segments import SEGMENTS, Kernel, Segments, costs_to
from core.series import Series

_BESIDE_SHAPES = 0.5
"""What the members count for where shapes are followed too, since the noise of both adds up."""


@dataclass(frozen=True, eq=False)
class View:
    """The blocks of one time scale, and what is followed from block to block."""

    blocks: Blocks
    members: list[Member]
    shapes: list[Shapes] = field(default_factory=list)
    shortest: int = 0
    """Blocks to a segment, where the members alone would allow fewer."""
    period: float = 0.0
    """That of the signal's cycle, in samples."""

    @cached_property
    def series(self) -> Series:
        """A row for each member, and then one with the means of each channel that has shapes."""
        own = series_of(self.blocks, [each.feature for each in self.members])
        rows = [each.row for each in self.shapes]
        means = self.blocks.means[rows][:, self.blocks.edges.searchsorted(own.starts)]
        names = own.channels + tuple(self.blocks.channels[row] for row in rows)
        return replace(own, values=np.vstack([own.values, means]), channels=names)

    @cached_property
    def edges(self) -> Ints:
        """The first sample of each point of the series, and the recording's end."""
        return np.append(self.series.starts, self.blocks.edges[-1])

    def cost_of(self, features: Sequence[int], progress: Progress) -> Cost:
        """The cost of some rows of the series. Those of all rows add up to the whole."""
        rows = [row for row in features if row < len(self.members)]
        models = [self.members[row].model for row in rows]
        if not self.shapes:
            return build_cost(self.series.features(rows), models, progress)
        size = self.series.size
        shapes = tuple(row - len(self.members) for row in features if row not in rows)
        if not shapes:
            lighter = [replace(each, weight=_BESIDE_SHAPES * each.weight) for each in models]
            return build_cost(self.series.features(rows), lighter, progress)
        if rows:
            cost = build_cost(self.series.features(rows), models, progress)
            with in_advance(partial(_all_segments, cost)) as members:
                table, penalty = self._shape_costs(shapes)
                table = table + _BESIDE_SHAPES * members(progress)
            penalty, shortest = max(penalty, cost.usual_penalty), cost.shortest
        else:
            (table, penalty), shortest = self._shape_costs(shapes), 2
        return Cost(
            kernel=_looked_up,
            table=table,
            constants=np.empty(0),
            size=size,
            parameters=sum(each.parameters * each.share for each in models) or 1,
            work=1,
            shortest=shortest,
            prunable=False,
            own_penalty=penalty or 1,
        )

    @cached_property
    def _shape_costs(self) -> Callable[[tuple[int, ...]], tuple[Floats, float]]:
        """Gives the table of costs and the usual penalty of some of the shapes, each made once."""
        shapes, exchange = self.shapes, self._exchange

        @cache
        def costs(chosen: tuple[int, ...]) -> tuple[Floats, float]:
            surplus = exchange * np.sum([shapes[each].surplus for each in chosen], axis=0)
            return segment_costs(surplus), usual_penalty(surplus)

        return costs

    @cached_property
    def _exchange(self) -> float:
        """The factor that gives the shapes the same usual penalty as the members."""
        rows, models = [*range(len(self.members))], [each.model for each in self.members]
        wanted = build_cost(self.series.features(rows), models, Progress()).usual_penalty
        own = usual_penalty(np.sum([each.surplus for each in self.shapes], axis=0))
        return wanted / own if own else 0.0


def _all_segments(cost: Cost, progress: Progress) -> Floats:
    """At [end, start], that segment's cost; 0 where it is too short."""
    table = np.zeros((cost.size + 1, cost.size + 1))
    segments, points = Segments.of(cost, progress), np.arange(cost.size)
    _tabulate(cost.kernel, segments, points, cost.shortest, table)
    progress.check()
    return table


@typed_kernel(types.void(COST_FUNCTION, SEGMENTS, INTS, INT, TABLE))
def _tabulate(cost: Kernel, segments: Segments, points: Ints, shortest: int, table: Floats) -> None:
    for end in range(shortest, len(table)):
        costs_to(cost, segments, points[: end - shortest + 1], end, table[end])


@typed_kernel(COST_SIGNATURE)
def _looked_up(table: Floats, constants: Floats, starts: Ints, end: int, out: Floats) -> None:
    for i in range(len(starts)):
        out[i] = table[end, starts[i]]
