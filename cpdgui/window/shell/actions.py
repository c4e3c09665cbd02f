"""The one table of what a person can do: each action's key, menu, help and effect."""

from collections.abc import Iterator

from cpdgui.window.shell.commands.base import Command, Entries, Submenu
from cpdgui.window.shell.commands.comparing import COMPARING, REPORTING
from cpdgui.window.shell.commands.detecting import DETECTING
from cpdgui.window.shell.commands.editing import EDITING, LABELLING, REVIEWING
from cpdgui.window.shell.commands.exchange import EXCHANGE
from cpdgui.window.shell.commands.files import OPENING, QUITTING
from cpdgui.window.shell.commands.helping import HELPING
from cpdgui.window.shell.commands.viewing import VIEWING

MENUS: dict[str, Entries] = {
    "&File": (*OPENING, None, *EXCHANGE, *REPORTING, None, *QUITTING),
    "&Edit": EDITING,
    "&Detect": DETECTING,
    "&Review": (*REVIEWING, None, *COMPARING),
    "&Labels": LABELLING,
    "&View": VIEWING,
    "&Help": HELPING,
}


def commands_in(entries: Entries) -> Iterator[Command]:
    for entry in entries:
        if isinstance(entry, Submenu):
            yield from commands_in(entry.entries)
        elif entry:
            yield entry


COMMANDS = {each.name: each for entries in MENUS.values() for each in commands_in(entries)}
