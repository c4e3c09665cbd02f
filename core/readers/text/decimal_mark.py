"""Whether a file writes 1.5 or 1,5."""

from collections import Counter
from collections.abc import Sequence

from core.readers.job import quoted
from core.readers.options import DECIMAL_CHOICES, AmbiguousFile
from core.readers.text.cells import readings


def decimal_mark(
    columns: Sequence[Sequence[str]], lines: Sequence[int], separator: str
) -> str | None:
    """The columns' decimal mark; None if no cell has one. `lines` gives each row's line."""
    votes: Counter[str] = Counter()
    doubtful: list[tuple[str, int, bool]] = []
    for cells in columns:
        example, whole = None, False
        for cell, line in zip(cells, lines, strict=False):
            if "." not in cell and "," not in cell:
                whole |= cell.strip().lstrip("-").isdigit() and cell.strip() != "0"
            elif len(found := readings(cell)[0]) == 1:
                votes.update(list(found))
            elif found and example is None:
                example = cell.strip(), line
            if votes.total() >= 200:
                return votes.most_common(1)[0][0]
        if example:
            doubtful.append((*example, whole))
    if votes:
        return votes.most_common(1)[0][0]
    # Only numbers such as 1,234 are left. Beside whole numbers, the mark may well group thousands.
    for cell, line, whole in doubtful:
        if "," in cell:
            sure = separator != "," and not whole and (separator == ";" or len(lines) >= 30)
        else:
            sure = separator != ";" or not whole
        if not sure:
            cause = f"the mark in {quoted(cell)} at line {line} could start a fraction or group"
            raise AmbiguousFile(f"{cause} thousands", "decimal", DECIMAL_CHOICES, line=line)
    return ("," if "," in doubtful[0][0] else ".") if doubtful else None
