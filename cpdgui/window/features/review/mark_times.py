"""Takes a mark's times from the keyboard, with its label and channels."""

from typing import Any

from PySide6.QtWidgets import QComboBox, QWidget

from core.annotations.model import Annotation, Status, storable
from core.display.typed_time import examples, typed_time
from core.errors import CpdError
from cpdgui.window.document.document import Document
from cpdgui.window.features.review.channel_picker import ChannelPicker
from cpdgui.window.widgets.basics import ElidedLabel, described
from cpdgui.window.widgets.fields import line_edit
from cpdgui.window.widgets.form_dialog import FormDialog, form
from cpdgui.window.widgets.icons import swatch


class MarkTimesDialog(FormDialog):
    """The form of one mark's start, end, label and channels."""

    def __init__(
        self, document: Document, mark: Annotation | None, time: float, parent: QWidget
    ) -> None:
        """Without `mark`, it adds one, and offers `time` as its start."""
        title, verb = ("Times of this mark", "OK") if mark else ("New interval", "Add")
        super().__init__(parent, title, verb)
        self._document, self._mark, text = document, mark, document.time_text
        self._time = mark.time if mark else document.on_sample(time)
        self.start = line_edit("Start", f"Such as {examples(text)}.", text.brief(self._time))
        end = text.brief(mark.end) if mark and mark.duration else ""
        self.end = line_edit("End", "A time, or + and a length. Leave it empty for a point.", end)
        self.end.setPlaceholderText("a time, or " + ("+30 s" if text.recording.timed else "+100"))
        self._as_offered = self.start.text(), self.end.text()
        self.reading = ElidedLabel(role="muted")
        self.label_box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        described(self.label_box, "Label", "Choose one or type your own.")
        for each in document.scheme.labels:
            self.label_box.addItem(swatch(each.colour, each.key), each.name)
        self.label_box.setCurrentIndex(self.label_box.findText(mark.label) if mark else -1)
        self.label_box.setEditText(mark.label if mark else "")
        self.picker = ChannelPicker(list(document.traces), mark.channels if mark else ())
        times = ("&Start", self.start), ("&End", self.end), ("", self.reading)
        self.set_content(form(*times, ("&Label", self.label_box), ("&Channels", self.picker)))
        self.setMinimumWidth(52 * self.fontMetrics().horizontalAdvance("0"))
        for line in (self.start, self.end):
            line.textChanged.connect(self._read_back)
        self._read_back()
        self.start.selectAll()

    def apply(self) -> None:
        document, review, (time, duration) = self._document, self._document.review, self._times()
        typed = storable(self.label_box.currentText().strip())
        values: dict[str, Any] = {"label": document.scheme.spelling(typed)}
        if self.picker.edited:
            chosen = self.picker.chosen()
            values |= {"channels": tuple(chosen), "limited": bool(chosen)}
        if self._mark:
            mark = review.get(self._mark.id) or self._mark
            values |= {"time": time, "duration": duration, "status": Status.ACCEPTED}
            review.change("set times", mark, **values)
        else:
            mark = review.add(time, duration, **values)
        document.select(review.get(mark.id), reveal=True)
        self.accept()

    def _times(self) -> tuple[float, float]:
        """A field that was left alone keeps its exact time, of which it shows only some digits."""
        text, mark = self._document.time_text, self._mark
        same_start = self.start.text() == self._as_offered[0]
        same_end = self.end.text() == self._as_offered[1]
        start = self._time if same_start else typed_time(self.start.text(), text, self._time)
        if not self.end.text().strip():
            return start, 0.0
        if mark and same_start and same_end:
            return start, mark.duration
        end = mark.end if mark and same_end else typed_time(self.end.text(), text, start)
        if end < start:
            raise CpdError(f"The end is before the start; type a time after {text.brief(start)}.")
        return start, end - start

    def _read_back(self) -> None:
        text = self._document.time_text
        self.problem.hide()
        try:
            start, duration = self._times()
        except CpdError:
            self.reading.setText("")
            return
        span = f"{text.brief(start)} to {text.brief(start + duration)}, {text.length(duration)}"
        self.reading.setText(span if duration else f"A point at {text.brief(start)}")
