"""The command that writes a report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpdgui.window.host.commands import Command, Menus

if TYPE_CHECKING:
    from cpdgui.window.features.report.feature import ReportFeature

# fmt: off
MENUS: Menus[ReportFeature] = {
    ("&File", 50): (
        Command("report", "PDF report…", ("Ctrl+P",), "Write a report with a picture of each event",
                lambda f: f.ask(), icon="report",
                enabled=lambda f: not f.writer.busy),
    ),
}
# fmt: on
