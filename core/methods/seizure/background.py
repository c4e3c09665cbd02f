"""Goes through a recording in blocks, each with the usual measures of the minutes around it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Singles
from core.methods.seizure.frames import Frames
from core.methods.seizure.leads import Lead
from core.methods.seizure.measures import ROWS, measured
from core.parallel import streamed
from core.progress import Progress

MARGIN = 16
"""Frames on each side of a block that its features look at."""
_BLOCK = 248
"""Frames. With the seconds that are read beside them they make 256, which transforms quickly."""
_SPAN = 3 * _BLOCK
"""The frames of one background: 12 minutes, whose quietest quarter few seizures can reach."""
_EVERY = 4
"""Windows overlap, so that only every fourth is new."""
_QUIET = (30, 120), (0.1, 0.25)
"""The quantile that is usual, by the frames that there are: a short clip may be mostly seizure."""
_STATE = 0.75
"""How far a lasting rise lifts the background at once, as on waking or falling asleep."""


@dataclass(frozen=True, eq=False)
class MeasuredBlock:
    """Some frames' measures, by row, lead and frame, with a `MARGIN` on each side."""

    frames: slice
    measures: Singles
    usual: Singles
    """The background, as a single frame."""


def measured_blocks(
    leads: Sequence[Lead], frames: Frames, progress: Progress
) -> Iterator[MeasuredBlock]:
    """Holds about 20 minutes of measures, however long the recording is."""

    def measure(some: slice, meter: Progress) -> tuple[slice, Singles]:
        moment, count = float(frames.times[some.start]), some.stop - some.start
        return some, measured(leads, moment, count, meter)

    with streamed(measure, [*frames.blocks(_BLOCK)], progress) as unread:
        yield from _with_backgrounds(unread, frames, progress)


def _with_backgrounds(
    unread: Iterator[tuple[slice, Singles]], frames: Frames, progress: Progress
) -> Iterator[MeasuredBlock]:
    held: list[tuple[slice, Singles]] = []
    levels: dict[int, Singles] = {}

    def span(start: int, stop: int, step: int = 1) -> Singles:
        while not held or held[-1][0].stop < stop:
            held.append(next(unread))
            progress.report(held[-1][0].start / frames.size)
        parts = (v[..., max(start - s.start, 0) : max(stop - s.start, 0) : step] for s, v in held)
        return np.concatenate(list(parts), axis=2)

    def level_from(start: int) -> Singles:
        start = max(min(start // _BLOCK * _BLOCK, frames.size - _SPAN), 0)
        if start not in levels:
            stop = min(start + _SPAN, frames.size)
            levels[start] = usual_of(span(start, stop, _EVERY if frames.size > _SPAN else 1))
        return levels[start]

    for block in frames.blocks(_BLOCK):
        before, after = level_from(block.start - 2 * _BLOCK), level_from(block.start)
        first, last = frames.piece(block.start)
        start, stop = max(block.start - MARGIN, first), min(block.stop + MARGIN, last)
        lacking = (start - block.start + MARGIN, block.stop + MARGIN - stop)
        measures = span(start, stop)
        if any(lacking):
            measures = np.pad(measures, ((0, 0), (0, 0), lacking), "reflect")
        yield MeasuredBlock(block, measures, np.fmin(np.fmax(before, after), before + _STATE))
        held[:] = [each for each in held if each[0].stop > block.stop - _SPAN]
        levels = {at: each for at, each in levels.items() if at > block.start - 2 * _SPAN}


def usual_of(measures: Singles) -> Singles:
    """The quiet level of each row and lead, as a single frame."""
    assert len(measures) == ROWS
    return quantile(measures, float(np.interp(measures.shape[2], *_QUIET)))[..., None]


def quantile(values: Singles, share: float) -> Singles:
    """Along the last axis, of the values that are there; NaN if none is."""
    ordered = np.sort(values, axis=-1)
    counts = values.shape[-1] - np.isnan(ordered).sum(axis=-1, keepdims=True)
    return np.take_along_axis(ordered, (share * (counts - 1)).astype(np.int64), axis=-1)[..., 0]
