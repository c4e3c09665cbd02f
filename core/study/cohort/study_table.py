"""One of a study's tables, with the words that go with it."""

import math
from datetime import datetime
from typing import Any, NamedTuple

from core.annotations.schemes import code_for
from core.exchange.sheet_cells import cell_text
from core.exchange.spreadsheet import Spreadsheet

TOTAL = "Total"
HOUR = 3600.0
_NONE = {
    "seizures": "No finished review has a seizure.",
    "raters": "No recording has been finished by two raters.",
    "disagreements": "The raters differ nowhere in what they have both finished.",
    "detector": "No recording has both a search for seizures and a finished review.",
}


class StudyTable(NamedTuple):
    """A table, with its name on the command line, its title and how it is worked out."""

    name: str
    title: str
    method: str
    sheet: Spreadsheet

    @property
    def why_empty(self) -> str:
        return _NONE.get(self.name, "")

    def to_json(self) -> list[dict[str, Any]]:
        keys = [code_for(each) for each in self.sheet.headings]
        rows = (
            [cell_text(c) if isinstance(c, datetime) else c for c in r] for r in self.sheet.rows
        )
        return [dict(zip(keys, row, strict=True)) for row in rows]


def rounded(value: float | None, digits: int) -> float | None:
    """None, which is an empty cell, for what is unknown."""
    return round(value, digits) + 0.0 if value is not None and math.isfinite(value) else None
