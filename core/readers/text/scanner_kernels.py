"""The scanner's loops. A table of cells has one row for each column of the file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Bytes, Floats, Ints
from core.jit.compiled import kernel
from core.jit.operations import byte_places, digits_value, multiply_add, trailing_zeros

Positions = NDArray[np.int32]

MARGIN = 64
"""The bytes to spare at both ends of a text, which the loops may look at."""
_LINE_END, _SPACE, _TAB, _QUOTE, _ZERO, _PLUS, _MINUS, _E, _CAPITAL_E = b'\n \t"0+-eE'
_U = np.uint64
"""An unsigned index also spares numba's test for a negative one, a fifth of a scan's time."""
_LONGEST_NUMBER = 32
_LAST_BIT = _U(2**63)
# Not `inlined`, whose fused multiplications would spoil the exact products.
_exact = kernel(_nrt=False, no_cpython_wrapper=True, forceinline=True)


@kernel(_nrt=False)
def copy_counting_lines(encoded: Bytes, text: Bytes) -> int:
    """Put a block between the margins of `text`, and count its line ends."""
    lines = 0
    for start in range(0, len(encoded), 128):
        count: Any = np.uint8(0)  # Small sums let the loop take many bytes at once.
        for at in range(_U(start), _U(min(start + 128, len(encoded)))):
            text[_U(MARGIN) + at] = encoded[at]
            count = np.uint8(count + (encoded[at] == _LINE_END))
        lines += count
    for at in range(MARGIN):
        text[at] = text[len(text) - 1 - at] = 0
    return lines


@kernel(_nrt=False)
def scan_cells(
    text: Bytes,
    separator: int,
    decimal: int,
    powers: Floats,
    numbers: Floats,
    starts: Positions,
    stops: Positions,
    widths: Positions,
    line_starts: Positions,
    odd_counts: Positions,
) -> None:
    """Fill the arrays of a `Scan`. The middle row of `powers` is 10 ** 0."""
    _split(text, separator, starts, stops, widths, line_starts)
    for column in range(len(numbers)):
        odd = 0
        for line in range(len(widths)):
            start, stop = int(starts[column, line]), int(stops[column, line])
            number = numbers[column, line] = _number(text, start, stop, decimal, powers)
            odd += abs(number) == np.inf
        odd_counts[column] = odd


@_exact
def _split(
    text: Bytes,
    separator: int,
    starts: Positions,
    stops: Positions,
    widths: Positions,
    line_starts: Positions,
) -> None:
    columns, lines = starts.shape
    spaced = separator == _SPACE
    other_separator = _TAB if spaced else separator
    at = MARGIN
    # The bits of `ends` mark the separators and line ends in the 64 bytes from `base`.
    base, ends = at - 64, _U(0)
    for line in range(lines):
        line_starts[line] = at
        column, sound = 0, True
        while True:
            start = stop = at
            quoted = False
            if _byte(text, at) <= _QUOTE:
                while _byte(text, at) == _SPACE or (spaced and _byte(text, at) == _TAB):
                    at += 1
                if spaced and _byte(text, at) == _LINE_END:
                    break
                quoted = _byte(text, at) == _QUOTE
                start = at + quoted
            if quoted:
                stop = _next_of(text, start, _QUOTE)
                at = stop + (_byte(text, stop) == _QUOTE)
                after = _byte(text, at)
                sound &= at > stop and after in (separator, other_separator, _LINE_END)
            else:
                ahead = ends >> _U(at - base) if at - base < 64 else _U(0)
                while not ahead:
                    base = at = max(at, base + 64)
                    ends = ahead = byte_places(text, base, separator, other_separator, _LINE_END)
                stop = at = at + trailing_zeros(ahead)
            while _byte(text, stop - 1) == _SPACE and stop > start:
                stop -= 1
            if column < columns:
                starts[_U(column), _U(line)], stops[_U(column), _U(line)] = start, stop
            column += 1
            if _byte(text, at) == _LINE_END:
                break
            at += 1
        for absent in range(column, columns):
            starts[absent, line] = stops[absent, line] = at
        widths[line] = column if sound else -1
        at += 1
    line_starts[lines] = at


@_exact
def _byte(text: Bytes, at: int) -> int:
    return text[_U(at)]  # type: ignore[no-any-return]


@_exact
def _next_of(text: Bytes, at: int, byte: int) -> int:
    """The place of the next such byte, or of the line's end."""
    while not byte_places(text, at, byte, byte, _LINE_END):
        at += 64
    return at + trailing_zeros(byte_places(text, at, byte, byte, _LINE_END))


@_exact
def _number(text: Bytes, start: int, stop: int, decimal: int, powers: Floats) -> float:
    """A cell's number; NaN if it is blank, and infinite if it is not a plain number."""
    if start == stop:
        return np.nan
    negative = _byte(text, start) == _MINUS
    start += negative | (_byte(text, start) == _PLUS)
    if stop - start > _LONGEST_NUMBER:
        return np.inf
    mantissa, decimals = digits_value(text, start, stop, decimal)
    exponent = -decimals
    if decimals < 0:
        e = start + trailing_zeros(byte_places(text, start, _E, _E, _CAPITAL_E) | _LAST_BIT)
        if e >= stop:
            return np.inf
        mantissa, decimals = digits_value(text, start, e, decimal)
        exponent = _exponent(text, e + 1, stop) - decimals
    reach = len(powers) // 2
    if decimals < 0 or abs(exponent) > reach:
        return np.inf
    if mantissa < _U(2**53) and abs(exponent) <= 22:
        # Both operands are exact, so the one rounding is the right one (Clinger 1990).
        exact, scale = float(np.int64(mantissa)), powers[_U(reach + abs(exponent)), 0]
        value = exact / scale if exponent <= 0 else exact * scale
    else:
        row = _U(reach + exponent)
        value = _product(mantissa, powers[row, 0], powers[row, 1])
    return value * (1 - 2 * negative)  # type: ignore[no-any-return]


@_exact
def _exponent(text: Bytes, start: int, stop: int) -> int:
    """The number after an E; beyond all reach if there is none."""
    negative = _byte(text, start) == _MINUS
    start += negative | (_byte(text, start) == _PLUS)
    power, decimals = digits_value(text, start, stop, _LINE_END)
    return int(np.int64(power)) * (1 - 2 * negative) if decimals == 0 and power < 1000 else 10**6


@_exact
def _product(mantissa: np.uint64, power: float, power_rest: float) -> float:
    """Multiply in about 100 bits; infinite if that cannot settle the rounding."""
    high = float(mantissa)
    low = float(np.int64(mantissa - _U(high)))
    product = high * power
    rest = multiply_add(high, power, -product) + (high * power_rest + low * power)
    below, above = product + rest * (1 - 1e-12), product + rest * (1 + 1e-12)
    return below if below == above else np.inf


@kernel(_nrt=False)
def gather_cells(text: Bytes, starts: Positions, stops: Positions, cells: Bytes) -> None:
    """Copy the text of each cell to a row of `cells`, as much as fits."""
    for row in range(len(cells)):
        source, cell = text[starts[row] : stops[row]], cells[row]
        for offset in range(min(len(source), len(cell))):
            cell[offset] = source[offset]


@kernel()
def digit_groups(
    text: Bytes, starts: Positions, stops: Positions, shape: Bytes, spans: Ints
) -> Positions:
    """The number in each of the `spans` (rows) of each cell; no rows unless all have the `shape`.

    That is their text with a 0 for every digit.
    """
    groups = np.zeros((len(spans), len(starts)), np.int32)
    for line in range(len(starts)):
        if stops[line] - starts[line] != len(shape):
            return groups[:0]
    words = np.empty(len(starts), _U)
    for place in range(len(shape)):
        if place % 8 == 0:  # From whole words, the loops below take many cells at once.
            for line in range(len(starts)):
                words[line] = _word(text, starts[line] + place)
        shift, least, most = _U(8 * (place % 8)), shape[place], _U(0)
        for line in range(len(starts)):
            most = max(most, _U(np.uint8((words[line] >> shift) - least)))
        if most > 9 * (least == _ZERO):
            return groups[:0]
        for group in range(len(spans)):
            if spans[group, 0] <= place < spans[group, 1]:
                numbers = groups[group]
                for line in range(len(starts)):
                    numbers[line] = 10 * numbers[line] + np.int32(words[line] >> shift & _U(15))
    return groups


@_exact
def _word(text: Bytes, at: int) -> np.uint64:
    """Eight bytes, the first of them lowest."""
    word = _U(0)
    for place in range(8):
        word |= _U(text[_U(at) + _U(place)]) << _U(8 * place)
    return word
