"""The cells of a table for Excel: numbers, dates and text."""

from datetime import datetime
from typing import Any

from core.annotations.fields import MOST_DIGITS, date_in, field_text

SheetCell = str | int | float | datetime | None
_FIRST_DATE = datetime(1900, 3, 1)
"""Excel has no earlier ones."""


def cell_text(cell: SheetCell) -> str:
    """A cell as text that Excel reads back as the same kind."""
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "milliseconds" if cell.microsecond else "seconds")
    return "" if cell is None else str(cell)


def wall_clock(moment: datetime | None) -> datetime | None:
    """What the recording's clock showed, since Excel has no zones."""
    return moment.replace(tzinfo=None) if moment else None


def typed_cell(value: Any) -> SheetCell:
    """A field's value as a number, a date or a text."""
    if type(value) in (int, float) and abs(value) < 10**MOST_DIGITS:
        return value if isinstance(value, int) else float(value)
    return None if value is None else date_in(value) or field_text(value)


def is_excel_date(moment: datetime) -> bool:
    return moment >= _FIRST_DATE
