"""An open HDF5 file, read in small pieces."""

import math
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.errors import CpdError
from core.readers import limits
from core.readers.blocks import BLOCK_BYTES, CACHE_BYTES, BlockCache, block_spans, reading
from core.readers.hdf5.filters import decode_chunk, needs_our_decoders
from core.readers.hdf5.inventory import SMALL, Node, plain

_STRIP_BYTES = 2**15
_LONGEST_BLOCK = 2**16


class Store:
    """An open HDF5 file with its cache of blocks."""

    def __init__(self, path: Path, file: h5py.File | None = None) -> None:
        """`file` stands in for a file of another format that has a tree of arrays."""
        self.path = path
        self.cache = BlockCache()
        self.file = _open(path) if file is None else file
        self.companions = ExitStack()
        """Closes other files that hold its samples."""

    def box(self, dataset: Any, spans: tuple[slice, ...]) -> NDArray[Any]:
        """The items within one explicit span on each axis."""
        with reading(self.path):
            if not needs_our_decoders(dataset):
                return np.asarray(dataset[spans])
            box = np.empty([span.stop - span.start for span in spans], dataset.dtype)
            axes = zip(spans, dataset.chunks, strict=True)
            for place in product(*(block_spans(s.start, s.stop, length) for s, length in axes)):
                numbers, inside, part = zip(*place, strict=True)
                corner = tuple(np.multiply(numbers, dataset.chunks).tolist())
                box[part] = decode_chunk(dataset, corner)[inside]
            return box

    def note(self, node: Node | None, most: int = SMALL) -> Any:
        """A small dataset's content in plain types, or None."""
        if node is None or not node.is_dataset or not node.item.size:
            return None
        dataset = node.item
        large = dataset.size > most or dataset.nbytes > max(BLOCK_BYTES, 8 * most)
        if large or "MATLAB_empty" in node.attributes:
            return None
        if not dataset.shape:
            return plain(dataset[()])
        values = self.box(dataset, tuple(slice(0, length) for length in dataset.shape))
        if node.attributes.get("MATLAB_class") == "char":
            return plain(np.array(_matlab_strings(values)))
        if h5py.check_ref_dtype(values.dtype):
            return self._matlab_cell(values)
        return plain(values) if values.dtype.names is None else None

    def note_at(self, group: Node, path: str, most: int = SMALL) -> Any:
        """The `note` at a path within a group."""
        node: Node | None = group
        for name in path.split("/"):
            node = node.children.get(name) if node else None
        return self.note(node, most)

    def fields(self, node: Node) -> dict[str, list[Any]]:
        """A short table's columns in plain types."""
        rows = self.box(node.item, tuple(slice(0, length) for length in node.item.shape)).ravel()
        return {name: [plain(each) for each in rows[name]] for name in rows.dtype.names or ()}

    def _matlab_cell(self, references: NDArray[Any]) -> list[Any] | None:
        """The strings and single numbers in a cell array, or in one field of a struct array."""
        found = []
        for reference in references.ravel():
            item = self.file[reference] if reference else None
            if not isinstance(item, h5py.Dataset) or item.is_virtual or item.external:
                return None
            if "MATLAB_empty" in item.attrs or item.size > SMALL:
                found.append("")
            elif plain(item.attrs.get("MATLAB_class")) == "char":
                found.append(_matlab_strings(item[()])[0])
            elif item.size == 1 and item.dtype.kind in "fiu":
                found.append(plain(item[()]))
            else:
                return None
        return found

    def close(self) -> None:
        self.cache.clear()
        self.companions.close()
        self.file.close()


def _matlab_strings(characters: NDArray[Any]) -> list[str]:
    rows = characters.reshape(len(characters), -1).T
    return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in rows]


def _open(path: Path) -> h5py.File:
    """Without a lock, so that a logger can go on writing."""
    # A file that is being written, or that this process has open, takes only matching settings.
    unlocked = {"locking": False}
    reasons = ""
    for settings in (unlocked, {**unlocked, "swmr": True}, {}):
        try:
            return h5py.File(path, "r", rdcc_nbytes=0, **settings)
        except OSError as error:
            reasons += str(error)
    if "truncated" in reasons:
        raise CpdError("the HDF5 file is cut short; copy or export it again.")
    if "already open for write" in reasons:
        raise CpdError("its writer has not closed it; close that program, or run h5clear -s on it.")
    raise CpdError("its HDF5 structure is damaged; copy or export it again.")


@dataclass(frozen=True)
class Scaling:
    """How a dataset's stored numbers become values."""

    gain: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = ()
    """Stored values that stand for no value."""
    valid: tuple[float, float] | None = None
    """The lowest and the highest stored value that is one."""
    unsigned: bool = False
    """Whether signed integers stand for unsigned ones."""


def store_in_memory(path: Path, fill: Callable[[Any], None]) -> Store:
    """A store for a file of another format, whose contents `fill` copies to an HDF5 tree."""
    file = h5py.File(uuid.uuid4().hex, "w", driver="core", backing_store=False)
    try:
        fill(file)
    except BaseException:
        file.close()
        raise
    return Store(path, file)


class StoredSeries:
    """A dataset seen as samples along one axis and channels along another, or in its fields."""

    def __init__(self, store: Store, node: Node, axis: int) -> None:
        dataset = node.item
        self.size: int = dataset.shape[axis]
        others = [i for i in range(dataset.ndim) if i != axis]
        self._across = max(others, key=lambda i: dataset.shape[i], default=None)
        self.width: int = 1 if self._across is None else dataset.shape[self._across]
        self._store, self._dataset, self._axis, self._key = store, dataset, axis, node.path
        self._rank: int = dataset.ndim
        chunks, item_size = dataset.chunks, dataset.dtype.itemsize
        if math.prod(chunks or ()) * item_size > limits.PIECE_BYTES or self.size > limits.SAMPLES:
            raise CpdError(f"{node.path} or its chunks are too large; save it in smaller pieces.")
        # A block takes the channels that are stored together, since reading one reads them all.
        if self._across is None:
            self._band = 1
        elif chunks:
            self._band = min(chunks[self._across], self.width)
        else:
            self._band = self.width if axis < self._across else 1
        step = chunks[axis] if chunks else 1
        self._row_bytes = self._band * item_size
        self._length = step * max(1, min(BLOCK_BYTES // self._row_bytes, _LONGEST_BLOCK) // step)

    def stored(
        self, start: int, stop: int, index: int = 0, name: str | None = None
    ) -> NDArray[Any]:
        """One channel as it is stored. `name` is a field; `index` then counts within the field."""
        band, row = (0, index) if name else divmod(index, self._band)
        # A span that would push its own blocks out of the cache keeps only its first ones.
        room = CACHE_BYTES // 2 // (self._length * self._row_bytes)
        pieces = []
        for count, (block, inside, _) in enumerate(block_spans(start, stop, self._length)):
            load = partial(self._block, band, block)
            rows = self._store.cache.get((self._key, band, block), load, keep=count <= room)
            if name:
                pieces.append(rows[0][name].reshape(rows.shape[1], -1)[inside, row].copy())
            else:
                pieces.append(rows[row, inside].copy())
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def reader(
        self, index: int = 0, name: str | None = None, scaling: Scaling | None = None
    ) -> Callable[[int, int], Floats]:
        scale = scaling or Scaling()

        def read(start: int, stop: int) -> Floats:
            stored = self.stored(start, stop, index, name)
            with np.errstate(all="ignore"):
                meant = (
                    stored.view(stored.dtype.str.replace("i", "u")) if scale.unsigned else stored
                )
                values = meant.astype(np.float64)
                for missing in scale.missing:
                    values[(stored if missing < 0 else meant) == missing] = np.nan
                if scale.valid:
                    values[(meant < scale.valid[0]) | (meant > scale.valid[1])] = np.nan
                if (scale.gain, scale.offset) != (1, 0):
                    values = values * scale.gain + scale.offset
            values[np.isinf(values)] = np.nan
            return values

        return read

    def _block(self, band: int, block: int) -> NDArray[Any]:
        spans = [slice(0, 1)] * self._rank
        spans[self._axis] = slice(block * self._length, min((block + 1) * self._length, self.size))
        if self._across is not None:
            spans[self._across] = slice(band * self._band, min((band + 1) * self._band, self.width))
        box = np.moveaxis(self._store.box(self._dataset, tuple(spans)), self._axis, -1)
        return _contiguous(box.reshape(-1, box.shape[-1]))


def _contiguous(rows: NDArray[Any]) -> NDArray[Any]:
    """A transposed table is copied a strip at a time, which stays in the processor's cache."""
    if rows.flags.c_contiguous:
        return rows
    copy, step = np.empty(rows.shape, rows.dtype), max(_STRIP_BYTES // rows[:, 0].nbytes, 16)
    for first in range(0, rows.shape[1], step):
        copy[:, first : first + step] = rows[:, first : first + step]
    return copy
