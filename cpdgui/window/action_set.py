"""Turns the table of commands into Qt actions, and keeps their state up to date."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QMenu, QWidget

from cpdgui.window.actions import COMMANDS, MENUS
from cpdgui.window.commands.base import Command, Entries, Needs, Submenu
from cpdgui.window.look.icons import icon, swatch
from cpdgui.window.look.theme import colours
from cpdgui.window.look.widgets import menu_text, tooltip

if TYPE_CHECKING:
    from cpdgui.window.document import Document
    from cpdgui.window.main_window import MainWindow

_CONTROL_KEYS = {Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Right}


def key_text(command: Command) -> str:
    if not command.keys:
        return ""
    return QKeySequence(command.keys[0]).toString(QKeySequence.SequenceFormat.NativeText)


class ActionSet(QObject):
    def __init__(self, window: MainWindow, run: Callable[[Command], None]) -> None:
        super().__init__(window)
        self._window, self._run = window, run
        self.named: dict[str, QAction] = {}
        for title, entries in MENUS.items():
            self._fill(window.menuBar().addMenu(title), entries)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._watch)

    def show_icons(self) -> None:
        for name, command in COMMANDS.items():
            if command.icon:
                ink = colours().on_accent if name == "detect" else None
                self.named[name].setIcon(icon(command.icon, ink))
        self.named["detect"].setIconVisibleInMenu(False)

    def check_one(self, prefix: str, chosen: str) -> None:
        for name, action in self.named.items():
            if name.startswith(prefix):
                action.setChecked(name == prefix + chosen)

    def follow(self, document: Document | None) -> None:
        review = document.review if document else None
        met = {
            Needs.NOTHING: True,
            Needs.RECORDING: document is not None,
            Needs.RUN: bool(review and review.run),
            Needs.SELECTION: bool(document and document.selected),
        }
        for name, command in COMMANDS.items():
            enabled = met[command.needs] and (not command.enabled or command.enabled(self._window))
            self.named[name].setEnabled(bool(enabled))
            if command.checked:
                self.named[name].setChecked(bool(enabled and command.checked(self._window)))
        for name in ("undo", "redo"):
            edit = review and (review.next_undo if name == "undo" else review.next_redo)
            self.named[name].setText(COMMANDS[name].text + (f" {edit.description}" if edit else ""))

    def show_labels(self, document: Document | None) -> None:
        for key in range(1, 10):
            action = self.named[f"label_{key}"]
            label = document.scheme.on_key(str(key)) if document else None
            action.setVisible(label is not None)
            if label:
                action.setText(menu_text(label.name))
                action.setIconText(label.name)
                action.setIcon(swatch(label.colour, str(key)))
                action.setToolTip(tooltip(f"Label as {label.name}, accept and go on ({key})"))
        self.check_one("scheme_", document.scheme.name.lower() if document else "")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        asks = event.type() == QEvent.Type.ShortcutOverride
        if asks and isinstance(event, QKeyEvent) and event.key() in _CONTROL_KEYS:
            event.accept()
            return True
        return False

    def _fill(self, menu: QMenu, entries: Entries) -> None:
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Submenu):
                self._fill(menu.addMenu(entry.title), entry.entries)
            else:
                menu.addAction(self._action(entry))

    def _action(self, command: Command) -> QAction:
        action = self.named[command.name] = QAction(command.text, self._window)
        action.setShortcuts([QKeySequence(key) for key in command.keys])
        action.setCheckable(command.checkable)
        action.setAutoRepeat(command.repeats)
        action.setIconText(command.text.removesuffix("…"))
        action.setIconVisibleInMenu(not command.checkable)
        keys = f" ({key_text(command)})" if command.keys else ""
        action.setToolTip(tooltip(command.help + keys))
        action.triggered.connect(partial(lambda each, *_: self._run(each), command))
        return action

    def _watch(self, left: QWidget | None, entered: QWidget | None) -> None:
        """A control that was reached with Tab keeps Space and the arrows for itself."""
        plain_box = isinstance(entered, QComboBox) and not entered.isEditable()
        if entered and (
            plain_box or isinstance(entered, QAbstractButton) or entered.property("takes_keys")
        ):
            entered.installEventFilter(self)
