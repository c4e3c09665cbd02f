"""The rows of a text file, parsed block by block.

numpy reads a block whose rows are all alike. Any other block is split line by line, and teaches
which columns need care, so that the next block can go to numpy again.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from core.errors import CpdError
from core.readers import limits
from core.readers.job import Job, places
from core.readers.text.cells import Cell, kind_of
from core.readers.text.columns import SWAP_MARKS, DateColumn, Growing, ValueColumn
from core.readers.text.decimal_mark import decimal_mark
from core.readers.text.heading import Heading
from core.readers.text.layout import Layout
from core.readers.text.splitting import VALUES, is_comment, join_quoted_lines, split
from core.readers.timing.dates import WIDTH, as_bytes

_SUMMARY = re.compile(
    r"\W*(?:(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|min|minimum"
    r"|max|maximum|std|stdev|std\.? ?dev|count)\W*",
    re.IGNORECASE,
)
_WITHOUT_DIGITS = re.compile(r"\D*")
_SKIPS = {
    "empty": "Skipped {}, with nothing in any column.",
    "note": "Skipped {}, holding a note, a header or a total instead of data.",
    "long": "Skipped {}, with more cells than there are columns.",
    "short": "Read the cells that are absent from {} as missing.",
    "cut": "Skipped {}, which is only half written.",
}


class Body:
    def __init__(self, layout: Layout, heading: Heading, job: Job) -> None:
        kinds = layout.kinds + [Cell.BLANK] * (len(heading.names) - len(layout.kinds))
        self.columns = [DateColumn() if kind is Cell.DATE else ValueColumn() for kind in kinds]
        self.lines = Growing(np.int32)
        """The line that each row came from."""
        self._kinds = kinds
        self._layout = layout
        self._heading = heading
        self._job = job
        self._decimal = layout.decimal
        self._next_line = layout.first_row + 1
        self._recent: list[str] = []
        self._troubles: dict[str, list[int]] = defaultdict(list)
        for column, kind in zip(self.columns, kinds, strict=True):
            if isinstance(column, ValueColumn):
                column.plain = kind is Cell.NUMBER

    def add(self, text: str) -> None:
        lines = text.split("\n")
        if unfinished := lines.pop():
            if self._is_cut_short(unfinished, (self._recent + lines)[-20:]):
                self._troubles["cut"].append(self._next_line + len(lines))
            else:
                lines.append(unfinished)
        self._recent = lines[-20:]
        numbers = np.arange(self._next_line, self._next_line + len(lines))
        self._next_line += len(lines)
        if not self._add_regular(text, lines, numbers):
            self._add_irregular(
                join_quoted_lines(lines) if '"' in text else lines, numbers.tolist()
            )
        if len(self.lines) * len(self.columns) > limits.TABLE_CELLS:
            raise CpdError(f"it has over {limits.TABLE_CELLS:,} cells; split it, or use HDF5.")

    def report(self) -> None:
        last = int(self.lines.array()[-1]) if len(self.lines) else 0
        self._troubles["empty"] = [line for line in self._troubles["empty"] if line < last]
        for trouble, sentence in _SKIPS.items():
            if lines := self._troubles[trouble]:
                self._job.warn(sentence.format(places(lines)))

    def _add_regular(self, text: str, lines: list[str], numbers: np.ndarray) -> bool:
        separator, width = self._layout.separator, self._layout.usual_width
        columns = self.columns[:width]
        if self._decimal is None and re.search(self._marks, text):
            return False
        swapped = self._decimal == "," and separator != ","
        if swapped:
            lines = text.translate(SWAP_MARKS).split("\n")[: len(lines)]
        if "" in lines:
            if len(columns) == 1:
                return False
            numbers = numbers[np.fromiter(map(bool, lines), bool)]
            lines = list(filter(None, lines))
        if not any(map(str.strip, lines)):
            return False
        types = [
            f"S{WIDTH}" if isinstance(c, DateColumn) else "f8" if self._is_plain(c) else "O"
            for c in columns
        ]
        try:
            rows = np.loadtxt(
                lines,
                [(str(i), kind) for i, kind in enumerate(types)],
                comments=None,
                delimiter=None if separator == " " else separator or "\x1f",
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return False
        if len(rows) != len(lines) or not self._all_data(rows, types):
            return False
        for index, column in enumerate(self.columns):
            cells = rows[str(index)] if index < width else np.full(len(rows), np.nan)
            if isinstance(column, DateColumn):
                column.add(_swapped_back(cells) if swapped else cells)
            elif cells.dtype == object:
                texts = cells.tolist()
                if swapped:
                    texts = "\n".join(texts).translate(SWAP_MARKS).split("\n")
                column.add_cells(texts, self._decimal or ".")
            else:
                column.add_numbers(cells)
        self.lines.extend(numbers)
        return True

    @property
    def _marks(self) -> str:
        """Finds a number with a mark, from which the decimal mark has to be settled first."""
        return r'"\d+,\d' if self._layout.separator == "," else r"(?<![:.\d])\d+[.,]\d+(?![.\d])"

    def _is_plain(self, column: ValueColumn) -> bool:
        return column.plain and not (self._decimal == self._layout.separator == ",")

    def _all_data(self, rows: np.ndarray, types: list[str]) -> bool:
        """Notes and empty rows fail to parse in a column of numbers, but pass as text or dates."""
        if types[0] == "O":
            starts = set(rows["0"].tolist())
            summed = self._kinds[0] is not Cell.TEXT and any(map(_SUMMARY.fullmatch, starts))
            if summed or any(map(is_comment, starts)):
                return False
        elif types[0] != "f8" and np.isin(rows["0"].astype("S1"), (b"#", b"%", b"/")).any():
            return False
        if "f8" in types:
            return True
        if (dated := next((i for i, kind in enumerate(types) if kind != "O"), None)) is None:
            return False
        firsts = rows[str(dated)].astype("S1")
        return bool(np.all((firsts >= b"0") & (firsts <= b"9")))

    def _add_irregular(self, lines: list[str], numbers: list[int]) -> None:
        rows, kept = [], []
        for line, number in zip(lines, numbers, strict=True):
            cells = split(line, self._layout.separator)
            # Most rows start with a digit and are as wide as the table.
            ordinary = len(cells) == len(self.columns) and cells[0].lstrip("-")[:1].isdigit()
            if ordinary or self._repair(cells, line, number):
                rows.append(cells)
                kept.append(number)
        if not rows:
            return
        by_column: list[Sequence[str]] = list(zip(*rows, strict=True))
        if self._decimal is None:
            numeric = (Cell.NUMBER, Cell.BLANK)
            chosen = [c for c, kind in zip(by_column, self._kinds, strict=True) if kind in numeric]
            self._decimal = decimal_mark(chosen, kept, self._layout.separator)
        for column, texts in zip(self.columns, by_column, strict=True):
            if isinstance(column, DateColumn):
                column.add(as_bytes(texts))
            else:
                column.add_cells(texts, self._decimal or ".")
        self.lines.extend(np.array(kept))

    def _repair(self, cells: list[str], line: str, number: int) -> bool:
        """Bring a row to the table's width, or note why it is no row."""
        width = len(self.columns)
        if trouble := self._why_no_row(cells, line):
            if trouble != "blank":
                self._troubles[trouble].append(number)
            return False
        if any(map(str.strip, cells[width:])):
            cells[width - 1 :] = [self._layout.separator.join(cells[width - 1 :])]
        if len(cells) < self._layout.shortest:
            self._troubles["short"].append(number)
        cells[:] = (cells + [""] * width)[:width]
        return True

    def _why_no_row(self, cells: list[str], line: str) -> str | None:
        width = len(self.columns)
        if not line.strip():
            return "empty" if width == 1 else "blank"
        if not any(map(str.strip, cells)):
            return "empty" if len(cells) > 1 or width > 1 else None
        if is_comment(line) or line.strip() in self._heading.lines:
            return "note"
        if self._kinds[0] is not Cell.TEXT and _SUMMARY.fullmatch(cells[0]):
            return "note"
        if width > 1 and (len(cells) != width or _WITHOUT_DIGITS.fullmatch(line)):
            kinds = [kind_of(cell) for cell in cells]
            named = kinds[0] is Cell.TEXT and self._kinds[0] in VALUES
            if Cell.TEXT in kinds and (not set(kinds) & set(VALUES) or named):
                if len(cells) != width or Cell.MISSING not in kinds:
                    return "note"
        if any(map(str.strip, cells[width:])) and kind_of(cells[width - 1]) is not Cell.TEXT:
            return "long"
        return None

    def _is_cut_short(self, line: str, before: list[str]) -> bool:
        """Whether a last line with no line end lacks cells, or digits that all others have."""
        separator = self._layout.separator
        cells = split(line, separator)
        if not line.strip() or self._why_no_row(cells, line):
            return False
        if len(cells) < self._layout.shortest or line.count('"') % 2:
            return True
        ends = [split(other, separator)[-1].strip() for other in before if other.strip()]
        decimals = {len(re.sub(r"^[^.,]*", "", end)) for end in ends}
        own = len(re.sub(r"^[^.,]*", "", cells[-1].strip()))
        numeric = kind_of(cells[-1]) is Cell.NUMBER
        return numeric and len(ends) >= 10 and len(decimals) == 1 and own < decimals.pop()


def _swapped_back(cells: np.ndarray) -> np.ndarray:
    return np.frombuffer(cells.tobytes().translate(bytes.maketrans(b".,", b",.")), cells.dtype)
