"""Lazy reading in blocks that the channels of a file share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Ints
from core.errors import CpdError
from core.progress import Progress

BLOCK_BYTES = 2**21
CACHE_BYTES = 160 * 2**20


class BlockCache:
    """Keeps the latest blocks, so that reading a span of every channel reads the file once."""

    def __init__(self) -> None:
        self._blocks: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(
        self, key: Hashable, load: Callable[[], NDArray[Any]], keep: bool = True
    ) -> NDArray[Any]:
        with self._lock:
            if key in self._blocks:
                self._blocks.move_to_end(key)
                return self._blocks[key]
        block = load()
        with self._lock:
            if keep and key not in self._blocks:
                self._blocks[key] = block
                self._bytes += block.nbytes
                while self._bytes > CACHE_BYTES and len(self._blocks) > 1:
                    self._bytes -= self._blocks.popitem(last=False)[1].nbytes
        return block

    def clear(self) -> None:
        with self._lock:
            self._blocks.clear()
            self._bytes = 0


def block_spans(start: int, stop: int, length: int) -> Iterator[tuple[int, slice, slice]]:
    """The blocks that a span touches: each one's number, its part, and its part of the span."""
    for block in range(start // length, -(-stop // length)):
        first = block * length
        low, high = max(start, first), min(stop, first + length)
        yield block, slice(low - first, high - first), slice(low - start, high - start)


def runs_in(
    read: Callable[[int, int], NDArray[Any]], size: int, step: int, most: int, progress: Progress
) -> tuple[Ints, NDArray[Any]] | None:
    """The first sample and the value of each run of one value; None if there are over `most`."""
    firsts, values, last, count = [], [], np.nan, 0
    for start in range(0, size, step):
        progress.report(start / size)
        block = read(start, min(start + step, size))
        new = np.flatnonzero(block != np.append(last, block[:-1]))
        firsts.append(start + new)
        values.append(block[new])
        last, count = block[-1], count + len(new)
        if count > most:
            return None
    return np.concatenate(firsts), np.concatenate(values)


class ReadFailure(CpdError):
    """A read that failed, perhaps long after the file was opened, so it names the file itself."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in a lazy read into a `ReadFailure`."""
    try:
        yield
    except Exception as error:
        raise ReadFailure(
            f"Cannot read {path.name}: it is damaged, or was closed, changed or removed; "
            "check the drive and open it again."
        ) from error
