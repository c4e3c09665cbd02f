"""Columns of equal length, from any format, before it is known what each one is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.readers.timing.timeline import Locator, locate_rows
from core.recording.model import Role

_PIECE = 2**18


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a file, which may become a channel, the time, or nothing."""

    name: str
    unit: str
    read: Callable[[int, int], Floats]
    role: Role = Role.SIGNAL
    states: tuple[str, ...] = ()
    dates: NDArray[Any] | None = None
    """The `timing.dates.FIELDS` of a column of written dates or clock times."""
    named: bool = True
    """False if the file gives no name and this one is made up."""
    is_time: bool | None = None
    """Set where the format itself says whether this is the time."""
    wall_clock: bool = False
    """Whether its counts from an epoch are in no zone, instead of in UTC."""
    zone: tzinfo | None = None
    """The zone in which its times are meant to be shown."""
    number: int = 0
    """The place in the file, from 1."""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, with the rate and the start if the file states them."""

    columns: list[Column]
    size: int
    rate: float | None = None
    start: datetime | None = None
    """As stated apart from the columns; elapsed times count from it."""
    locate: Locator = field(default=locate_rows)

    def whole(self, column: Column, check: Callable[[], None]) -> Floats:
        values = np.empty(self.size)
        for start in range(0, self.size, _PIECE):
            check()
            values[start : start + _PIECE] = column.read(start, min(start + _PIECE, self.size))
        return values

    def head(self, column: Column) -> Floats:
        """Enough of a column's values to tell what it is."""
        values = column.read(0, min(self.size, 5000))
        return values[~np.isnan(values)]


def in_memory(values: Floats) -> Callable[[int, int], Floats]:
    """A column's `read` function for values that are already loaded."""
    values.flags.writeable = False
    return lambda start, stop: values[start:stop]
