"""A few sentences in a box of fixed height, so that its dialog does not jump as they change."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPlainTextEdit

from cpdgui.window.widgets.basics import boxed


class Remarks(QPlainTextEdit):
    """A read-only list of sentences."""

    def __init__(self, name: str, lines: int) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        boxed(self, name, f"{name}.")
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 18)

    def say(self, sentences: Sequence[str], otherwise: str = "") -> None:
        self.setPlaceholderText(otherwise)
        self.setPlainText("\n".join(f"•  {' '.join(each.split())}" for each in sentences))
