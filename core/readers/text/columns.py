"""Columns that grow block by block."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from mmap import PAGESIZE
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bools, Floats, Ints
from core.readers.text.cells import MISSING, readings
from core.readers.timing.dates import FIELDS, parse_dates

MOST_WORDS = 20_000
_SWAP_MARKS = str.maketrans(".,", ",.")
NO_WORD = -1
_MOST_UNITS = 1000
_BARE_HEX = re.compile(r"[0-9A-F]{1,8}|[0-9a-f]{1,8}")
_SUFFIXED = re.compile(r"([-+]?\d[\d.,]*) ?([^\d.,:\s][^,;:]{0,15})")
_HANDFUL = 6
_USUAL_GAPS = dict.fromkeys(("", " ", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "-"), "nan")


class Growing:
    """An array with room to spare, so that a large file is not held twice."""

    def __init__(self, dtype: Any) -> None:
        self._items: NDArray[Any] = np.empty(0, dtype)
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def reserve(self, size: int) -> None:
        """One large allocation gets huge pages, which fill several times as fast."""
        if size > len(self._items):
            items = np.empty(size, self._items.dtype)
            items[: self._size] = self.array()
            self._items = items

    def claim_room(self) -> None:
        """Have the system hand out the spare room now, and not when each page is first filled."""
        self._items[self._size :].view(np.uint8)[::PAGESIZE] = 0

    def extend(self, values: NDArray[Any]) -> None:
        size = self._size + len(values)
        if size > len(self._items):
            self.reserve(max(size, len(self._items) * 3 // 2))
        room = self._items[self._size : size]
        if values.dtype.names:  # Records would be copied a field at a time.
            room, values = room.view(np.uint8), np.ascontiguousarray(values).view(np.uint8)
        room[:] = values
        self._size = size

    def cut(self, size: int) -> None:
        self._size = min(size, self._size)

    def array(self) -> NDArray[Any]:
        return self._items[: self._size]


class DateColumn:
    """A column of written dates or clock times, as their parsed fields."""

    def __init__(self) -> None:
        self.fields = Growing(FIELDS)

    def add(self, cells: NDArray[np.bytes_]) -> None:
        self.fields.extend(parse_dates(cells))


class Notation(NamedTuple):
    """A way of writing numbers that only a whole column shows."""

    hexadecimal: bool = False
    suffix: str = ""
    """A unit that we do not know, after every number."""

    @classmethod
    def of(cls, cells: Sequence[str]) -> Self:
        distinct = {cell.strip() for cell in cells if not MISSING.fullmatch(cell.strip())}
        if len(distinct) < 8:
            return cls()
        if len(set(map(len, distinct))) == 1 and all(map(_BARE_HEX.fullmatch, distinct)):
            lettered = sum(bool(cell.strip("0123456789eE")) for cell in distinct)
            # Tags such as A1 and B2 never mix their letters and digits in one place.
            places = ["".join(place) for place in zip(*distinct, strict=True)]
            mixed = any(not place.isdigit() and not place.isalpha() for place in places)
            return cls(hexadecimal=lettered > 1 and mixed)
        if len(distinct) >= 16 and all(map(_BARE_HEX.fullmatch, distinct)):
            # Without leading zeros, it takes most of the letters, in the last place too.
            last = {cell[-1].lower() for cell in distinct}
            if len(last & set("abcdf")) >= 4 and len(last - set("abcdef")) >= 4:
                return cls(hexadecimal=True)
        matches = [_SUFFIXED.fullmatch(cell) for cell in distinct]
        suffixes = {match and match[2] for match in matches}
        suffix = suffixes.pop() if len(suffixes) == 1 else None
        return cls(suffix=suffix if suffix and not readings(next(iter(distinct)))[0] else "")


@dataclass(frozen=True)
class ParsedCells:
    """A column's numbers, with the words that stand in their place and the units after them."""

    numbers: Floats
    words: tuple[str, ...] = ()
    codes: NDArray[np.int16] | None = None
    """Each row's index into `words`: -1 for none, and `MOST_WORDS` for one that did not fit."""
    units: tuple[str, ...] = ()
    unit_codes: NDArray[np.int16] | None = None

    @property
    def is_empty(self) -> bool:
        return not self.words and bool(np.isnan(self.numbers).all())

    def taken(self, rows: Ints | slice) -> "ParsedCells":
        """Those rows, with only the words and units that they use."""
        words = _used(self.words, self.codes, rows)
        return ParsedCells(self.numbers[rows], *words, *_used(self.units, self.unit_codes, rows))


def _used(
    texts: tuple[str, ...], codes: NDArray[np.int16] | None, rows: Ints | slice
) -> tuple[tuple[str, ...], NDArray[np.int16] | None]:
    if codes is None or not texts:
        return (), None
    own = codes[rows]
    used = np.flatnonzero(np.bincount(own[own >= 0], minlength=len(texts))[: len(texts)])
    renumbered = np.full(len(texts) + 2, NO_WORD, np.int16)
    renumbered[used], renumbered[len(texts)] = np.arange(len(used)), MOST_WORDS
    return tuple(texts[code] for code in used), renumbered[own]


class Words(NamedTuple):
    """The cells of a block of rows that hold no plain number."""

    rows: Bools | slice
    distinct: list[str]
    """In the order in which they first come."""
    places: NDArray[np.integer]
    """Each cell's place in `distinct`."""


def _distinct(cells: Sequence[Any]) -> tuple[list[Any], NDArray[np.integer]]:
    distinct = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    return list(distinct), np.fromiter(map(distinct.get, cells), np.intp)


def scanned_words(rows: Bools | slice, cells: NDArray[np.bytes_]) -> Words:
    """The handful of words in a column of states is quickest to seek one by one."""
    keys = cells.astype("S8").view(np.uint64) if cells.itemsize <= 8 else cells
    distinct, ranks, first = list[bytes](), np.zeros(len(cells), np.uint8), 0
    while not ranks[first] and len(distinct) < _HANDFUL:
        distinct.append(cells[first])
        ranks += (keys == keys[first]) * np.uint8(len(distinct))
        first = int(ranks.argmin())
    places: NDArray[np.integer] = ranks.astype(np.intp) - 1
    if not ranks[first]:
        distinct, places = _distinct(cells.tolist())
    return Words(rows, [each.decode() for each in distinct], places)


class ValueColumn:
    """Numbers, and the words in the cells that hold none; which matters is decided at the end."""

    def __init__(self, notation: Notation) -> None:
        self.numbers = Growing(np.float64)
        self.notation = notation
        self.words: dict[str, int] = {}
        self.infinite = False
        self._units: dict[str, int] = {}
        self._codes = Growing(np.int16)
        """From 0 up for the words, and from -2 down for the units."""

    def add_cells(self, cells: Sequence[str], decimal: str) -> None:
        joined = "\n".join(cells)
        usual = joined.translate(_SWAP_MARKS).split("\n") if decimal == "," else cells
        # Python reads 1_000 as a number.
        if "_" not in joined and not self.notation.hexadecimal:
            with suppress(ValueError):
                texts = map(_USUAL_GAPS.get, usual, usual)
                return self._add(np.fromiter(map(float, texts), np.float64, len(cells)))
        return self.add_mixed(np.empty(len(cells)), Words(slice(None), *_distinct(cells)), decimal)

    def add_mixed(self, numbers: Floats, words: Words, decimal: str) -> None:
        """Add `numbers`, after filling in the rest of them from `words`."""
        rest, distinct, places = words
        values, meanings = zip(*(self._parse(text, decimal) for text in distinct), strict=True)
        codes = np.full(len(numbers), NO_WORD, np.int16)
        numbers[rest], codes[rest] = np.take(values, places), np.take(meanings, places)
        if any(each != NO_WORD for each in meanings):
            self._codes.extend(np.full(len(self.numbers) - len(self._codes), NO_WORD))
            self._codes.extend(codes)
        self._add(numbers)

    def _add(self, numbers: Floats) -> None:
        if (infinite := np.isinf(numbers)).any():
            numbers[infinite], self.infinite = np.nan, True
        self.numbers.extend(numbers)

    def cells(self) -> ParsedCells:
        numbers = self.numbers.array()
        if not len(self._codes):
            return ParsedCells(numbers)
        shortened = len(self._codes) > len(numbers)
        self._codes.cut(len(numbers))
        self._codes.extend(np.full(len(numbers) - len(self._codes), NO_WORD))
        codes = self._codes.array()
        units = tuple(self._units), np.maximum(-2 - codes, -1) if self._units else None
        codes = np.maximum(codes, NO_WORD) if self._units else codes
        cells = ParsedCells(numbers, tuple(self.words), codes, *units)
        return cells.taken(slice(None)) if shortened else cells

    def _parse(self, cell: str, decimal: str) -> tuple[float, int]:
        cell = cell.strip()
        if cell in self.words:
            return np.nan, self.words[cell]
        if self.notation.hexadecimal and _BARE_HEX.fullmatch(cell):
            return int(cell, 16), NO_WORD
        if "_" not in cell:
            with suppress(ValueError):
                return float(cell.translate(_SWAP_MARKS) if decimal == "," else cell), NO_WORD
        if MISSING.fullmatch(cell):
            return np.nan, NO_WORD
        found, unit = readings(cell)
        if not found and (unit := self.notation.suffix):
            found, unit = readings(cell.removesuffix(unit))[0], unit.rstrip(";")
        if found and (unit in self._units or len(self._units) < _MOST_UNITS):
            code = -2 - self._units.setdefault(unit, len(self._units)) if unit else NO_WORD
            # A cell that only the other mark can read, such as 0.5 among 1,5, is still clear.
            return found.get(decimal, next(iter(found.values()))), code
        if len(self.words) == MOST_WORDS:
            return np.nan, MOST_WORDS
        return np.nan, self.words.setdefault(cell, len(self.words))
