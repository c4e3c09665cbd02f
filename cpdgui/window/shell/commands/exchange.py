"""Commands that bring annotations in and out."""

from __future__ import annotations

from cpdgui.window.shell.commands.base import Command, Entries

# fmt: off
EXCHANGE: Entries = (
    Command("import_annotations", "Import annotations…", ("Ctrl+Shift+I",),
            "Add annotations from an export, a log or any table of times",
            lambda w: w.space.exchange.import_file()),
    Command("import_own", "Import the recording's own labels…", (),
            "Add the annotations or the label column that the recording itself holds",
            lambda w: w.space.exchange.import_own(), enabled=lambda w: w.space.exchange.has_own),
    Command("export", "Export…", ("Ctrl+E",), "Write the annotations to a file",
            lambda w: w.space.exchange.export(), icon="export"),
    Command("pack", "Pack for a colleague…", (),
            "Put the recording and its whole project in one ZIP file",
            lambda w: w.space.exchange.pack()),
)
# fmt: on
