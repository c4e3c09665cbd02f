"""Chooses the size of the blocks: an overview, unless finer ones show clearly more changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Ints
from core.methods.auto.choices import AutoChoices
from core.methods.auto.features import Aspect, BlockFeature, moments_of
from core.methods.auto.fitting import CLEAR, CROWDED, QUICK, Fitted, examine, jumps_in
from core.parallel import on_threads
from core.preprocessing.average import Blocks
from core.progress import Progress

_ROOMY = 20
"""Points to a segment. With fewer, a change saves little, and finer blocks need show no more."""
_WORTH_FINER = 1.25
"""Finer blocks must show this many times as many changes."""
_SMOOTH = 0.8
"""The share of moves that go the way of the last. In noise it is a third."""
_WORTH_THREADS = 1000
"""Blocks. With fewer, Python takes longer than the searches."""

Textures = Callable[[Blocks], tuple[list[BlockFeature], int]]


@dataclass(frozen=True, eq=False)
class Scale:
    """One size of blocks, with the features that were fitted at that size."""

    blocks: Blocks
    features: list[Fitted]
    textures_tried: int

    @property
    def wandering(self) -> set[tuple[int, ...]]:
        return {
            each.feature.rows for each in self.features if not (each.model or each.feature.textured)
        }

    def counts(self, least: float, suspect: set[tuple[int, ...]]) -> list[int]:
        """How many of each feature's changes save `least` penalties.

        In fine blocks, noise hides wandering, so a suspect channel counts only if it is crowded.
        """
        counts, textures = [], [0]
        for fitted in self.features:
            proven = fitted.model is not None and fitted.model.crowd > 1
            places = fitted.changes[fitted.strengths >= (0 if proven else least)]
            if fitted.model is None and fitted.feature.aspect is Aspect.LEVEL:
                places = jumps_in(fitted)[0]
                if len(places) * _ROOMY > fitted.series.size:
                    continue
            elif _is_smooth(fitted):
                continue
            count = 0 if _is_a_waveform(fitted.series.starts[places]) else len(places)
            if fitted.feature.textured:
                textures.append(count)
                continue
            if count >= CROWDED or fitted.feature.rows not in suspect:
                counts.append(count)
        # Many textures show the same changes, and a few of them chance ones.
        return counts + [max(textures)] * (max(textures) >= CROWDED)


def _is_smooth(fitted: Fitted) -> bool:
    """Whether each move is like the last, as where a logger draws lines between its readings."""
    moves = np.diff(fitted.series.values[0])
    moves = np.sign(moves[moves != 0])
    sloped = fitted.model is not None and fitted.model.sloped
    return sloped and len(moves) > 1 and bool(np.mean(moves[1:] == moves[:-1]) > _SMOOTH)


def _is_a_waveform(samples: Ints) -> bool:
    """Whether these are the edges of a quick, regular rhythm, which nobody would mark."""
    if len(samples) < CROWDED:
        return False
    periods = samples[2:] - samples[:-2]
    period = np.quantile(periods, 0.25)
    return bool(period < QUICK and np.mean(np.abs(periods - period) <= 0.05 * period + 1) > 0.5)


def best_scale(
    candidates: Sequence[Blocks], textures: Textures, choices: AutoChoices, progress: Progress
) -> tuple[Scale, Scale]:
    """The overview, and the best scale, which may be the same. `candidates` get ever finer."""
    overview, *finer = _examined(candidates, textures, choices, progress)
    best, counts, suspect = overview, overview.counts(0, overview.wandering), overview.wandering
    for scale in finer:
        cramped = max(counts, default=0) * _ROOMY > len(best.blocks.centres)
        needed = sum(counts) / _WORTH_FINER if cramped else sum(counts) * _WORTH_FINER + 1
        suspect |= scale.wandering
        if sum(scale.counts(CLEAR, suspect)) > needed:
            best, counts, suspect = scale, scale.counts(0, suspect), scale.wandering
    return overview, best


def _examined(
    candidates: Sequence[Blocks], textures: Textures, choices: AutoChoices, progress: Progress
) -> list[Scale]:
    """The features of all scales share the threads, and the longest go first."""
    features, tried = {}, {}
    for blocks, _ in progress.part(0, 0.1).over(candidates):
        picked, tried[blocks] = textures(blocks)
        moments = [each for each in moments_of(blocks) if each.aspect in choices.aspects]
        features[blocks] = moments + picked
    pairs = [(blocks, each) for blocks in reversed(candidates) for each in features[blocks]]
    long = len(candidates[-1].centres) >= _WORTH_THREADS
    fitted = on_threads(
        lambda pair, meter: examine(*pair, choices, meter), pairs, progress.part(0.1, 1), long
    )
    by_feature = {each: own for (_, each), own in zip(pairs, fitted, strict=True)}
    return [
        Scale(blocks, [by_feature[each] for each in features[blocks]], tried[blocks])
        for blocks in candidates
    ]
