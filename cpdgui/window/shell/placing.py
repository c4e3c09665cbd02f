"""Asks where a project's marks go in a recording that may not be the one they were made on."""

from collections.abc import Callable

from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from core.project.following import Placing, UncertainMatch
from cpdgui.window.widgets.basics import described, label, stack
from cpdgui.window.widgets.form_dialog import FormDialog

_CHOICES = {
    Placing.VALUES: (
        "Follow the &values that are the same",
        "Marks on values that have changed go with their neighbours, and are counted.",
    ),
    Placing.CLOCK: (
        "Keep their &clock times",
        "For the same machine or person, exported with other filters or corrections.",
    ),
    Placing.SAMPLE: (
        "Keep their &sample numbers",
        "For a file whose rows are still the same rows, from the first one on.",
    ),
    Placing.NONE: (
        "Start afresh: it is &another recording",
        "The annotations are kept in a project of their own, in the same folder.",
    ),
}


class PlacingDialog(FormDialog):
    """Asks where the marks go. No answer is preselected, so Enter cannot stand for a guess."""

    def __init__(
        self, parent: QWidget, doubt: UncertainMatch, then: Callable[[Placing], None]
    ) -> None:
        super().__init__(parent, "Where do the annotations go?", "Open")
        self._placings, self._then = doubt.placings, then
        self.choices = QButtonGroup(self)
        self.setMinimumWidth(520)
        column = stack(label(f"{doubt.cause} Where do the annotations go?", wrap=True), spacing=2)
        for number, placing in enumerate(doubt.placings):
            text, detail = _CHOICES[placing]
            button = described(QRadioButton(text), text.replace("&", ""), detail)
            self.choices.addButton(button, number)
            column.addSpacing(10)
            column.addWidget(button)
            column.addWidget(note := label(detail, "muted"))
            note.setIndent(24)
        self.set_content(column)
        self.ok_button.setEnabled(False)
        self.choices.idToggled.connect(lambda: self.ok_button.setEnabled(True))

    def apply(self) -> None:
        placing = self._placings[self.choices.checkedId()]
        self.accept()
        self._then(placing)
