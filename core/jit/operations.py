"""Small operations for kernels, which numba would compile slowly or not at all.

Each is replaced by its namesake in `intrinsics.py` or `vector_intrinsics.py`. The plain body runs
if an internal is missing.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from core.arrays import Bytes, Floats, Ints
from core.jit.internals import MISSING

Function = TypeVar("Function", bound=Callable[..., Any])
_Real = TypeVar("_Real", float, np.float32)


def _operation(plain: Function) -> Function:
    if MISSING:
        return cast(Function, numba.njit(plain, fastmath=False))
    from core.jit import intrinsics, vector_intrinsics

    fast = (vars(intrinsics) | vars(vector_intrinsics))[plain.__name__]
    return cast(Function, intrinsic(prefer_literal=True)(fast))


@_operation
def should_stop(cancel_flag: Ints, done: Floats, fraction: float) -> bool:
    """Report that `fraction` of the work is done, and poll for a cancel."""
    done[0] = fraction
    return bool(cancel_flag[0])


@_operation
def multiply_add(a: float, b: float, c: float) -> float:
    """a b + c, without rounding the product first."""
    # Halves of 26 bits multiply exactly (Dekker 1971).
    spread_a, spread_b = a * (2.0**27 + 1), b * (2.0**27 + 1)
    p, q = spread_a - (spread_a - a), spread_b - (spread_b - b)
    return (a * b + c) + (p * q - a * b + p * (b - q) + (a - p) * q + (a - p) * (b - q))


@_operation
def trailing_zeros(bits: np.uint64) -> int:
    """The place of the lowest bit that is set; there must be one."""
    return int(np.log2(bits & (~bits + np.uint64(1))) + 0.5)


@_operation
def stretch(array: Any, start: int, stop: int) -> Any:
    """array[start:stop] where 0 <= start <= stop <= len(array), for a kernel that cannot allocate.

    A slice's tests for negative and excessive bounds take as long as a short loop over it.
    """
    return array[start:stop]


@_operation
def smaller(a: _Real, b: _Real) -> _Real:
    """The minimum of two numbers that are not NaN. Unlike `min` it lets a loop vectorise."""
    return min(a, b)


@_operation
def larger(a: _Real, b: _Real) -> _Real:
    """The maximum of two numbers that are not NaN. Unlike `max` it lets a loop vectorise."""
    return max(a, b)


@_operation
def scratch_array(size: int) -> Floats:
    """Room on the stack for a constant number of floats, in a kernel that cannot allocate."""
    return np.empty(size)


@_operation
def byte_places(text: Bytes, start: int, a: int, b: int, c: int) -> np.uint64:
    """A bit for each of the 64 bytes from `start`, lowest first: 1 where it is a, b or c."""
    bits = np.uint64(0)
    for place in range(64):
        byte = text[start + place]
        bits |= np.uint64(byte == a or byte == b or byte == c) << np.uint64(place)  # noqa: SIM109
    return bits


@_operation
def digits_value(text: Bytes, start: int, stop: int, point: int) -> tuple[np.uint64, int]:
    """The number that the digits of a stretch spell, and how many of them follow its one `point`.

    The count is negative for anything else, or for a number of 1e19 or more. The stretch has at
    most 32 bytes, and 33 must lie before `stop`.
    """
    number, digits, decimals = np.uint64(0), 0, 0
    for at in range(start, stop):
        if text[at] == point and digits == at - start:
            decimals = stop - at - 1
        elif 48 <= text[at] <= 57 and number < np.uint64(10**18):
            number, digits = number * np.uint64(10) + np.uint64(text[at] - 48), digits + 1
        else:
            return number, -1
    return number, decimals if digits else -1
