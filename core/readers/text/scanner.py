"""Compiled splitting and number parsing, for files large enough to repay loading it.

It reads only what is plain and leaves every other cell or row to the Python code, which so stays
the definition of what a file means.
"""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bools, Floats
from core.jit.machine_code import MachineCode
from core.progress import Progress

Bytes = NDArray[np.uint8]
Positions = NDArray[np.int32]

_REACH = 280
_EXACT = [Fraction(10) ** power for power in range(-_REACH, _REACH + 1)]
_POWERS = np.array([(float(x), float(x - Fraction(float(x)))) for x in _EXACT])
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

    def line(self, row: int) -> str:
        return self.text[self.line_starts[row] : self.line_starts[row + 1] - 1].tobytes().decode()

    def cells(self, column: int, rows: Bools | slice, longest: int) -> NDArray[np.bytes_]:
        starts, stops = self.starts[column][rows], self.stops[column][rows]
        width = min(int((stops - starts).max(initial=1)), longest)
        cells = np.zeros((len(starts), width), np.uint8)
        _gather(self.text, *cells.shape, starts, stops, cells)
        return cells.view(f"S{width}").ravel()


def scan(text: str, separator: str, decimal: str | None, columns: int) -> Scan:
    """`text` ends with a line feed. With no `decimal`, only whole numbers are plain."""
    raw = np.frombuffer(text.encode(), np.uint8)
    lines = int(np.count_nonzero(raw == ord("\n")))
    starts, stops = np.zeros((2, columns, lines), np.int32)
    numbers = np.full((columns, lines), np.nan)
    widths, line_starts = np.empty(lines, np.int32), np.empty(lines + 1, np.int32)
    marks = ord(separator or "\n"), ord(decimal) if decimal else -1
    found = numbers, starts, stops, widths, line_starts
    _scan(raw, lines, columns, *marks, _REACH, _POWERS[_REACH:], *found)
    return Scan(raw, *found)


def prepare(progress: Progress) -> None:
    """Optional, but a compilation is then announced."""
    for code in (_scan, _gather):
        code.load(progress)


def _compile_scan() -> Any:
    from core.readers.text.scanner_kernels import compiled_scan

    return compiled_scan()


def _compile_gather() -> Any:
    from core.readers.text.scanner_kernels import compiled_gather

    return compiled_gather()


_KERNELS = Path(__file__).with_name("scanner_kernels.py")
_scan = MachineCode("scan", _KERNELS, _compile_scan)
_gather = MachineCode("gather", _KERNELS, _compile_gather)
