"""Commands that bring annotations in and out."""

from __future__ import annotations

from cpdgui.window.commands.base import Command, Entries

# fmt: off
EXCHANGE: Entries = (
    Command("export", "Export…", ("Ctrl+E",), "Write the annotations to a file",
            lambda w: w.space.exchange.export(), icon="export"),
)
# fmt: on
