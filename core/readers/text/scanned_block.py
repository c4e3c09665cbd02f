"""All that the scanner can tell of a block of lines without the rows before it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bools
from core.readers.text.cells import Cell, readings
from core.readers.text.columns import DateColumn, ValueColumn, Words, scanned_words
from core.readers.text.scanner import Scan

_LONGEST_WORD = 200


def is_usable(scan: Scan) -> bool:
    """Whether its quotes are plain, and no line has far too many cells or a very long one."""
    if scan.widths.min() < 0 or scan.widths.max() > len(scan.numbers) + 1:
        return False
    short_lines = np.diff(scan.line_starts).max() <= _LONGEST_WORD
    return bool(short_lines or (scan.stops - scan.starts).max() <= _LONGEST_WORD)


class ScannedBlock:
    """A scan with its dates and words. It is made on the scan's thread, whose core has the text."""

    def __init__(
        self,
        scan: Scan,
        columns: Sequence[DateColumn | ValueColumn],
        kinds: Sequence[Cell],
        fewest_cells: int,
    ) -> None:
        self.scan, self._columns, self._kinds = scan, columns, kinds
        dated = (index for index, column in enumerate(columns) if isinstance(column, DateColumn))
        self.dates: dict[int, NDArray[Any]] = {index: scan.parse_dates(index) for index in dated}
        fitting = (scan.widths >= fewest_cells) & (scan.widths <= len(columns))
        self.plain_rows: Bools = self._begin_as_rows() & fitting
        """The lines that are rows beyond doubt, though they may be short."""
        self._all_words = self._words(self.plain_rows) if self.plain_rows.all() else None

    def words(self, kept: Bools) -> dict[int, Words]:
        """Those in the `kept` lines, which include the plain rows, by column."""
        return self._words(kept) if self._all_words is None else self._all_words

    def has_decimal_marks(self) -> bool:
        """Whether a scan for whole numbers met a fraction."""
        for index, kind in enumerate(self._kinds):
            if kind in (Cell.NUMBER, Cell.BLANK) and self.scan.odd_counts[index]:
                odd = self.scan.cells(index, np.isinf(self.scan.numbers[index]), _LONGEST_WORD)
                cells = [cell.decode(errors="replace") for cell in set(odd.tolist())]
                if any(readings(cell)[0] for cell in cells if "." in cell or "," in cell):
                    return True
        return False

    def _begin_as_rows(self) -> Bools:
        scan, first_kind = self.scan, self._kinds[0]
        rows = scan.opens_with_number()
        if first_kind in (Cell.TEXT, Cell.BLANK):
            opens = scan.stops[0] > scan.starts[0]
            commented = opens & np.isin(scan.text.take(scan.starts[0]), list(b"#%/`~*"))
            keyed = opens if first_kind is Cell.BLANK else commented
            rows |= np.isfinite(scan.numbers).any(axis=0) & ~keyed
        return rows

    def _words(self, kept: Bools) -> dict[int, Words]:
        scan, every, found = self.scan, slice(None), {}
        for index, column in enumerate(self._columns):
            if isinstance(column, DateColumn):
                continue
            if column.notation.hexadecimal or scan.odd_counts[index]:
                odd = kept if column.notation.hexadecimal else np.isinf(scan.numbers[index]) & kept
                if odd.all():
                    found[index] = scanned_words(every, scan.cells(index, every, _LONGEST_WORD))
                elif odd.any():
                    found[index] = scanned_words(odd[kept], scan.cells(index, odd, _LONGEST_WORD))
        return found
