"""The channel list: which channels are shown, and which the detector uses."""

from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit

from core.display.text import count_text, value_text
from core.recording.model import Channel, Role
from cpdgui.window.document.document import Document
from cpdgui.window.document.runs import SEARCHED
from cpdgui.window.widgets.basics import Panel, action_button, described, label, row, tooltip
from cpdgui.window.widgets.tables import ROLE, Index, PlainTable, TableModel, ticked
from cpdgui.window.widgets.theme import colours

NAME, SHOW, USE = range(3)
MOST_WITHOUT_SEARCH = 24
_ROLE_NOTES = {
    Role.SIGNAL: "",
    Role.LABEL: "Looks like labels or states, so detection leaves it out by default.",
    Role.EMPTY: "Holds no values.",
}


def _left_out(document: Document) -> set[str]:
    """The ticked channels that the run left out; after other ticks, those that never change."""
    run, used = document.review.run, set(document.used)
    searched = run and document.saved(SEARCHED).get(run.id)
    if run and searched and set(run.settings.get("channels", ())) == used:
        return used - set(searched)
    traces = document.traces
    known = ((name, traces[name].limits) for name in used if traces[name].complete)
    return {name for name, limits in known if limits is None or limits[0] == limits[1]}


class ChannelModel(TableModel):
    """A row for each channel, with its ticks under Show and Use."""

    headers = (
        ("Name", "Click a name to go to its track."),
        ("Show", "Draw the channel. Click here for all or none."),
        ("Use", "Look for changes in the channel. Click here for all or none."),
    )

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._channels = document.recording.channels
        self.left_out = _left_out(document)
        document.channels_changed.connect(self._refresh)
        for signal in (document.run_changed, document.traces_changed):
            signal.connect(self._follow_left_out)

    def find(self, typed: str) -> None:
        """List only the channels whose name or unit holds one of the words."""
        words = typed.lower().replace(",", " ").split() or [""]
        with self.resetting():
            self._channels = tuple(
                each
                for each in self._document.recording.channels
                if any(word in each.name.lower() or word == each.unit.lower() for word in words)
            )

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self._channels)

    def data(self, index: Index, role: int = 0) -> Any:
        channel, column = self._channels[index.row()], index.column()
        if role == ROLE.ToolTipRole:
            return tooltip(self._describe(channel))
        if column != NAME and role == ROLE.CheckStateRole:
            return ticked(channel.name in self._ticked(column))
        if column == NAME and role == ROLE.DisplayRole:
            return self._document.shortened(channel.name)
        if role == ROLE.UserRole:
            return channel.name
        if role == ROLE.ForegroundRole and self._note(channel):
            return QColor(colours().muted)
        return None

    def toggle(self, index: Index) -> None:
        column = max(index.column(), SHOW)
        self._tick(column, set(self._ticked(column)) ^ {self._channels[index.row()].name})

    def toggle_all(self, column: int) -> None:
        if column != NAME:
            roles = {Role.SIGNAL, Role.LABEL} if column == SHOW else {Role.SIGNAL}
            usual = {channel.name for channel in self._channels if channel.role in roles}
            now = set(self._ticked(column))
            unlisted = now - {channel.name for channel in self._channels}
            self._tick(column, unlisted if usual <= now else unlisted | usual)

    def _ticked(self, column: int) -> list[str]:
        return self._document.shown if column == SHOW else self._document.used

    def _tick(self, column: int, names: set[str]) -> None:
        document = self._document
        shown, used = (names, document.used) if column == SHOW else (document.shown, names)
        document.set_channels(shown, used)

    def _follow_left_out(self) -> None:
        if _left_out(self._document) != self.left_out:
            self._refresh()

    def _refresh(self) -> None:
        self.left_out = _left_out(self._document)
        if self._channels:
            self.dataChanged.emit(self.index(0, NAME), self.index(len(self._channels) - 1, USE))

    def _describe(self, channel: Channel) -> str:
        facts = [count_text(channel.size, "sample")]
        if self._document.recording.timed:
            facts.append(f"{value_text(channel.rate)} Hz" if channel.rate else "irregular times")
        title = f"{channel.name} ({channel.unit})" if channel.unit else channel.name
        return f"{title}\n{', '.join(facts)}\n{self._note(channel)}".strip()

    def _note(self, channel: Channel) -> str:
        if channel.bad:
            return "Marked as bad, so detection leaves it out by default."
        if channel.name in self.left_out:
            return "Detection leaves it out, as constant or of no use to the method."
        return _ROLE_NOTES[channel.role]


class ChannelTable(PlainTable):
    """The list of channels, worked by a click or by Space."""

    name_chosen = Signal(str)

    def __init__(self, model: ChannelModel) -> None:
        super().__init__("Channels", model, takes_keys=True)
        self._model = model
        self.setSelectionBehavior(PlainTable.SelectionBehavior.SelectItems)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(PlainTable.SelectionMode.NoSelection)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(1)  # Every row's tick box is as wide.
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        header.sectionClicked.connect(model.toggle_all)
        self.pressed.connect(self._press)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._model.toggle(self.currentIndex())
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._press(self.currentIndex().siblingAtColumn(NAME))
        else:
            super().keyPressEvent(event)

    def _press(self, index: QModelIndex) -> None:
        if index.column() == NAME:
            self.name_chosen.emit(index.data(ROLE.UserRole))
        else:
            self._model.toggle(index)


class ChannelPanel(Panel):
    """The list of channels, under the number of them that a detection searches."""

    def __init__(self, document: Document, edit: QAction) -> None:
        super().__init__()
        self._document = document
        self.count = label(role="muted")
        self.table = ChannelTable(model := ChannelModel(document))
        self.search = QLineEdit(placeholderText="Find channels", clearButtonEnabled=True)
        help_text = "Parts of names, or a unit. A click on Show or Use then ticks all of these."
        described(self.search, "Find channels", help_text).textChanged.connect(model.find)
        heading = label("Channels", "heading"), None, self.count, action_button(edit)
        self.add(row(*heading, margins=(10, 3, 6, 1)))
        if len(document.traces) > MOST_WITHOUT_SEARCH:
            self.column.addLayout(row(self.search, margins=(8, 0, 6, 2)))
        self.column.addWidget(self.table)
        self._model = model
        for signal in (document.channels_changed, document.run_changed, document.traces_changed):
            signal.connect(self._recount)
        self._recount()

    def _recount(self) -> None:
        document = self._document
        searched = len(document.used) - len(self._model.left_out)
        self.count.setText(f"{searched} of {len(document.traces)} used")
