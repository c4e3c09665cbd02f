"""Columns that grow block by block."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bools, Floats
from core.readers.text.cells import MISSING, readings
from core.readers.timing.dates import FIELDS, parse_dates

MOST_WORDS = 20_000
_SWAP_MARKS = str.maketrans(".,", ",.")
NO_WORD = -1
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

    def extend(self, values: NDArray[Any]) -> None:
        size = self._size + len(values)
        if size > len(self._items):
            self.reserve(max(size, len(self._items) * 3 // 2))
        self._items[self._size : size] = values
        self._size = size

    def array(self) -> NDArray[Any]:
        return self._items[: self._size]


class DateColumn:
    """A column of written dates or clock times, as their parsed fields."""

    def __init__(self) -> None:
        self.fields = Growing(FIELDS)

    def add(self, cells: NDArray[np.bytes_]) -> None:
        self.fields.extend(parse_dates(cells))


class ValueColumn:
    """Numbers, and the words in the cells that hold none; which matters is decided at the end."""

    def __init__(self) -> None:
        self.numbers = Growing(np.float64)
        self.words: dict[str, int] = {}
        self.unit = ""
        self.infinite = False
        self._codes = Growing(np.int16)

    def add_cells(self, cells: Sequence[str], decimal: str) -> None:
        joined = "\n".join(cells)
        usual = joined.translate(_SWAP_MARKS).split("\n") if decimal == "," else cells
        # Python reads 1_000 as a number.
        if "_" not in joined:
            with suppress(ValueError):
                texts = map(_USUAL_GAPS.get, usual, usual)
                return self._add(np.fromiter(map(float, texts), np.float64, len(cells)))
        return self.add_mixed(np.empty(len(cells)), slice(None), cells, decimal)

    def add_mixed(
        self, numbers: Floats, rest: Bools | slice, cells: Sequence[str | bytes], decimal: str
    ) -> None:
        """Add `numbers`, after filling in the `rest` of them from `cells`."""
        distinct = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
        texts = (cell if isinstance(cell, str) else cell.decode() for cell in distinct)
        parsed = np.array([self._parse(text, decimal) for text in texts])
        codes = np.full(len(numbers), NO_WORD)
        numbers[rest], codes[rest] = parsed[np.fromiter(map(distinct.get, cells), np.intp)].T
        if np.any(codes != NO_WORD):
            self._codes.extend(np.full(len(self.numbers) - len(self._codes), NO_WORD))
            self._codes.extend(codes)
        self._add(numbers)

    def _add(self, numbers: Floats) -> None:
        if (infinite := np.isinf(numbers)).any():
            numbers[infinite], self.infinite = np.nan, True
        self.numbers.extend(numbers)

    def codes(self) -> NDArray[np.int16]:
        """Each row's index into `words`; `MOST_WORDS` for a word that did not fit."""
        self._codes.extend(np.full(len(self.numbers) - len(self._codes), NO_WORD))
        return self._codes.array()

    def _parse(self, cell: str, decimal: str) -> tuple[float, int]:
        cell = cell.strip()
        if cell in self.words:
            return np.nan, self.words[cell]
        if "_" not in cell:
            with suppress(ValueError):
                return float(cell.translate(_SWAP_MARKS) if decimal == "," else cell), NO_WORD
        if MISSING.fullmatch(cell):
            return np.nan, NO_WORD
        found, unit = readings(cell)
        if found and (not unit or not self.unit or unit == self.unit):
            self.unit = self.unit or unit
            # A cell that only the other mark can read, such as 0.5 among 1,5, is still clear.
            return found.get(decimal, next(iter(found.values()))), NO_WORD
        if len(self.words) == MOST_WORDS:
            return np.nan, MOST_WORDS
        return np.nan, self.words.setdefault(cell, len(self.words))
