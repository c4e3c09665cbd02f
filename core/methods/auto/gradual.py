"""Places the changes that show in no single sample: of a cycle, a shape, a tone or a slope."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from core.arrays import Floats
from core.methods.auto.drifts import MOST_FOR_DRIFTS, filled, onset
from core.methods.auto.features import Aspect
from core.methods.auto.shape_placing import best_split
from core.methods.auto.view import View
from core.preprocessing.reading import read_samples
from core.progress import Progress
from core.recording.model import Channel

REACH = 2.5
"""Blocks."""
_FEWEST_BESIDE = 7
"""Blocks on each side of a bend."""
_MOST_CHANNELS = 8
_EXACT = 0.1
"""The share of a channel's variance by which one cycle may differ from the next."""
_UNLIKE = 4.0
"""How many times as much the cycles across a change must differ as those on one side of it."""


class GradualPlacer:
    """Gives the sample of a change between its neighbours, or None if the change is abrupt."""

    def __init__(self, view: View, channels: Sequence[Channel]) -> None:
        self._view, self._channels = view, channels
        self._cost_of = cache(lambda *rows: view.cost_of(rows, Progress()))

    def __call__(self, previous: int, point: int, following: int, progress: Progress) -> int | None:
        view = self._view
        members, stride = view.members, view.series.stride
        start, edge, stop = (int(view.edges[each]) for each in (previous, point, following))
        around = np.array([previous]), np.array([point]), np.array([following])

        def gain(rows: Sequence[int]) -> float:
            return float(self._cost_of(*rows).gains(*around)[0]) if rows else 0.0

        if view.period and (place := self._by_cycles(start, edge, stop, progress)):
            return place
        toned = [k for k, m in enumerate(members) if m.feature.textured and not m.feature.probe]
        if view.shapes or toned:
            abrupt = gain([row for row in range(len(members)) if row not in toned])
            if gain(range(len(members), view.series.width)) > max(abrupt, 0):
                return best_split(view.shapes, start, edge, stop, int(REACH * stride))
            if gain(toned) > 2 * abrupt:
                return edge
        roomy = min(point - previous, following - point) >= _FEWEST_BESIDE
        if roomy and view.series.size <= MOST_FOR_DRIFTS:
            gains = {row: gain([row]) for row, each in enumerate(members) if each.active}
            half = max(gains.values(), default=0) / 2
            leaders = [row for row, own in gains.items() if own >= half]
            if leaders and all(self._may_bend(row) for row in leaders):
                means = filled(view.series.values[leaders, previous + 1 : following - 1])
                if (found := onset(means, point - previous - 1)) is not None:
                    return round(
                        np.interp(previous + 1 + found, range(len(view.edges)), view.edges)
                    )
        return edge if stride == 1 else None

    def _may_bend(self, row: int) -> bool:
        member = self._view.members[row]
        drifts = member.model.sloped or member.model.memory > 0
        return drifts and member.feature.aspect is Aspect.LEVEL

    def _by_cycles(self, start: int, edge: int, stop: int, progress: Progress) -> int | None:
        """Where samples stop being like those a period earlier, and start being like later ones."""
        view, period = self._view, round(self._view.period)
        reach = max(int(REACH * view.series.stride), period // 2)
        lag = period * -(-2 * reach // period)
        low, high = max(edge - reach, start + lag), min(edge + reach, stop - lag)
        if not low < edge < high:
            return None
        rows = [each.feature.rows[0] for each in view.members if each.active]
        rows = [*dict.fromkeys(rows + [each.row for each in view.shapes])][:_MOST_CHANNELS]
        channels, time = [self._channels[row] for row in rows], view.blocks.time
        if not channels:
            return None
        before, here, after = (
            read_samples(channels, time, low + shift, high + shift, progress).values
            for shift in (-lag, 0, lag)
        )
        spreads = np.nanvar(view.blocks.means[rows], 1) + np.nanmean(view.blocks.variances[rows], 1)
        split = _turn((here - before) ** 2, (here - after) ** 2, spreads)
        return None if split is None else low + split


def _turn(back: Floats, ahead: Floats, spreads: Floats) -> int | None:
    """The first sample for which `ahead` is the smaller misfit; None unless the turn is clear."""
    known = ~np.isnan(back + ahead)
    back, ahead = np.where(known, back, 0), np.where(known, ahead, 0)
    noises = (
        3 * np.minimum(back, ahead).mean(axis=1, keepdims=True) + 1e-9 * spreads[:, None] + 1e-300
    )
    lean = (np.log(noises + back) - np.log(noises + ahead)).sum(axis=0)
    costs = np.append(0, np.cumsum(lean))
    ties = np.flatnonzero(costs <= costs.min() + 1e-9)
    split = int(ties[-1])
    earlier = np.arange(back.shape[1]) < split
    like, unlike = (
        np.where(earlier, *pair).mean(axis=1) for pair in ((back, ahead), (ahead, back))
    )
    clear = (like < 2 * _EXACT * spreads) & (unlike > _UNLIKE * like)
    return split if clear.any() and 0 < split < back.shape[1] else None
