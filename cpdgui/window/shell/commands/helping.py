"""The Help menu."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpdgui.window.shell.commands.base import ANY, Command, Entries

if TYPE_CHECKING:
    from cpdgui.window.shell.main_window import MainWindow


def _manual(w: MainWindow) -> None:
    from cpdgui.window.shell.manual.dialog import show_manual

    show_manual(w)


def _about(w: MainWindow) -> None:
    from cpdgui.window.shell.about import AboutDialog

    AboutDialog(w).open()


# fmt: off
HELPING: Entries = (
    Command("manual", "Manual", ("F1",), "Open the manual",
            _manual, ANY),
    Command("help", "Keys and mouse", ("?",), "Show the keys",
            lambda w: w.show_help(), ANY, "help"),
    Command("about", "About cpdgui", (), "Show the versions, the licences and the log folder",
            _about, ANY),
)
# fmt: on
