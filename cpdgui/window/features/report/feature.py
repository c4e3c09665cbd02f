"""The PDF report in the window."""

from cpdgui.window.features.report.dialog import ReportDialog
from cpdgui.window.host.feature import Host, WindowFeature
from cpdgui.window.widgets.workers import Worker


class ReportFeature(WindowFeature):
    """Asks for a report, and writes it while the review goes on."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.writer = Worker(host.document)
        self.writer.busy_changed.connect(host.document.state_changed)
        host.jobs.append(self.writer)

    def ask(self) -> None:
        ReportDialog(self.document, self.writer, self.host.panels).open()
