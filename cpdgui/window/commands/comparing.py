"""Commands that compare two sets of annotations, and the report."""

from __future__ import annotations

from cpdgui.window.commands.base import Entries

# fmt: off
COMPARING: Entries = (
)

REPORTING: Entries = (
)
# fmt: on
