"""The labels of a scheme, as rows that can be edited."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QHeaderView

from core.annotations.model import storable
from core.annotations.schemes import KEYS, PALETTE, Label, code_for
from cpdgui.window.widgets.icons import swatch
from cpdgui.window.widgets.tables import ROLE, Index, PlainTable, TableModel

NAME, KEY, CODE, COLOUR, USES = range(5)
_FIELDS = ("name", "key", "code", "colour")


class LabelRow(NamedTuple):
    """A label that is being edited, and the name that it had."""

    label: Label
    was: str
    """The name that marks carry now; empty for a new label."""


class LabelModel(TableModel):
    """A row for each label of the scheme that is being edited."""

    headers = (
        ("Label", "Renaming a label renames it on every mark."),
        ("Key", "1 to 9, or none."),
        ("Code", "What other tools call it, such as sz_foc in a SzCORE file."),
        ("Colour", "Double-click to choose."),
        ("Marks", "How many marks of this recording have it."),
    )

    def __init__(self, uses: Mapping[str, int], parent: QObject) -> None:
        super().__init__(parent)
        self.entries: list[LabelRow] = []
        self._uses = uses

    def fill(self, entries: list[LabelRow]) -> None:
        with self.resetting():
            self.entries = entries

    def append(self, name: str = "") -> None:
        """With a key and a colour that are still free. A name is one that marks already carry."""
        labels = [each.label for each in self.entries]
        key = next((key for key in KEYS if all(each.key != key for each in labels)), "")
        colour = min(PALETTE, key=[each.colour for each in labels].count)
        self.fill([*self.entries, LabelRow(Label(name, code_for(name), colour, key), name)])

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.entries)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() < COLOUR else flags

    def data(self, index: Index, role: int = 0) -> Any:
        (label, was), column = self.entries[index.row()], index.column()
        if role in (ROLE.DisplayRole, ROLE.EditRole):
            if column == USES:
                return self._uses.get(was or label.name) or ""
            return getattr(label, _FIELDS[column])
        if role == ROLE.DecorationRole and column == COLOUR:
            return swatch(label.colour)
        return None

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        (label, was), column = self.entries[index.row()], index.column()
        text = storable(" ".join(str(value).split()))
        changes = {_FIELDS[column]: text}
        if column == NAME and not label.name and not label.code:
            changes["code"] = code_for(text)
        if column == KEY and text:
            # Taking another label's key hands it this one's.
            for number, (other, its_name) in enumerate(self.entries):
                if other.key == text:
                    self.entries[number] = LabelRow(replace(other, key=label.key), its_name)
        self.entries[index.row()] = LabelRow(replace(label, **changes), was)
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.entries) - 1, USES))
        return True


class LabelTable(PlainTable):
    """The labels of a scheme, which are edited cell by cell."""

    def __init__(self, model: LabelModel) -> None:
        super().__init__("Labels", model)
        self.setObjectName("boxed")
        self.setSelectionBehavior(PlainTable.SelectionBehavior.SelectItems)
        on = PlainTable.EditTrigger
        self.setEditTriggers(on.DoubleClicked | on.EditKeyPressed | on.AnyKeyPressed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        for column, letters in {KEY: 5, CODE: 16, COLOUR: 12, USES: 7}.items():
            self.setColumnWidth(column, letters * self.fontMetrics().horizontalAdvance("0"))
