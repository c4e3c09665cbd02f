"""Merges an export into the events table and the sidecar that are there, if any."""

import heapq
import json
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from core.annotations.model import Annotation, Status
from core.display.text import count_text
from core.exchange.bids import sidecar as sidecars
from core.exchange.bids.editing import Cells, RowEditor
from core.exchange.bids.events import DELIMITERS, MISSING, EventRow, columns_of, events_in
from core.exchange.bids.field_columns import field_columns, field_entries
from core.exchange.bids.ownership import Claim, matched, our_rows, signature
from core.exchange.bids.table import EventsTable, is_events_table, read_table
from core.exchange.export import Export, Merged, Writer
from core.exchange.imported_rows import rows_from
from core.exchange.labels import UNLABELLED


@dataclass(frozen=True)
class _Row:
    """A row of the merged table."""

    onset: float
    number: int | None
    """In the old table; None for a new row."""
    cells: Cells = field(default_factory=dict)
    """Those to be set."""
    mark: Annotation | None = None
    """If the export writes the row, and so claims it."""


def merge_events(export: Export, path: Path, afresh: bool) -> Merged:
    old_table = read_table(path) if not afresh and is_events_table(path) else None
    sidecar_path = path.with_suffix(".json")
    own_sidecar = sidecars.sidecar_to_merge(sidecar_path, old_table is not None)
    # A key of the nearest sidecar hides the same key further up, with its HED tags.
    whole_sidecar = sidecars.inherited(sidecar_path) | own_sidecar
    merge = _Merge(export, path, old_table or EventsTable(), whole_sidecar)
    table = merge.table()
    sidecar = merge.sidecar(table)
    try:
        table_bytes = table.encoded()
    except UnicodeEncodeError:
        table_bytes = replace(table, encoding="utf-8").encoded()
        merge.loses = True
    text = json.dumps(sidecar, indent=2, ensure_ascii=False) + "\n"
    # Half of a surrogate pair goes back to being the escape that it was.
    sidecar_bytes = text.encode(errors="backslashreplace")
    if own_sidecar and json.dumps(own_sidecar) == json.dumps(sidecar):
        sidecar_bytes = sidecar_path.read_bytes()
    superseded = {sidecar_path, *([path] if afresh or (old_table and not merge.loses) else [])}
    return Merged([table_bytes, sidecar_bytes], superseded, merge.remarks())


class _Merge:
    """Decides what becomes of each row."""

    def __init__(
        self, export: Export, path: Path, old: EventsTable, sidecar: sidecars.Sidecar
    ) -> None:
        self._export, self._path, self._old, self._sidecar = export, path, old, sidecar
        self._writer = export.origin.writer
        self._events, self._columns = events_in(old.sheet), columns_of(old.sheet)
        self._written = matched(dict(enumerate(self._events)), sidecars.claims_in(sidecar))
        self._imported = rows_from(export.origin.state, path, export.recording)
        declared = sidecars.declared_delimiter(sidecar, self._columns)
        self._ours = our_rows(export, self._events, self._written, self._imported, declared or "|")
        self._delimiter = self._choose_delimiter(declared)
        self._fields = field_columns(export.field_names, sidecar, old.sheet.headings)
        self._editor = RowEditor(export, old.sheet, self._events, self._delimiter, self._fields)
        self._counts = Counter[str]()
        self.loses = False
        """Whether the old table has something that neither the new one nor the project has."""
        self._rows = self._plan()

    def _choose_delimiter(self, declared: str) -> str:
        """Rows that stay decide it."""
        cells = "".join(
            each.channel
            for number, each in enumerate(self._events)
            if number not in self._ours or self._ours[number].owner in self._imported
        )
        if declared and (cells or not sidecars.is_our_delimiter(self._sidecar, self._columns)):
            return declared
        names = "".join({name for each in self._export.annotations for name in each.channels})
        free = next((each for each in DELIMITERS if each not in names), "¦")
        return next((each for each in DELIMITERS if each in cells), free)

    def _plan(self) -> list[_Row]:
        """Rows that stay keep their order, and the export's go between them by onset."""
        marks, fixed, placed = self._export.in_order, dict[int, _Row](), []
        row_of = self._rows_of_marks(marks)
        now = {each.id: each for each in self._export.origin.marks}
        for number in self._events_without(row_of):
            if number not in self._ours or self._stays(number, now):
                fixed[number] = _Row(self._events[number].onset, number)
        spare = self._by_place(list(fixed))
        for position, mark in enumerate(marks):
            if position in row_of:
                row = self._updated(row_of[position], mark)
                if row.mark:
                    placed.append(row)
                else:
                    fixed[row_of[position]] = row
            elif self._take_equal(spare, mark) is None:
                self._counts["added"] += 1
                placed.append(_Row(mark.time, None, self._editor.new_row(mark), mark))
        self._counts["kept"] = sum(any(self._old.rows[number]) for number in fixed)
        in_order = (fixed[number] for number in sorted(fixed))
        return list(heapq.merge(in_order, placed, key=_sort_key))

    def _events_without(self, row_of: dict[int, int]) -> list[int]:
        return sorted({*range(len(self._events))} - {*row_of.values()})

    def _rows_of_marks(self, marks: list[Annotation]) -> dict[int, int]:
        """By id, or else, since not every id lasts, by being equal."""
        by_owner = {claim.owner: number for number, claim in self._ours.items()}
        row_of = {n: by_owner.pop(each.id) for n, each in enumerate(marks) if each.id in by_owner}
        spare = self._by_place([n for n in self._events_without(row_of) if n in self._ours])
        for position, mark in enumerate(marks):
            if position not in row_of and (number := self._take_equal(spare, mark)) is not None:
                row_of[position] = number
        return row_of

    def _by_place(self, numbers: list[int]) -> dict[str, list[int]]:
        places = defaultdict(list)
        for number in numbers:
            places[f"{self._events[number].onset:.6f}"].append(number)
        return places

    def _take_equal(self, spare: dict[str, list[int]], mark: Annotation) -> int | None:
        """The row among `spare` that already says all that the mark does."""
        numbers = spare.get(f"{mark.time:.6f}", []) if spare else []
        for number in numbers:
            changed = self._editor.changes(self._events[number], mark, ours=False).keys()
            unset = {heading for heading, name in self._fields.items() if name not in mark.fields}
            if changed <= unset | ({self._columns.note} if not mark.note else set()):
                numbers.remove(number)
                return number
        return None

    def _stays(self, number: int, now: dict[str, Annotation]) -> bool:
        """Whether one of our rows stays although its mark is not in the export."""
        event, claim = self._events[number], self._ours[number]
        mark = now.get(claim.owner)
        imported = claim.owner in self._imported
        # Leaving undecided marks out of an export is no verdict on another person's rows.
        undisputed = mark and (mark.status is not Status.REJECTED or event.status == mark.status)
        if claim.is_edited(event) or (imported and undisputed):
            return True
        self._counts["removed"] += 1
        repeatable = mark and not self._editor.changes(event, mark, ours=True)
        self.loses |= imported or not (repeatable or self._is_suggestion(event))
        return False

    def _is_suggestion(self, event: EventRow) -> bool:
        """One that a run can give again."""
        untouched = (event.status, event.label, event.note) == (Status.SUGGESTED, UNLABELLED, "")
        return untouched and self._writer in (Writer.PROJECT, Writer.DETECT)

    def _updated(self, number: int, mark: Annotation) -> _Row:
        event, claim = self._events[number], self._ours[number]
        imported = claim.owner in self._imported
        cells = self._editor.changes(event, mark, not imported, claim.is_edited(event))
        if imported and mark.status is Status.SUGGESTED and not event.status:
            cells.pop(self._columns.status, None)
        if cells:
            self._counts["replaced"] += 1
            was = dict(zip(self._old.sheet.headings, self._old.sheet.rows[number], strict=True))
            overwrites = any(was.get(name, "") not in ("", MISSING, UNLABELLED) for name in cells)
            self.loses |= overwrites and (imported or not self._is_suggestion(event))
        elif imported and not self._is_signed(number, mark):
            return _Row(event.onset, number)
        return _Row(mark.time, number, cells, mark)

    def _is_signed(self, number: int, mark: Annotation) -> bool:
        claim = self._written.get(number)
        return claim is not None and claim.owner == signature(mark, self._writer)

    def table(self) -> EventsTable:
        old = self._old
        known = old.sheet.headings[: len(old.headings)]
        needed = {heading for row in self._rows for heading in row.cells}
        ours = (*self._columns, *self._fields)
        added = [each for each in ours if each in needed and each not in known]
        headings, rows = [*known, *added], []
        for row in self._rows:
            cells = [] if row.number is None else list(old.rows[row.number])
            if row.cells or (added and any(cells)):
                cells = old.widened(cells, len(added))
                for heading, text in row.cells.items():
                    cells[headings.index(heading)] = text
            rows.append(cells)
        return replace(old, headings=[*old.headings, *added], rows=rows)

    def sidecar(self, table: EventsTable) -> sidecars.Sidecar:
        claims, other_labels = [], set()
        for row, event in zip(self._rows, events_in(table.sheet), strict=True):
            number = -1 if row.number is None else row.number
            if row.mark:
                own, others = event.fingerprint.split()
                if (old := self._ours.get(number)) and old.is_edited(self._events[number]):
                    others = old.fingerprint.split()[1]  # The row goes on counting as edited.
                claims.append(Claim(signature(row.mark, self._writer), f"{own} {others}"))
            else:
                claims += [self._written[number]] if number in self._written else []
                other_labels |= {event.label} - {""}
        headings = table.sheet.headings
        entries = field_entries(self._fields, headings)
        old_sidecar = self._sidecar | {k: v for k, v in entries.items() if k not in self._sidecar}
        return sidecars.merged_sidecar(
            old_sidecar,
            self._export,
            self._columns,
            headings,
            other_labels,
            self._delimiter,
            claims,
        )

    def remarks(self) -> list[str]:
        """None if the export only repeats or extends its own."""
        counts = self._counts
        if not (counts["kept"] or self.loses):
            return []
        done = [f"{verb} {counts[verb]:,}" for verb in ("replaced", "removed", "added")]
        kept = f"{count_text(counts['kept'], 'row')} untouched"
        return [f"Merged into {self._path.name}: left {kept}, {', '.join(done)}."]


def _sort_key(row: _Row) -> float:
    """A row without an onset stays behind the one before it."""
    return -math.inf if math.isnan(row.onset) else row.onset
