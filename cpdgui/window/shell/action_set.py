"""Turns the table of commands into Qt actions, and keeps their state up to date."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QMenu,
    QWidget,
)

from cpdgui.window.host.commands import Command, Entries, Needs, Submenu
from cpdgui.window.shell.actions import COMMANDS, MENUS, OWNERS
from cpdgui.window.shell.frame import WindowFrame
from cpdgui.window.shell.keyboard.keymap import Keymap
from cpdgui.window.widgets.basics import menu_text, tooltip
from cpdgui.window.widgets.icons import icon, swatch
from cpdgui.window.widgets.theme import colours

if TYPE_CHECKING:
    from cpdgui.window.document.document import Document

_EEG_ONLY = frozenset(name for name, command in COMMANDS.items() if command.eeg_only)
_CONDITIONAL = {name: each for name, each in COMMANDS.items() if each.enabled or each.checked}
"""The commands whose state can change while their needs are met."""
_CONTROL_KEYS = {Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Right}
_LIST_KEYS = {Qt.Key.Key_Up, Qt.Key.Key_Down}


class ActionSet(QObject):
    """The actions of every command. `owner` finds the object for a name in `OWNERS`."""

    def __init__(
        self, window: WindowFrame, owner: Callable[[str], object], run: Callable[[str], None]
    ) -> None:
        super().__init__(window)
        self._window, self._owner, self._run = window, owner, run
        self._enabled: dict[str, bool] = {}
        self._met: object = None
        self.named = window.actions_by_name
        self.keymap = Keymap(window.preferences.keys)
        self._labelled: Document | None = None
        self._helps: dict[str, str] = {}
        self.hidden: frozenset[str] = frozenset()
        """The commands of another domain."""
        self._submenus: list[QMenu] = []
        for title, entries in MENUS.items():
            self._fill(window.menuBar().addMenu(title), entries)
        self._show_keys()
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._watch)

    def use_keys(self, keymap: Keymap) -> None:
        self.keymap, self._window.preferences.keys = keymap, keymap.changes
        self._show_keys()
        self.show_labels(self._labelled)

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
        self._show_eeg_commands(document is not None and document.domain == "eeg")
        before, self._met = self._met, (met, self.hidden)
        for name, command in (_CONDITIONAL if before == self._met else COMMANDS).items():
            there = met[command.needs] and name not in self.hidden
            owner = self._owner(OWNERS[name]) if there else None
            enabled = owner is not None and (not command.enabled or command.enabled(owner))
            if self._enabled.get(name) != bool(enabled):  # Telling Qt of all takes a millisecond.
                self._enabled[name] = bool(enabled)
                self.named[name].setEnabled(bool(enabled))
            if command.checked:
                self.named[name].setChecked(bool(enabled and command.checked(owner)))
        for name in ("undo", "redo"):
            edit = review and (review.next_undo if name == "undo" else review.next_redo)
            self.named[name].setText(COMMANDS[name].text + (f" {edit.description}" if edit else ""))

    def show_labels(self, document: Document | None) -> None:
        self._labelled = document
        for key in range(1, 10):
            action = self.named[f"label_{key}"]
            label = document.scheme.on_key(str(key)) if document else None
            action.setVisible(label is not None)
            if label:
                shown = self.keymap.text(f"label_{key}")
                action.setText(menu_text(label.name))
                action.setIconText(label.name)
                action.setIcon(swatch(label.colour, shown if len(shown) == 1 else ""))
                self._describe(f"label_{key}", f"Label as {label.name}, accept and go on")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        asks = event.type() == QEvent.Type.ShortcutOverride
        if asks and isinstance(event, QKeyEvent) and event.key() in _kept_keys(watched):
            event.accept()
            return True
        return False

    def _show_eeg_commands(self, shown: bool) -> None:
        if (hidden := frozenset() if shown else _EEG_ONLY) != self.hidden:
            self.hidden = hidden
            for name in _EEG_ONLY:
                self.named[name].setVisible(shown)
                self._enabled.pop(name, None)
            for menu in self._submenus:
                entries = [each for each in menu.actions() if not each.isSeparator()]
                menu.menuAction().setVisible(any(each.isVisible() for each in entries))

    def _fill(self, menu: QMenu, entries: Entries[Any]) -> None:
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Submenu):
                self._fill(submenu := menu.addMenu(entry.title), entry.entries)
                self._submenus.append(submenu)
            else:
                menu.addAction(self._action(entry))

    def _action(self, command: Command[Any]) -> QAction:
        action = self.named[command.name] = QAction(command.text, self._window)
        action.setCheckable(command.checkable or command.checked is not None)
        action.setAutoRepeat(command.repeats)
        action.setIconText(command.text.removesuffix("…"))
        action.setIconVisibleInMenu(not action.isCheckable())
        action.triggered.connect(partial(lambda each, *_: self._run(each), command.name))
        return action

    def _show_keys(self) -> None:
        for name, action in self.named.items():
            action.setShortcuts([QKeySequence(key) for key in self.keymap[name]])
            self._describe(name, self._helps.get(name, COMMANDS[name].help))

    def _describe(self, name: str, help_text: str) -> None:
        self._helps[name], key = help_text, self.keymap.text(name)
        self.named[name].setToolTip(tooltip(f"{help_text} ({key})" if key else help_text))

    def _watch(self, left: QWidget | None, entered: QWidget | None) -> None:
        if entered and _kept_keys(entered):
            entered.installEventFilter(self)


def _kept_keys(control: QObject) -> set[Qt.Key]:
    """A control that has the focus keeps the keys that work it."""
    plain_box = isinstance(control, QComboBox) and not control.isEditable()
    if plain_box or isinstance(control, QAbstractButton) or control.property("takes_keys"):
        return _CONTROL_KEYS | _LIST_KEYS
    stepping = (QAbstractScrollArea, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit)
    steps = isinstance(control, stepping) and not isinstance(control, QGraphicsView)
    return _LIST_KEYS if steps else set()
