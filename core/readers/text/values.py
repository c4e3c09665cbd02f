"""From parsed cells to a channel's values: numbers in one unit, or states, with what is missing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.errors import set_option
from core.readers.job import Job, listed, quoted
from core.readers.names import is_label_name, is_unit
from core.readers.table import Column, in_memory
from core.readers.text.cells import FAULT
from core.readers.text.codes import codes_in
from core.readers.text.columns import MOST_WORDS, ParsedCells
from core.readers.text.units import are_one_quantity, in_one_unit, is_cell_unit
from core.readers.timing.timeline import Locator
from core.recording.model import Role

Rows = Ints | None
"""The table's rows that a column was taken from; None for all of them."""


class _Repair(NamedTuple):
    column: Column
    example: str
    rows: Ints


class ValueRules:
    """Settles what the cells of one table mean, and reports what it changed."""

    def __init__(self, stated_codes: Sequence[float], locate: Locator, job: Job) -> None:
        self._stated_codes, self._locate, self._job = list(stated_codes), locate, job
        self._repairs: dict[str, list[_Repair]] = defaultdict(list)
        self._gap_words: set[str] = set()

    def learn_gap_words(self, columns: Sequence[ParsedCells]) -> None:
        """A word that stands in for readings in one column means the same in the others."""
        worded = (cells for cells in columns if 0 < len(cells.words) <= 3)
        self._gap_words = {w for cells in worded if _varies(cells.numbers) for w in cells.words}

    def settled(self, column: Column, cells: ParsedCells, rows: Rows = None) -> Column:
        """The column with its values, its unit and its role."""
        numbers = cells.numbers
        empty = np.isnan(numbers[:100]).all() and np.isnan(numbers).all()
        if cells.words and cells.codes is not None:
            count = len(numbers) - np.count_nonzero(np.isnan(numbers))
            worded = cells.codes >= 0
            if np.count_nonzero(worded) > count and not self._is_measured(column, cells):
                return _as_states(column, cells)
            self._note("text", column, cells.words[0], worded, rows)
        if cells.units and cells.unit_codes is not None:
            which = cells.unit_codes
            numbers, unit, others, foreign = in_one_unit(numbers, which, cells.units, column.unit)
            column = replace(column, unit=unit)
            if others:
                example = f"{listed(others)} to {quoted(unit) if unit else 'plain numbers'}"
                self._note("units", column, example, np.zeros(0, bool), rows)
            if foreign.any():
                row = foreign.argmax()
                example = f"{cells.numbers[row]:g} {cells.units[which[row]]}"
                self._note("text", column, example, foreign, rows)
        return replace(column, read=in_memory(numbers), role=Role.EMPTY if empty else Role.SIGNAL)

    def forget(self, columns: Sequence[Column]) -> None:
        """Drop what was noted about columns that are left out or settled anew."""
        numbers = {column.number for column in columns}
        for repairs in self._repairs.values():
            repairs[:] = [each for each in repairs if each.column.number not in numbers]

    def without_codes(self, columns: Sequence[tuple[Column, Rows]], size: int) -> list[Column]:
        """The columns of a table of `size` rows, with codes such as -9999 read as missing."""
        result = [column for column, _ in columns]
        signals = [n for n, column in enumerate(result) if column.role is Role.SIGNAL]
        signals = [n for n in signals if result[n].dates is None]
        values = [result[n].read(0, size) for n in signals]
        for n, numbers, codes in zip(signals, values, self._codes(values), strict=True):
            if codes and (coded := np.isin(numbers, codes)).any():
                column, rows = columns[n]
                self._note("code", column, f"{numbers[coded.argmax()]:.10g}", coded, rows)
                numbers = np.where(coded, np.nan, numbers)
                role = Role.EMPTY if np.isnan(numbers).all() else Role.SIGNAL
                result[n] = replace(column, read=in_memory(numbers), role=role)
        return result

    def report(self) -> None:
        for kind, repairs in self._repairs.items():
            if not repairs:
                continue
            names = listed(list(dict.fromkeys(each.column.name for each in repairs)))
            example = repairs[0].example
            if kind == "units":
                self._job.warn(f"Converted the cells of {names} to one unit, such as {example}.")
                continue
            where = self._locate(np.concatenate([each.rows for each in repairs]))
            if kind == "text":
                self._job.warn(
                    f"Read text such as {quoted(example)} in {names} as missing, at {where}."
                )
            else:
                cause = f"Read codes such as {example} in {names} as missing, at {where}"
                self._job.warn(cause, set_option("missing_codes", "to none if they are readings"))

    def _codes(self, columns: list[Floats]) -> list[list[float]]:
        if given := self._job.options.missing_codes:
            return [[float(code) for code in given if code.lower() != "none"]] * len(columns)
        return [[*found, *self._stated_codes] for found in codes_in(columns)]

    def _is_measured(self, column: Column, cells: ParsedCells) -> bool:
        """A sensor that mostly or always says "OVER" is still a sensor."""
        if len(cells.words) > 3:
            return False
        if _varies(cells.numbers):
            return True
        gaps = all(word in self._gap_words or FAULT.fullmatch(word) for word in cells.words)
        in_a_unit = len(cells.words) == 1 and is_unit(column.unit)
        return in_a_unit or (gaps and not is_label_name(column.name))

    def _note(self, kind: str, column: Column, example: str, where: Bools, rows: Rows) -> None:
        at = np.flatnonzero(where)
        self._repairs[kind].append(_Repair(column, example, at if rows is None else rows[at]))


def with_units_from(cells: ParsedCells, units: Column) -> ParsedCells:
    """The cells with the unit that another column gives for each row."""
    which = np.nan_to_num(units.read(0, len(cells.numbers)), nan=-1).astype(np.int16)
    return replace(cells, units=units.states, unit_codes=which)


def holds_units(column: Column) -> bool:
    """Whether a column of words gives the unit of the numbers beside it."""
    if not column.states or not all(map(is_cell_unit, column.states)):
        return False
    return (names_units(column) or not column.named) and are_one_quantity(column.states)


def names_units(column: Column) -> bool:
    last = column.name.lower().replace("_", " ").rstrip("0123456789 ").rpartition(" ")[2]
    return last in ("unit", "units", "uom", "einheit", "unité", "unidad", "eenheid", "unità")


def _varies(numbers: Floats) -> bool:
    return len(np.unique(numbers[~np.isnan(numbers)][:100_000])) > 3


def _as_states(column: Column, cells: ParsedCells) -> Column:
    assert cells.codes is not None
    values = cells.codes.astype(np.float64)
    values[(cells.codes < 0) | (cells.codes == MOST_WORDS)] = np.nan
    numeric = ~np.isnan(cells.numbers)
    distinct, which = np.unique(cells.numbers[numeric], return_inverse=True)
    values[numeric] = len(cells.words) + which
    words = (*cells.words, *(f"{number:.15g}" for number in distinct))
    return replace(column, read=in_memory(values), role=Role.LABEL, states=words)
