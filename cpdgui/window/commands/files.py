"""Commands that open and close recordings."""

from __future__ import annotations

from cpdgui.window.commands.base import ANY, Command, Entries

# fmt: off
OPENING: Entries = (
    Command("open", "Open…", ("Ctrl+O",), "Open one file, or several as one",
            lambda w: w.opener.choose(), ANY, "open"),
    Command("open_with", "Open with options…", ("Ctrl+Shift+O",), "Open with a preview",
            lambda w: w.opener.choose_with_options(), ANY),
    None,
    Command("import_options", "Import options…", ("Ctrl+I",), "Change how the file is read",
            lambda w: w.opener.change_options(w.document.recording)),
    Command("warnings", "What the reader skipped", (), "List what was skipped or repaired",
            lambda w: w.show_warnings()),
    Command("relink", "Relink…", (), "Carry the annotations over to another file",
            lambda w: w.relink()),
    Command("close", "Close recording", ("Ctrl+W",), "Go back to the start page",
            lambda w: w.close_recording()),
)

QUITTING: Entries = (
    Command("quit", "Quit", ("Ctrl+Q",), "Quit; every edit is already saved",
            lambda w: w.close(), ANY),
)
# fmt: on
