"""The recordings of a folder as a table, narrowed by a filter and sorted by any column."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont

from core.display.text import value_text
from core.exchange.sheet_cells import SheetCell
from core.exchange.spreadsheet import Spreadsheet
from core.readers.job import listed
from core.study.batch.review_status import ReviewStatus, Stage
from core.study.batch.tally import MarkTally
from core.study.members import StudyMember
from core.study.summary import RecordingSummary, SummaryColumns
from cpdgui.window.widgets.basics import tooltip
from cpdgui.window.widgets.icons import icon
from cpdgui.window.widgets.sheet_view import shown_text, sorted_rows
from cpdgui.window.widgets.tables import ROLE, Index, TableModel
from cpdgui.window.widgets.theme import colours

_READY = (Stage.WAITING, Stage.STARTED, Stage.PARTLY_SEARCHED, Stage.NEW_DATA)
_SHAPES = {Stage.PARTLY_SEARCHED: Stage.STARTED, Stage.NEW_DATA: Stage.WAITING}
"""For the stages without an icon of their own."""
FILTERS: dict[str, Callable[[ReviewStatus], bool]] = {
    "All": lambda each: True,
    "Not finished": lambda each: not each.finished,
    "New": lambda each: each.stage is Stage.NEW,
    "Ready for review": lambda each: each.stage in _READY,
    "Finished": lambda each: each.finished,
    "Failed": lambda each: bool(each.problem),
}
NAME, STATUS, ASSET = range(3)
_NO_CLOCK = "Without a clock it counts seconds, or samples if there is no rate."
_HEADERS = (
    ("Recording", "Its name within the folder."),
    ("Status", "How far its review has got."),
    ("Asset", "The machine that its jobs name."),
    ("Last change", f"The latest accepted mark that is not a job. {_NO_CLOCK}"),
    ("Last suggestion", f"The latest undecided suggestion. {_NO_CLOCK}"),
)
_NO_MARKS = MarkTally()


class FolderModel(TableModel):
    """A row for each recording of the folder, with its review and its marks in brief."""

    def __init__(self) -> None:
        super().__init__()
        self.members: Mapping[Path, StudyMember] = {}
        """By their keys, as everything here is."""
        self.names: dict[Path, str] = {}
        self.left_out = ""
        """The sentence that tells of the folder's files that are not listed."""
        self.standings: dict[Path, ReviewStatus] = {}
        self.tallies: dict[Path, MarkTally] = {}
        self._columns = SummaryColumns.of(())
        self._name_columns()
        self._sorting = -1, False
        self._order: list[Path] = []
        self.shown: list[Path] = []
        self.open_file: Path | None = None
        self.activity: Callable[[Path], str] = lambda file: ""
        """What a batch is doing with a file."""
        self._passes, self._words = FILTERS["All"], [""]

    def set_members(self, members: Mapping[Path, StudyMember]) -> None:
        self.members = members
        self.names = names = {key: each.title for key, each in members.items()}
        self.standings = {file: each for file, each in self.standings.items() if file in names}
        self.tallies = {file: each for file, each in self.tallies.items() if file in names}
        self._narrow()

    def set_filter(self, name: str, search: str) -> None:
        self._passes, self._words = FILTERS[name], search.casefold().split()
        self._narrow()

    def update(
        self,
        standings: Mapping[Path, ReviewStatus],
        tallies: Mapping[Path, MarkTally] | None = None,
    ) -> None:
        self.tallies |= {file: each for file, each in (tallies or {}).items() if file in self.names}
        self.standings |= {file: each for file, each in standings.items() if file in self.names}
        self._narrow()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order == Qt.SortOrder.DescendingOrder
        self._narrow()

    def table(self, files: Sequence[Path] = ()) -> Spreadsheet:
        """The rows that are shown, or those of these files, for a spreadsheet."""
        return Spreadsheet(
            self._columns.headings, [self._row(file) for file in files or self.shown]
        )

    def _filled_columns(self) -> list[bool]:
        tallies = self.tallies.values()
        return [
            *(True, True, any(each.asset for each in tallies)),
            any(each.last_change is not None for each in tallies),
            any(each.last_suggestion is not None for each in tallies),
            *(any(each.counts[name] for each in tallies) for name in self._columns.counts),
            *(True for _ in self._columns.labels),
        ]

    def repaint(self) -> None:
        if self.shown:
            self.dataChanged.emit(
                self.index(0, NAME), self.index(len(self.shown) - 1, len(self.headers) - 1)
            )

    def neighbour(self, file: Path | None, step: int, unfinished: bool = False) -> Path | None:
        """The next one shown, even if `file` itself has dropped out of the filter."""
        order, shown = self._order[::step], set(self.shown)
        place = order.index(file) + 1 if file in self.names else 0
        if unfinished:
            shown = {each for each in shown if self._is_to_do(each)} - {file}
        ahead = order[place:] + (order[:place] if unfinished else [])
        return next((each for each in ahead if each in shown), None)

    @property
    def summary(self) -> str:
        counts = {
            name.lower(): sum(map(FILTERS[name], self.standings.values()))
            for name in ("Finished", "Ready for review", "New", "Failed")
        }
        total = f"{len(self.names):,} recording{'' if len(self.names) == 1 else 's'}"
        parts = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
        return f"{total}: {parts}" if parts else total

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.shown)

    def data(self, index: Index, role: int = 0) -> Any:
        file, status = self.shown[index.row()], index.column() == STATUS
        if index.column() > STATUS:
            cell = self._row(file)[index.column()] if role == ROLE.DisplayRole else None
            if isinstance(cell, float):  # A time without a clock, among others that may be dates.
                return f"{value_text(cell)} from start"
            return shown_text(cell) if cell else None  # Zeros would hide the counts that matter.
        standing = self.standings.get(file)
        if role in (ROLE.DisplayRole, ROLE.ToolTipRole):
            text = self.activity(file) or (standing.text if standing else "…")
            if role == ROLE.ToolTipRole:
                return tooltip(text if status else _files_text(self.members[file]))
            return " ".join((text if status else self.names[file]).splitlines())
        if role == ROLE.FontRole and file == self.open_file and not status:
            font = QFont()
            font.setBold(True)
            return font
        if status and standing and role in (ROLE.DecorationRole, ROLE.ForegroundRole):
            shape, ink = _look(ReviewStatus() if self.activity(file) else standing)
            if role == ROLE.DecorationRole:
                return icon(f"stage-{shape}", ink)
            return None if ink == colours().accent else QColor(ink)
        return None

    def _is_to_do(self, file: Path) -> bool:
        standing = self.standings.get(file, ReviewStatus())
        return not standing.finished and standing.stage is not Stage.FAILED

    def _row(self, file: Path) -> list[SheetCell]:
        member, status = self.members[file], self.standings.get(file)
        tally = self.tallies.get(file, _NO_MARKS)
        return self._columns.row(RecordingSummary(member, status or ReviewStatus(), tally))

    def _name_columns(self) -> None:
        counted = self._columns.headings[len(_HEADERS) :]
        self.headers = (*_HEADERS, *((name, "How many marks. Click to sort.") for name in counted))
        self.filled = self._filled_columns()
        """Whether each column says anything of any recording."""

    def _sorted(self) -> list[Path]:
        """The names are in natural order already."""
        files, (column, descending) = list(self.names), self._sorting
        if not NAME < column < len(self.headers):
            return files[::-1] if descending and column == NAME else files
        return [files[n] for n in sorted_rows([self._row(f)[column] for f in files], descending)]

    def _narrow(self) -> None:
        if (columns := SummaryColumns.of(list(self.tallies.values()))) != self._columns:
            with self.resetting():
                self._columns = columns
                self._name_columns()
                self.shown = [file for file in self.shown if file in self.names]
        self.filled = self._filled_columns()
        unread, self._order = ReviewStatus(), self._sorted()
        shown = [
            file
            for file in self._order
            if self._passes(self.standings.get(file, unread))
            and all(word in self.names[file].casefold() for word in self._words)
        ]
        if shown == self.shown:
            self.repaint()
        else:
            with self.resetting():
                self.shown = shown


def _files_text(member: StudyMember) -> str:
    return listed(member.names) if member.files[1:] else str(member.files[0])


def _look(standing: ReviewStatus) -> tuple[str, str]:
    """A shape as well as a colour."""
    if standing.finished:
        return Stage.DONE, colours().muted
    inks = {Stage.NEW: colours().muted, Stage.FAILED: colours().problem}
    return _SHAPES.get(standing.stage, standing.stage), inks.get(standing.stage, colours().accent)
