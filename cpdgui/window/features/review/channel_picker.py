"""Chooses channels by ticking them or by typing their names."""

import re
from collections.abc import Collection, Sequence

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from core.errors import CpdError
from cpdgui.window.widgets.basics import boxed, row, stack
from cpdgui.window.widgets.fields import line_edit
from cpdgui.window.widgets.tables import ticked


def channels_meant(typed: str, names: Sequence[str]) -> list[str]:
    """The channel of that name; or else those with it as a word, so F1 is not F10; or as a part."""
    word = re.escape(typed)
    whole_word = rf"(?i)(?<![^\W_]){word}(?![^\W_])"
    for pattern in (rf"^{word}$", rf"(?i)^{word}$", whole_word, f"(?i){word}"):
        if found := [name for name in names if re.search(pattern, name)]:
            return found
    return []


class ChannelPicker(QWidget):
    """A line of channel names over a list of ticks, which follow each other."""

    def __init__(self, names: Sequence[str], chosen: Collection[str]) -> None:
        super().__init__()
        self.edited = False
        self._names, self._unknown = list(dict.fromkeys([*names, *chosen])), ""
        help_text = "Type names or parts of them, with commas between. Down goes to the list."
        self.line = line_edit("Channel names", help_text, placeholder="All channels")
        self.list = boxed(QListWidget(), "Channels", "Space ticks a channel.")
        self._items = [QListWidgetItem(name, self.list) for name in self._names]
        self._tick(chosen)
        self._write_names()
        length = len(self.line.text())
        self.line.setSelection(length, -length)  # From the end, so that the first names show.
        self.setLayout(row(stack(self.line, self.list, spacing=6)))
        self.setFocusProxy(self.line)
        self.list.ensurePolished()  # Choosing a row lays the rows out, which needs their padding.
        self.list.setCurrentRow(0)
        for each in (self.line, self.list):
            each.installEventFilter(self)
        self.line.textEdited.connect(self._read_names)
        self.list.itemChanged.connect(self._ticked_by_hand)

    def chosen(self) -> list[str]:
        if self._unknown:
            raise CpdError(f"No channel is called “{self._unknown}”; correct it, or tick the list.")
        return [each.text() for each in self._items if each.checkState() == ticked(True)]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Down leads from the names to the list, and typing leads back."""
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if watched is self.line and event.key() == Qt.Key.Key_Down:
            self.list.setFocus()
            return True
        if watched is self.list and event.text().isalnum():
            self.line.setFocus()
            self.line.selectAll()
            self.line.insert(event.text())
            return True
        return False

    def _tick(self, names: Collection[str]) -> None:
        with QSignalBlocker(self.list):
            for item in self._items:
                item.setCheckState(ticked(item.text() in names))

    def _write_names(self) -> None:
        self._unknown = ""
        self.line.setText(", ".join(self.chosen()))
        self.line.setCursorPosition(0)

    def _ticked_by_hand(self) -> None:
        self.edited = True
        self._write_names()

    def _read_names(self, text: str) -> None:
        whole = [name for name in self._names if re.search("[,;]", name) and name in text]
        for name in whole:
            text = text.replace(name, "")
        words = filter(None, (part.strip() for part in re.split("[,;]", text)))
        meant = {word: channels_meant(word, self._names) for word in words}
        self.edited, self._unknown = True, next((word for word in meant if not meant[word]), "")
        found = [*whole, *(name for names in meant.values() for name in names)]
        self._tick(found)
        for name in reversed([found, *meant.values()][-1]):
            self.list.scrollToItem(self._items[self._names.index(name)])
