"""The Help menu."""

from __future__ import annotations

from cpdgui.window.commands.base import ANY, Command, Entries
from cpdgui.window.dialogs.about import AboutDialog
from cpdgui.window.manual.dialog import show_manual

# fmt: off
HELPING: Entries = (
    Command("manual", "Manual", ("F1",), "Open the manual",
            show_manual, ANY),
    Command("help", "Keys and mouse", ("?",), "Show the keys",
            lambda w: w.show_help(), ANY, "help"),
    Command("about", "About cpdgui", (), "Show the versions, the licences and the log folder",
            lambda w: AboutDialog(w).open(), ANY),
)
# fmt: on
