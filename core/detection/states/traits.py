"""The traits of each segment in each channel, by which segments are compared."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from core.arrays import Floats, Ints
from core.detection.explaining.outliers import usual_values
from core.jit.compiled import kernel
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import TimeBase

COUNT, MEAN, DEVIATION, TILT, SKEW, FLATNESS, LEAN, EVENNESS, MOVES = range(9)
"""The columns of a row of traits. `TILT` is the correlation with time. `LEAN` and `EVENNESS` are
the skew and flatness of the moves, and `MOVES` begins the mean moves in 1, 2, 4... samples."""
LAGS = 9
WIDTH = MOVES + LAGS
_PIECES, _PIECE = 8, 1024
"""A longer segment is described by this many pieces of this many samples, spread evenly."""
_MOST_READ = 1 << 18


def describe(channels: Sequence[Channel], spans: Floats, progress: Progress) -> Floats:
    """The traits by segment, channel and column; NaN where a segment is too short to have one.

    `spans` has a row for each segment in the order of time, with its start and end in seconds.
    """
    traits = np.full((len(channels), len(spans), WIDTH), np.nan)
    by_time: dict[TimeBase, list[int]] = defaultdict(list)
    for number, channel in enumerate(channels):
        by_time[channel.time].append(number)
    for (time, numbers), meter in progress.over([*by_time.items()]):
        bounds = time.index_from(spans).reshape(-1, 2)
        # All the channels move through the file together, since they may share its blocks.
        for first, last in _batches(bounds):
            for number in numbers:
                meter.report(first / len(spans))
                _describe_batch(channels[number], bounds[first:last], traits[number, first:last])
    return traits.transpose(1, 0, 2)


def _describe_batch(channel: Channel, bounds: Ints, traits: Floats) -> None:
    start, stop = int(bounds[0, 0]), int(bounds[-1, 1])
    if len(bounds) == 1 and stop - start > _PIECES * _PIECE:
        starts = np.linspace(start, stop - _PIECE, _PIECES).astype(np.int64).tolist()
        values = np.concatenate([channel.read(each, each + _PIECE) for each in starts])
        fill_traits(values, np.array([[0, len(values)]]), _PIECE, traits)
    else:
        values = np.array(channel.read(start, stop))
        fill_traits(values, bounds - start, max(stop - start, 1), traits)


def _batches(bounds: Ints) -> Iterator[tuple[int, int]]:
    """Runs of short neighbouring segments that are read at once; a long one is a run of its own."""
    long = bounds[:, 1] - bounds[:, 0] > _PIECES * _PIECE
    apart = bounds[1:, 0] != bounds[:-1, 1]
    breaks = long[1:] | long[:-1] | apart | (np.diff(bounds[:, 0] // _MOST_READ) > 0)
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(bounds)]
    return ((first, last) for first, last in pairwise(edges) if last > first)


@kernel()
def fill_traits(values: Floats, parts: Ints, piece: int, traits: Floats) -> None:
    """Write a row for each part of `values`, which are overwritten. No move spans two pieces."""
    for row in range(len(parts)):
        part, out = values[parts[row, 0] : parts[row, 1]], traits[row]
        low, high, _ = usual_values(part, len(part) - len(part))
        count, mean, middle = 0, 0.0, 0.0
        for i in range(len(part)):
            if low <= part[i] <= high:
                count += 1
                mean += (part[i] - mean) / count
                middle += (i - middle) / count
            else:
                part[i] = math.nan
        if not count:
            continue
        squares = distances = signed = product = lapses = 0.0
        for i in range(len(part)):
            part[i] -= mean
            if not math.isnan(part[i]):
                squares += part[i] ** 2
                distances += abs(part[i])
                signed += part[i] * abs(part[i])
                product += part[i] * (i - middle)
                lapses += (i - middle) ** 2
        out[COUNT], out[MEAN] = count, mean
        if count < 2:
            continue
        out[DEVIATION] = math.sqrt(squares / (count - 1))
        if squares > 0:
            out[TILT] = product / math.sqrt(squares) / math.sqrt(lapses)
            out[SKEW], out[FLATNESS] = signed / squares, distances / math.sqrt(squares * count)
            out[LEAN], out[EVENNESS] = _shape_of_moves(part, piece)
        for power in range(LAGS):
            if power == 0 or 4 << power <= count:
                out[MOVES + power] = _mean_move(part, 1 << power, piece)


@kernel()
def _mean_move(values: Floats, lag: int, piece: int) -> float:
    total, count = 0.0, 0
    for start in range(0, len(values), piece):
        for i in range(start + lag, min(start + piece, len(values))):
            move = abs(values[i] - values[i - lag])
            if not math.isnan(move):
                total += move
                count += 1
    return total / count if count else math.nan


@kernel()
def _shape_of_moves(values: Floats, piece: int) -> tuple[float, float]:
    """The lean, from -1 if all quick moves are falls to 1, and the mean move over the RMS one."""
    total = count = sizes = signed = squares = 0.0
    for centred in range(2):
        for i in range(1, len(values)):
            move = values[i] - values[i - 1]
            if math.isnan(move) or i % piece == 0:
                continue
            if centred:
                signed += (move - total / count) * abs(move - total / count)
                sizes, squares = sizes + abs(move), squares + move * move
            else:
                total, count = total + move, count + 1
    return (signed / squares, sizes / math.sqrt(squares * count)) if squares else (0.0, math.nan)
