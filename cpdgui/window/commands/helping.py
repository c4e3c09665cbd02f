"""The Help menu."""

from __future__ import annotations

from cpdgui.window.commands.base import ANY, Command, Entries

# fmt: off
HELPING: Entries = (
    Command("help", "Keys and mouse", ("?", "F1"), "Show the keys",
            lambda w: w.show_help(), ANY, "help"),
    Command("about", "About cpdgui", (), "Show the version",
            lambda w: w.show_about(), ANY),
)
# fmt: on
