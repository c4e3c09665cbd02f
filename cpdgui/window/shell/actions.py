"""The one table of what a person can do: each action's key, menu, help and effect."""

from collections.abc import Iterator
from typing import Any

from cpdgui.window.host.commands import Command, Entries, Menus, Submenu
from cpdgui.window.shell import commands
from cpdgui.window.shell.registry import FEATURES, menus_of

_TITLES = ("&File", "&Edit", "&Detect", "&Review", "&Labels", "&View", "&Help")
_TABLES: dict[str, Menus[Any]] = {"shell": commands.MENUS}
_TABLES |= {folder: menus_of(folder) for folder in ("study", *FEATURES)}


def _merged() -> dict[str, Entries[Any]]:
    menus: dict[str, Entries[Any]] = dict.fromkeys(_TITLES, ())
    sections = (section for table in _TABLES.values() for section in table.items())
    for (title, _), entries in sorted(sections, key=lambda section: section[0]):
        menus[title] += entries
    return menus


def commands_in(entries: Entries[Any]) -> Iterator[Command[Any]]:
    for entry in entries:
        if isinstance(entry, Submenu):
            yield from commands_in(entry.entries)
        elif entry:
            yield entry


MENUS = _merged()
COMMANDS = {each.name: each for entries in MENUS.values() for each in commands_in(entries)}
OWNERS = {
    each.name: owner
    for owner, table in _TABLES.items()
    for entries in table.values()
    for each in commands_in(entries)
}
"""By a command's name: the folder of its feature, or "shell"."""
