"""One cache file: flat arrays, and a description of them in JSON.

The arrays come first, each in blocks with a checksum apiece, so that a part can be read and
trusted without the rest. Then come the description, its length and checksum, and `MAGIC`.
"""

import json
import os
import struct
import threading
import weakref
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

MAGIC = b"cpdgui01"
"""Ends with the format's number."""
BLOCK_BYTES = 2**17
_TRAILER = struct.Struct("<QI8s")


class DamagedEntry(Exception):
    """The file cannot be read, or is not what was written."""


def write_entry(file: BinaryIO, facts: object, arrays: Iterable[Iterable[NDArray[Any]]]) -> None:
    """Each array is given in pieces, all but the last a whole number of blocks long."""
    places = []
    for pieces in arrays:
        position = file.tell()
        sums: list[int] = []
        for piece in pieces:
            raw = _bytes_of(np.ascontiguousarray(piece))
            sums += map(zlib.crc32, _blocks(raw))
            file.write(raw)
        places.append((position, file.tell() - position, sums))
    description = json.dumps({"block": BLOCK_BYTES, "arrays": places, "facts": facts}).encode()
    file.write(description + _TRAILER.pack(len(description), zlib.crc32(description), MAGIC))


class CacheEntry:
    """A cache file, held open so that it outlasts an eviction. Any thread can read it.

    Ordinary reads, because a memory map crashes the process when its file is cut short.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = path.open("rb")
        self.close = weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        try:
            description = self._description()
        except DamagedEntry:
            self.close()
            raise
        self.facts: Any = description["facts"]
        self._arrays: list[tuple[int, int, list[int]]] = description["arrays"]

    def whole(self, array: int, dtype: Any) -> NDArray[Any]:
        return self.read(array, dtype, 0, self._arrays[array][1] // np.dtype(dtype).itemsize)

    def read(self, array: int, dtype: Any, start: int, stop: int) -> NDArray[Any]:
        width = np.dtype(dtype).itemsize
        first = start * width // BLOCK_BYTES * BLOCK_BYTES
        last = min(-(-stop * width // BLOCK_BYTES) * BLOCK_BYTES, self._arrays[array][1])
        values = np.empty((last - first) // width, dtype)
        self.read_into(array, values, first)
        return values[start - first // width : stop - first // width]

    def read_into(self, array: int, out: NDArray[Any], first_byte: int = 0) -> None:
        """Fill `out` with whole blocks. It holds anything at all after a `DamagedEntry`."""
        position, _, sums = self._arrays[array]
        raw = _bytes_of(out)
        self._fill(raw, position + first_byte)
        found = list(map(zlib.crc32, _blocks(raw)))
        if found != sums[first_byte // BLOCK_BYTES :][: len(found)]:
            raise DamagedEntry

    def _description(self) -> Any:
        end = os.fstat(self._file.fileno()).st_size - _TRAILER.size
        trailer = bytearray(_TRAILER.size)
        self._fill(memoryview(trailer), end)
        length, checksum, magic = _TRAILER.unpack(trailer)
        if magic != MAGIC or length > end:
            raise DamagedEntry
        text = bytearray(length)
        self._fill(memoryview(text), end - length)
        if not text or zlib.crc32(text) != checksum:
            raise DamagedEntry
        description = json.loads(text)
        if description["block"] != BLOCK_BYTES:
            raise DamagedEntry
        return description

    def _fill(self, raw: memoryview, position: int) -> None:
        try:
            with self._lock:
                self._file.seek(position)
                count = self._file.readinto(raw)
        except (OSError, ValueError) as error:
            raise DamagedEntry from error
        if count != len(raw):
            raise DamagedEntry


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


def _blocks(raw: memoryview) -> list[memoryview]:
    return [raw[start : start + BLOCK_BYTES] for start in range(0, len(raw), BLOCK_BYTES)]
