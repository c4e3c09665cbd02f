"""A small table of text, with every cell exactly as it was written."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from core.errors import CpdError
from core.readers.names import unique
from core.readers.text.cells import Cell, kind_of, readings
from core.readers.text.decimal_mark import decimal_mark
from core.readers.text.splitting import VALUES, split

MOST_ANNOTATIONS = 100_000
_DECLARED = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_TOP = 60


@dataclass(frozen=True)
class Sheet:
    headings: list[str]
    rows: list[list[str]]
    """None is blank, and each is as wide as the headings."""
    lines: list[int]
    """Where each row starts."""
    separator: str
    named: bool
    """The file has a row of headings."""

    def has(self, *names: str) -> bool:
        return {*names} <= {heading.casefold() for heading in self.headings}

    def cells(self, name: str) -> list[str]:
        """Blank if there is no such column."""
        folded = [heading.casefold() for heading in self.headings]
        if name.casefold() not in folded:
            return [""] * len(self.rows)
        known = name in self.headings
        number = self.headings.index(name) if known else folded.index(name.casefold())
        return [row[number] for row in self.rows]

    def texts(self, name: str) -> list[str]:
        return ["" if cell == "n/a" else cell for cell in map(str.strip, self.cells(name))]

    def numbers(self, name: str, decimal: str | None = None) -> list[float]:
        """NaN where a cell holds none. Without `decimal`, a lone mark starts a fraction."""
        found = (readings(cell)[0] for cell in self.cells(name))
        if decimal:
            return [each.get(decimal, math.nan) for each in found]
        return [min(each.values(), key=abs, default=math.nan) for each in found]

    def decimal_mark(self, names: Sequence[str]) -> str:
        return decimal_mark([self.cells(name) for name in names], self.lines, self.separator) or "."


def parse_sheet(text: str, quoting: bool = True, most: int | None = None) -> Sheet:
    """`most` takes only that many rows from the top."""
    separator, skipped = separator_of(text), 0
    if declared := _DECLARED.match(text):
        text, skipped = text[declared.end() :], 1
    rows = list(islice(_rows(text, separator, quoting), most or MOST_ANNOTATIONS + _TOP))
    top, named = _top_of([cells for _, cells in rows[:_TOP]])
    body = rows[top + named :]
    if len(body) > MOST_ANNOTATIONS:
        raise CpdError(
            f"it has over {MOST_ANNOTATIONS:,} rows; if it is a recording, "
            "import its label column with the format 'column'."
        )
    if separator == " ":
        body = [(n, _words_joined(row, len(rows[top][1]) if named else None)) for n, row in body]
    width = max((len(cells) for _, cells in (*rows[top : top + named], *body)), default=0)
    given = [cell.strip().removeprefix("# ") for cell in rows[top][1]] if named else []
    headings = [name or f"Column {n}" for n, name in enumerate(_padded(given, width), 1)]
    cells = [_padded(row, width) for _, row in body]
    return Sheet(unique(headings), cells, [line + skipped for line, _ in body], separator, named)


def separator_of(text: str) -> str:
    """The mark that cuts most rows to one width. Commas are also found in words and numbers."""
    if declared := _DECLARED.match(text):
        return declared[1]
    merits = {}
    for separator in "\t;|,":
        rows = [cells for _, cells in islice(_rows(text[:200_000], separator, True), _TOP)]
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if widths:
            width, count = max(widths.items(), key=lambda pair: pair[::-1])
            alike = max(count, 0.9 * widths.total()) / len(rows)
            merits[separator] = alike * (1 if separator == "," else 1.15), width
    best = max(merits, key=lambda each: merits[each], default="\t")
    if best in merits and merits[best][0] >= 0.5:
        return best
    lines = [line for line in text[:20_000].splitlines()[:_TOP] if line.strip()]
    whole = sum(kind_of(line) in VALUES for line in lines)
    spaced = sum(kind_of(line.split()[0]) in VALUES for line in lines)
    return " " if spaced > 2 * whole and spaced >= len(lines) / 2 else best


def _rows(text: str, separator: str, quoting: bool) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline="")
    if separator == " ":
        yield from ((n, split(line, " ")) for n, line in enumerate(lines, 1) if line.strip())
        return
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**30)))
    reader = csv.reader(
        lines, delimiter=separator, quoting=csv.QUOTE_MINIMAL if quoting else csv.QUOTE_NONE
    )
    line = 1
    for cells in reader:
        if any(map(str.strip, cells)):
            yield line, cells
        line = reader.line_num + 1


def _top_of(rows: list[list[str]]) -> tuple[int, bool]:
    """The row at which the table starts, below any title, and whether it holds the headings."""
    filled = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    valued = [any(kind_of(cell) in VALUES for cell in cells) for cells in rows]
    worded = [n for n, has_values in enumerate(valued) if not has_values]
    usual = Counter(n for n, has in zip(filled, valued, strict=True) if has).most_common(1)
    least = usual[0][0] if usual else max(filled, default=0)
    first = next((n for n, has in enumerate(valued) if has and filled[n] >= least), len(rows))
    above = [n for n in worded if n < first and 2 * filled[n] + (len(rows[n]) >= least) > least]
    if above:
        return max(above, key=lambda n: (filled[n], -n if filled[n] > 1 else n)), True
    return next((n for n, has in enumerate(valued) if has), 0), False


def _words_joined(cells: list[str], width: int | None) -> list[str]:
    """Where spaces part the columns, the last is a text that may have spaces of its own."""
    first_word = next(
        (n for n, cell in enumerate(cells) if kind_of(cell) not in VALUES), len(cells)
    )
    last = max(first_word, (width or 0) - 1)
    return [*cells[:last], " ".join(cells[last:])] if last < len(cells) else cells


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def is_blank(cell: str) -> bool:
    return kind_of(cell) in (Cell.BLANK, Cell.MISSING)
