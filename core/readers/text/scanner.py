"""Compiled splitting and number parsing, for files large enough to repay loading numba.

It reads only what is plain and leaves every other cell or row to the Python code, which so stays
the definition of what a file means.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bools, Floats
from core.compiled import kernel

Bytes = NDArray[np.uint8]
Positions = NDArray[np.int32]

_LINE_END, _SPACE, _TAB, _QUOTE, _ZERO, _NINE, _PLUS, _MINUS, _E = b'\n \t"09+-e'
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
        _gather(self.text, starts, stops, cells)
        return cells.view(f"S{width}").ravel()


def scan(text: str, separator: str, decimal: str | None, columns: int) -> Scan:
    """`text` ends with a line feed. With no `decimal`, only whole numbers are plain."""
    raw = np.frombuffer(text.encode(), np.uint8)
    lines = int(np.count_nonzero(raw == _LINE_END))
    starts, stops = np.zeros((2, columns, lines), np.int32)
    numbers = np.full((columns, lines), np.nan)
    widths, line_starts = np.empty(lines, np.int32), np.empty(lines + 1, np.int32)
    marks = ord(separator or "\n"), ord(decimal) if decimal else -1
    _scan(raw, *marks, _POWERS, numbers, starts, stops, widths, line_starts)
    return Scan(raw, numbers, starts, stops, widths, line_starts)


# Nothing is allocated, and counting references to the arrays would add a quarter to the time.
@kernel(_nrt=False)
def _scan(
    text: Bytes,
    separator: int,
    decimal: int,
    powers: Floats,
    numbers: Floats,
    starts: Positions,
    stops: Positions,
    widths: Positions,
    line_starts: Positions,
) -> None:
    spaced = separator == _SPACE
    other_separator = _TAB if spaced else separator
    at = 0
    for line in range(len(widths)):
        line_starts[line] = at
        column, sound = 0, True
        while True:
            while text[at] == _SPACE or (spaced and text[at] == _TAB):
                at += 1
            if spaced and text[at] == _LINE_END:
                break
            quoted = text[at] == _QUOTE
            at += quoted
            start = at
            mark = decimal if quoted or decimal != separator else -1
            number, at = _number(text, at, mark, powers)
            parsed = at
            if quoted:
                while text[at] != _QUOTE and text[at] != _LINE_END:
                    at += 1
            else:
                while (
                    text[at] != separator and text[at] != _LINE_END and text[at] != other_separator
                ):
                    at += 1
            stop = at
            if quoted:
                sound &= text[at] == _QUOTE
                at += text[at] == _QUOTE
                sound &= (
                    text[at] == separator or text[at] == other_separator or text[at] == _LINE_END
                )
            while stop > parsed and text[stop - 1] == _SPACE:
                stop -= 1
            if column < len(numbers) and stop > start:
                numbers[column, line] = number if stop == parsed else np.inf
                starts[column, line], stops[column, line] = start, stop
            column += 1
            if text[at] == _LINE_END:
                break
            at += 1
        widths[line] = column if sound else -1
        at += 1
    line_starts[len(widths)] = at


@kernel(inline="always")
def _number(text: Bytes, at: int, decimal: int, powers: Floats) -> tuple[float, int]:
    """The number that starts at `at`, infinite if there is none, and where it ends."""
    negative = text[at] == _MINUS
    at += negative or text[at] == _PLUS
    mantissa, first = np.uint64(0), at
    while _ZERO <= text[at] <= _NINE:
        mantissa = mantissa * np.uint64(10) + np.uint64(text[at] - _ZERO)
        at += 1
    digits, exponent = at - first, 0
    significant = digits
    if text[at] == decimal:
        at += 1
        first = at
        if significant < 2 and mantissa == 0:
            while text[at] == _ZERO:
                at += 1
            significant = first - at
        while _ZERO <= text[at] <= _NINE:
            mantissa = mantissa * np.uint64(10) + np.uint64(text[at] - _ZERO)
            at += 1
        digits, significant, exponent = digits + at - first, significant + at - first, first - at
    if digits and text[at] | 0x20 == _E:
        sign = -1 if text[at + 1] == _MINUS else 1
        at += 1 + (text[at + 1] == _MINUS or text[at + 1] == _PLUS)
        power, first = 0, at
        while _ZERO <= text[at] <= _NINE:
            power = min(power * 10 + int(text[at]) - _ZERO, 10**6)
            at += 1
        digits, exponent = digits * (at > first), exponent + sign * power
    if digits == 0 or significant > 19 or abs(exponent) > _REACH:
        return np.inf, at
    if mantissa < np.uint64(2**53) and abs(exponent) <= 22:
        # Both operands are exact, so the one rounding is the right one (Clinger 1990).
        scale = powers[_REACH + abs(exponent), 0]
        value = float(mantissa) / scale if exponent < 0 else float(mantissa) * scale
    else:
        value = _product(mantissa, powers[_REACH + exponent, 0], powers[_REACH + exponent, 1])
    return (-value if negative else value), at


@kernel()
def _product(mantissa: np.uint64, power: float, power_rest: float) -> float:
    """Multiply in about 100 bits (Dekker 1971); infinite if that cannot settle the rounding."""
    high = float(mantissa)
    low = float(np.int64(mantissa - np.uint64(high)))
    product = high * power
    a, b = _upper_half(high), _upper_half(power)
    error = a * b - product + a * (power - b) + (high - a) * b + (high - a) * (power - b)
    rest = error + (high * power_rest + low * power)
    below, above = product + rest * (1 - 1e-12), product + rest * (1 + 1e-12)
    return below if below == above else np.inf


@kernel(inline="always")
def _upper_half(value: float) -> float:
    spread = value * (2.0**27 + 1)
    return spread - (spread - value)


@kernel()
def _gather(text: Bytes, starts: Positions, stops: Positions, cells: Bytes) -> None:
    for row in range(len(starts)):
        for offset in range(min(stops[row] - starts[row], cells.shape[1])):
            cells[row, offset] = text[starts[row] + offset]
