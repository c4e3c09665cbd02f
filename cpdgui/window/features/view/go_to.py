"""Goes to a typed time."""

from PySide6.QtWidgets import QLineEdit, QWidget

from core.display.text import TimeText
from core.display.typed_time import examples, typed_length, typed_time
from core.errors import CpdError
from cpdgui.window.tracks.area import TrackArea
from cpdgui.window.widgets.basics import ElidedLabel, described, label
from cpdgui.window.widgets.form_dialog import FormDialog, form

_CLOSER = 20
"""With the whole recording in view there is nowhere to go without zooming in."""


class GoToDialog(FormDialog):
    """The form of a time to go to, and how much to show there."""

    def __init__(self, tracks: TrackArea, parent: QWidget) -> None:
        super().__init__(parent, "Go to time", "Go")
        self._tracks, self._document = tracks, tracks.canvas.document
        text, view = self._document.time_text, self._document.view
        self._near = view.middle
        self._span = view.span if view.span < view.duration else view.span / _CLOSER
        self.time = QLineEdit(text.brief(self._near))
        described(self.time, "Time", "Elapsed or clock time. With + or − it counts from mid-view.")
        self.length = QLineEdit(placeholderText=text.length(self._span))
        described(self.length, "Show", "How much to show around it, such as 10 s.")
        self.meaning = ElidedLabel()
        remark = label(f"For example {examples(text)}", "muted")
        self.set_content(form(self.time, ("", self.meaning), self.length, remark))
        self.time.textChanged.connect(self._explain)
        self.time.selectAll()
        self._explain()
        # Room for the longest way of writing a time, which is that of the end.
        longest = self._both_ways(self._document.recording.time.last)
        self.meaning.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"{longest}00"))

    def apply(self) -> None:
        text, time = self._document.time_text, self._time()
        span = typed_length(self.length.text(), text) if self.length.text().strip() else self._span
        view = self._document.view
        view.show(time - span / 2, time + span / 2)
        view.pan(time - view.middle)
        self._tracks.crosshair.pin(time)
        self.accept()

    def _time(self) -> float:
        return typed_time(self.time.text(), self._document.time_text, self._near)

    def _explain(self) -> None:
        self.problem.hide()
        try:
            time = self._time()
        except CpdError:
            self.meaning.setText("")
        else:
            self.meaning.setText(self._both_ways(time))

    def _both_ways(self, time: float) -> str:
        """So that a misreading shows before anything moves."""
        recording = self._document.recording
        clock, elapsed = (TimeText(recording, on).moment(time) for on in (True, False))
        return elapsed if clock == elapsed else f"{clock}, {elapsed} from the start"
