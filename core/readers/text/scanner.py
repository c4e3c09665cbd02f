"""Compiled splitting and number parsing, for files large enough to repay loading it.

It reads only what is plain and leaves every other cell or row to the Python code, which so stays
the definition of what a file means.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bools, Bytes, Floats, Ints
from core.jit.compiled import watching
from core.progress import Progress
from core.readers.text.scanner_kernels import (
    MARGIN,
    Positions,
    copy_counting_lines,
    digit_groups,
    gather_cells,
    scan_cells,
)
from core.readers.timing.dates import WIDTH, as_bytes, parse_dates, parse_like

_REACH = 280


def _power_of_ten(exponent: int) -> tuple[float, float]:
    above, below = 10 ** max(exponent, 0), 10 ** max(-exponent, 0)
    top, bottom = (above / below).as_integer_ratio()
    return top / bottom, (above * bottom - top * below) / (below * bottom)


_POWERS = np.array([_power_of_ten(each) for each in range(-_REACH, _REACH + 1)])
"""Powers of ten, each as the sum of two floats."""


@dataclass(frozen=True)
class Scan:
    """Cells are indexed by column, then line."""

    text: Bytes
    numbers: Floats
    """NaN for a blank cell, and infinite for one that is not a plain number."""
    starts: Positions
    stops: Positions
    widths: Positions
    """The cells in each line; -1 if its quotes are not plain."""
    line_starts: Positions
    odd_counts: Positions
    """The infinite numbers in each column."""

    def opens_with_number(self) -> Bools:
        """For each line, whether its first cell is a number or starts with a digit."""
        digit = self.text.take(self.starts[0]) - np.uint8(ord("0")) < 10
        return np.asarray(digit & (self.stops[0] > self.starts[0]) | np.isfinite(self.numbers[0]))

    def line(self, row: int) -> str:
        return self.text[self.line_starts[row] : self.line_starts[row + 1] - 1].tobytes().decode()

    def cells(self, column: int, rows: Bools | slice, longest: int) -> NDArray[np.bytes_]:
        starts, stops = self.starts[column][rows], self.stops[column][rows]
        width = min(int((stops - starts).max(initial=1)), longest)
        cells = np.zeros((len(starts), width), np.uint8)
        gather_cells(self.text, starts, stops, cells)
        return cells.view(f"S{width}").ravel()

    def digit_groups(self, column: int, shape: bytes, spans: Ints) -> Positions:
        pattern = np.frombuffer(shape, np.uint8)
        return digit_groups(self.text, self.starts[column], self.stops[column], pattern, spans)

    def parse_dates(self, column: int) -> NDArray[Any]:
        """The fields of a column of dates."""
        first = self.text[self.starts[column, 0] : self.stops[column, 0]].tobytes()
        fields = parse_like(first, partial(self.digit_groups, column))
        if fields is None:
            cells = self.cells(column, slice(None), WIDTH)
            if cells.view(np.uint8).max() > 127:
                cells = as_bytes([cell.decode(errors="replace") for cell in cells.tolist()])
            fields = parse_dates(cells)
        return fields


def scan(text: str, separator: str, decimal: str | None, columns: int) -> Scan:
    """`text` ends with a line feed. With no `decimal`, only whole numbers are plain."""
    encoded = np.frombuffer(text.encode(), np.uint8)
    raw = np.empty(len(encoded) + 2 * MARGIN, np.uint8)
    lines = copy_counting_lines(encoded, raw)
    starts, stops = np.empty((2, columns, lines), np.int32)
    widths, line_starts = np.empty(lines, np.int32), np.empty(lines + 1, np.int32)
    numbers, odd_counts = np.empty((columns, lines)), np.empty(columns, np.int32)
    found = numbers, starts, stops, widths, line_starts, odd_counts
    scan_cells(raw, ord(separator or "\n"), ord(decimal or "\n"), _POWERS, *found)
    return Scan(raw, *found)


def prepare(progress: Progress, dated: bool = True) -> None:
    """Load the kernels, so that a compilation shows in `progress`."""
    # Once it has freed a piece this large, glibc keeps the blocks' memory for the next blocks.
    np.empty(2**23, np.uint8)
    with watching(progress):
        block = scan("0\n", ",", ".", 1)
        block.cells(0, slice(None), 1)
        if dated:
            block.digit_groups(0, b"0", np.zeros((1, 2), np.int64))
