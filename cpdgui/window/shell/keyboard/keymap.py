"""Which keys run which command: the table's, with a person's changes on top."""

from collections.abc import Mapping, Sequence

from PySide6.QtGui import QKeySequence

from cpdgui.window.shell.actions import COMMANDS

Keys = tuple[str, ...]
RESERVED = ("Tab", "Shift+Tab", "Backtab", "Shift+Backtab", "Return", "Enter")
"""Forms and dialogs cannot be worked without these."""


def spelled(key: str) -> str:
    """In Qt's one spelling, so that equal keys compare equal; empty if it is no key."""
    return QKeySequence(key).toString()


def key_text(key: str) -> str:
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


def default_keys(name: str) -> Keys:
    return tuple(map(spelled, COMMANDS[name].keys))


class Keymap:
    """Each command's keys. A chosen key is taken from the command that has it by default."""

    def __init__(self, changes: Mapping[str, Sequence[str]] | None = None) -> None:
        self._keys = {name: default_keys(name) for name in COMMANDS}
        for name, keys in (changes or {}).items():
            if name in COMMANDS:
                self.assign(name, keys)

    def __getitem__(self, name: str) -> Keys:
        return self._keys[name]

    @property
    def changes(self) -> dict[str, Keys]:
        return {name: keys for name, keys in self._keys.items() if keys != default_keys(name)}

    def text(self, name: str) -> str:
        """A command's first key as the system writes it."""
        return key_text(self._keys[name][0]) if self._keys[name] else ""

    def owner(self, key: str) -> str | None:
        return next((name for name, keys in self._keys.items() if spelled(key) in keys), None)

    def assign(self, name: str, keys: Sequence[str]) -> None:
        own = tuple(key for key in dict.fromkeys(map(spelled, keys)) if key and key not in RESERVED)
        for other, theirs in self._keys.items():
            self._keys[other] = tuple(key for key in theirs if key not in own)
        self._keys[name] = own
