"""Chunks compressed with Blosc, Zstandard, LZ4 or bzip2, for which h5py has no decoder."""

import bz2
import math
import struct
import zlib
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

_SHUFFLE = 2
_NAMES = {32008: "bitshuffle", 32013: "ZFP", 32017: "SZ", 32026: "Blosc2", 305: "LZO"}
_NAMES |= {307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32015: "Zstandard"}
_LZ4, _ZSTD = 1, 4


def _filters(dataset: Any) -> list[int]:
    settings = dataset.id.get_create_plist()
    return [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]


def needs_our_decoders(dataset: Any) -> bool:
    return not all(map(h5py.h5z.filter_avail, _filters(dataset)))


def unsupported_filter(dataset: Any) -> str | None:
    if not needs_our_decoders(dataset):
        return None
    unknown = [code for code in _filters(dataset) if code not in _DECODERS and code != _SHUFFLE]
    if dataset.dtype.hasobject:
        # Chunks of variable-length items hold only addresses, which HDF5 alone can follow.
        unknown = [code for code in _filters(dataset) if not h5py.h5z.filter_avail(code)]
    return _NAMES.get(unknown[0], f"filter {unknown[0]}") if unknown else None


def decode_chunk(dataset: Any, corner: tuple[int, ...]) -> NDArray[Any]:
    """The whole chunk whose first item is at `corner`."""
    if dataset.id.get_chunk_info_by_coord(corner).byte_offset is None:
        return np.full(dataset.chunks, dataset.fillvalue, dataset.dtype)
    skipped, data = dataset.id.read_direct_chunk(corner)
    item_size = dataset.dtype.itemsize
    size = math.prod(dataset.chunks) * item_size
    for index, code in reversed(list(enumerate(_filters(dataset)))):
        if skipped >> index & 1:
            continue
        if code == _SHUFFLE:
            data = np.frombuffer(data, np.uint8).reshape(item_size, -1).T.tobytes()
        else:
            data = _DECODERS[code](data, size)
    return np.frombuffer(data, dataset.dtype, math.prod(dataset.chunks)).reshape(dataset.chunks)


def _blosc(data: bytes, size: int) -> bytes:
    import blosc  # type: ignore[import-untyped]

    # Room for a checksum; a larger claim is damage and must not be allocated.
    if struct.unpack_from("<I", data, 4)[0] > size + 4:
        raise ValueError("the chunk claims to be larger than it can be")
    return bytes(blosc.decompress(data))


def _bare_stream(stream: bytes, size: int, codec: int) -> bytes:
    """Blosc holds both decoders, and takes a stream as a chunk of one unsplit block."""
    flags = codec << 5 | 0x10
    head = struct.pack("<4B5I", 2, 1, flags, 1, size, size, len(stream) + 24, 20, len(stream))
    return _blosc(head + stream, size)


def _zstd(data: bytes, size: int) -> bytes:
    if len(data) == size:
        # Blosc would take a stream of this length as uncompressed, so add an empty skippable frame.
        data += struct.pack("<2I", 0x184D2A50, 0)
    return _bare_stream(data, size, _ZSTD)


def _lz4(data: bytes, size: int) -> bytes:
    total, block = struct.unpack_from(">QI", data)
    if total > size + 4:
        raise ValueError("the chunk claims to be larger than it can be")
    position, pieces = 12, []
    for done in range(0, total, block):
        length = struct.unpack_from(">I", data, position)[0]
        stream = data[position + 4 : position + 4 + length]
        pieces.append(_bare_stream(stream, min(block, total - done), _LZ4))
        position += 4 + length
    return b"".join(pieces)


_DECODERS: dict[int, Callable[[bytes, int], bytes]] = {
    1: lambda data, size: zlib.decompressobj().decompress(data, size + 4),
    3: lambda data, size: data[:-4],
    307: lambda data, size: bz2.BZ2Decompressor().decompress(data, size + 4),
    32001: _blosc,
    32004: _lz4,
    32015: _zstd,
}
