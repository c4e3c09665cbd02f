"""The level and spread of a stretch of one channel."""

import math
from typing import NamedTuple

import numpy as np

from core.progress import Progress
from core.recording.model import Channel

_PIECE = 1 << 16


class Summary(NamedTuple):
    """The count, mean and standard deviation of some samples."""

    samples: int
    mean: float
    deviation: float


def summarise(channel: Channel, start: float, stop: float, progress: Progress) -> Summary:
    """Over the values present from `start` up to `stop` seconds, read piece by piece."""
    first, last = map(int, channel.time.index_from([start, stop]))
    count, mean, squares = 0, 0.0, 0.0
    for index in range(first, last, _PIECE):
        progress.check()
        piece = channel.read(index, min(index + _PIECE, last))
        piece = piece[np.isfinite(piece)]
        if len(piece):
            shift, total = float(piece.mean()) - mean, count + len(piece)
            squares += len(piece) * (float(piece.var()) + shift * shift * count / total)
            mean += shift * len(piece) / total
            count = total
    return (
        Summary(count, mean, math.sqrt(squares / count))
        if count
        else Summary(0, math.nan, math.nan)
    )
