"""The rows of a text file, parsed block by block into columns."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from core.arrays import Bools
from core.errors import CpdError
from core.parallel import core_count
from core.readers import limits
from core.readers.job import Job
from core.readers.text.cells import FAULT, Cell, decimal_mark
from core.readers.text.columns import (
    DateColumn,
    Growing,
    Notation,
    ValueColumn,
)
from core.readers.text.heading import Heading
from core.readers.text.layout import Layout
from core.readers.text.rows import RowRules
from core.readers.text.sections import block_titles, sections, with_names_kept
from core.readers.text.shifting import realign
from core.readers.text.splitting import HALF_OF_DAY, join_quoted_lines
from core.readers.timing.dates import as_bytes

if TYPE_CHECKING:
    from core.readers.text.scanned_block import ScannedBlock

COMPILED_FROM_BYTES = 2**23
_BLOCKS_AHEAD = 4
_FEWEST_TO_JUDGE = 10_000
"""Characters, from which the rows of the whole file are estimated."""
_MOST_SCANNED_CELLS = 2**23


class Body:
    """The data rows of a text file, which grow as blocks of lines are added."""

    def __init__(self, layout: Layout, heading: Heading, job: Job) -> None:
        self._rules = RowRules(layout, heading)
        kinds = self._rules.kinds
        notations = layout.notations + [Notation()] * (len(kinds) - len(layout.notations))
        self.columns = [
            DateColumn() if kind is Cell.DATE else ValueColumn(notation)
            for kind, notation in zip(kinds, notations, strict=True)
        ]
        self.lines = Growing(np.int32)
        """The line that each row came from."""
        self.rest: list[str] = []
        """The text that was read past the table's end, where another table follows."""
        self._layout, self._heading = layout, heading
        self._job = job
        self._decimal = layout.decimal
        self.next_line = layout.offset + layout.first_row + 1
        self._first_rows: list[str] = []
        self._latest = ""
        self._file_size = job.most_bytes or job.path.stat().st_size
        self._characters = 0
        self._prepared = False

    def add_all(self, blocks: Iterator[str]) -> None:
        """The scanner frees the GIL, so it works on the next blocks while this one is stored."""
        ahead: deque[tuple[str, Future[ScannedBlock | None] | None]] = deque()
        with ThreadPoolExecutor(min(core_count(), _BLOCKS_AHEAD), "scanner") as scanner:
            for text in with_names_kept(blocks, self._layout.separator):
                scannable = self._large and text.endswith("\n")
                ready = scannable and self._decimal is not None and bool(self._latest)
                first = scannable and not self._latest
                scanning = scanner.submit(self._scan, text) if ready or first else None
                if not self._latest:
                    self._reserve(text, scanning)
                ahead.append((text, scanning))
                while len(ahead) > _BLOCKS_AHEAD * ready and not self.rest:
                    self.add(*ahead.popleft())
                if self.rest:
                    break
            while ahead and not self.rest:
                self.add(*ahead.popleft())
        self.rest += [text for text, _ in ahead]

    @property
    def _large(self) -> bool:
        return max(self._file_size, self._characters) >= COMPILED_FROM_BYTES

    def add(self, text: str, scanning: Future[ScannedBlock | None] | None = None) -> None:
        whole = text
        if not text.endswith("\n"):
            text = self._closed(text)
        if not text:
            return
        self._first_rows = self._first_rows or text[:20_000].split("\n", 9)[:-1]
        self._latest, first = text, self.next_line
        self._characters += len(text)
        block = scanning.result() if scanning else self._scan(text) if self._large else None
        if not (block and self._add_scanned(text, block)):
            self._add_split(text)
        if self.rest and whole != text:
            self.rest = ["\n".join(whole.split("\n")[self.next_line - first :])]
        if len(self.lines) * len(self.columns) > limits.TABLE_CELLS:
            raise CpdError(f"it has over {limits.TABLE_CELLS:,} cells; split it, or use HDF5.")

    def blocks(self) -> dict[int, str]:
        """The title of each block of rows under a repeat of the names, by its line."""
        heading = self._heading
        above = dict(enumerate(heading.lines, -len(heading.lines)))
        return block_titles(above | self._rules.notes, heading.names_text, self._layout.separator)

    def finish(self) -> None:
        """Mend what only the whole table shows, and report all that was skipped or mended."""
        self._drop_footer()
        lines, width = self.lines.array(), self._rules.full_width
        if narrow := self._rules.narrow:
            rows = np.searchsorted(lines, list(narrow))
            shapes = np.array(list(narrow.values()))[rows < len(lines)]
            values = [
                c.numbers.array() if isinstance(c, ValueColumn) else None for c in self.columns
            ]
            moved, unplaced = realign(values[:width], rows[rows < len(lines)], shapes)
            self._rules.retell("moved", lines[moved].tolist())
            self._rules.retell("unplaced", lines[unplaced].tolist())
        self._rules.report(int(self.lines.array()[-1]) if len(self.lines) else 0, self._job)

    def _drop_footer(self) -> None:
        """Settings under the last row, such as "Gain,5", have words where the rows have numbers."""
        first = self.columns[0]
        if len(self.columns) < 2 or not isinstance(first, ValueColumn) or not first.words:
            return
        cells = first.cells()
        if self._rules.kinds[0] is not Cell.NUMBER or cells.codes is None:
            return
        keys = [code for code, word in enumerate(cells.words) if not FAULT.fullmatch(word)]
        size = len(cells.codes) - int(np.isin(cells.codes, keys)[::-1].argmin())
        self._rules.retell("note", self.lines.array()[size:].tolist())
        for array in self._arrays:
            array.cut(size)

    def _rows_before_next_table(self, lines: list[str]) -> int | None:
        """How many of these lines belong to this table; None if no other begins among them."""
        self._rules.met_names = False
        known = [self._heading.names_text, *self._first_rows * bool(len(self.lines))]
        first = next(sections([*known, *lines], self._layout.separator))
        return max(first.stop - len(known), 0) if first.stop < len(known) + len(lines) else None

    def _reserve(self, text: str, scanning: Future[ScannedBlock | None] | None) -> None:
        """Make room for as many rows as the first block suggests.

        Its scan may have to load numba, which leaves a core free to get the memory from the system.
        """
        if len(text) < _FEWEST_TO_JUDGE:
            return
        rows = int(1.05 * text.count("\n") * self._file_size / len(text))
        rows = min(rows, min(self._file_size, limits.TABLE_CELLS) // len(self.columns))
        for array in self._arrays:
            array.reserve(rows)
            if scanning and not scanning.done():
                array.claim_room()

    @property
    def _arrays(self) -> list[Growing]:
        own = (c.fields if isinstance(c, DateColumn) else c.numbers for c in self.columns)
        return [*own, self.lines]

    def _closed(self, text: str) -> str:
        """End the file's last line, or drop it if it is half written."""
        whole = text[: text.rfind("\n") + 1]
        before = (self._latest + whole).rsplit("\n", 21)[1:]
        number = self.next_line + whole.count("\n")
        is_whole = self._rules.accepts_last(text[len(whole) :], number, before)
        return text + "\n" if is_whole else whole

    def _add_split(self, text: str) -> None:
        lines = text.split("\n")[:-1]
        rows, numbers = [], []
        joined = join_quoted_lines(lines) if '"' in text else lines
        for number, line in enumerate(joined, self.next_line):
            if cells := self._rules.cells_of(line, number):
                rows.append(cells)
                numbers.append(number)
        if self._rules.met_names and (count := self._rows_before_next_table(joined)) is not None:
            self.rest, lines = ["\n".join([*lines[count:], ""])], lines[:count]
            self._rules.forget_from(self.next_line + count)
            numbers = [number for number in numbers if number < self.next_line + count]
            del rows[len(numbers) :]
        self.next_line += len(lines)
        if not rows:
            return
        by_column: list[Sequence[str]] = list(zip(*rows, strict=True))
        if self._decimal is None:
            kinds = zip(by_column, self._rules.kinds, strict=True)
            numeric = [cells for cells, kind in kinds if kind in (Cell.NUMBER, Cell.BLANK)]
            self._decimal = decimal_mark(numeric, numbers, self._layout.separator)
        for column, texts in zip(self.columns, by_column, strict=True):
            if isinstance(column, DateColumn):
                column.add(as_bytes(texts))
            else:
                column.add_cells(texts, self._decimal or ".")
        self.lines.extend(np.array(numbers))

    def _scan(self, text: str) -> ScannedBlock | None:
        """None if the block needs `_add_split`. It stores no row, so any thread may call it."""
        from core.readers.text.scanned_block import ScannedBlock, is_usable
        from core.readers.text.scanner import prepare, scan

        width, separator = len(self.columns), self._layout.separator
        most = _MOST_SCANNED_CELLS
        if len(text) * width > most and text.count("\n") * width > most:
            return None
        if not separator.isascii() or (separator == " " and HALF_OF_DAY.search(text[:5000])):
            return None
        if not self._prepared:
            prepare(self._job.progress, Cell.DATE in self._rules.kinds)
            self._prepared = True
        found = scan(text, separator, self._decimal, width)
        if not is_usable(found):
            return None
        return ScannedBlock(found, self.columns, self._rules.kinds, self._layout.shortest)

    def _add_scanned(self, text: str, block: ScannedBlock) -> bool:
        """False, with nothing added, if the block needs `_add_split` after all."""
        if self._decimal is None and block.has_decimal_marks():
            return False
        kept = self._rows_of(block)
        named = self._rules.met_names
        if kept is None or (named and self._rows_before_next_table(text.split("\n")) is not None):
            self._rules.forget_from(self.next_line)
            return False
        rows = slice(None) if kept.all() else kept
        numbers, words = block.scan.numbers, block.words(kept)
        for index, column in enumerate(self.columns):
            if isinstance(column, DateColumn):
                column.fields.extend(block.dates[index][rows])
            elif index in words:
                column.add_mixed(numbers[index][rows], words[index], self._decimal or ".")
            else:
                column.numbers.extend(numbers[index][rows])
        self.lines.extend(np.flatnonzero(kept) + self.next_line)
        self.next_line += len(kept)
        return True

    def _rows_of(self, scanned: ScannedBlock) -> Bools | None:
        """Which lines are rows; None if the cells of one are not where they were scanned."""
        block, kept = scanned.scan, scanned.plain_rows.copy()
        width, full = len(self.columns), self._rules.full_width
        if (short := block.widths < full).any():
            short &= kept | block.opens_with_number()
            numeric = np.array([kind is Cell.NUMBER for kind in self._rules.kinds])
            if np.isinf(block.numbers[:, short][numeric]).any():
                return None  # A date or a word may have to move.
            narrow = np.flatnonzero(kept & short)
            shapes = ((count, full) for count in block.widths[narrow].tolist())
            self._rules.narrow.update(zip((narrow + self.next_line).tolist(), shapes, strict=True))
        for row in np.flatnonzero(~kept).tolist():
            cells = self._rules.cells_of(block.line(row), self.next_line + row)
            if cells and block.widths[row] > width and self._layout.separator in cells[-1]:
                return None
            kept[row] = cells is not None
        return kept
