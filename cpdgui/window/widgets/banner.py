"""The strip that tells of a problem or a warning."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from cpdgui.window.widgets.basics import described, label, row, set_style_property, tooltip

Remedy = tuple[str, Callable[[], Any]]


class Banner(QFrame):
    """One sentence about a problem or a warning, with up to two remedies. It blocks nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.remedy_buttons = (QPushButton(), QPushButton())
        self.dismiss_button = described(QPushButton("Dismiss"), "Dismiss", "Hide this message.")
        self._remedies: tuple[Remedy, ...] = ()
        buttons = (*self.remedy_buttons, self.dismiss_button)
        self.setLayout(row(self.text, *buttons, margins=(12, 5, 8, 5), grow=0))
        for button in buttons:
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(self._apply_remedy)
        self.hide()

    def say(self, text: str, *remedies: Remedy, problem: bool = True) -> None:
        self.text.setText(text)
        self._remedies = remedies
        for button, remedy in zip_longest(self.remedy_buttons, remedies):
            button.setVisible(remedy is not None)
            button.setText(remedy[0] if remedy else "")
            button.setToolTip(tooltip(button.text()))
        set_style_property(self, "problem", problem)
        self.show()

    def hideEvent(self, event: QHideEvent) -> None:
        """A remedy may hold a recording, which must not stay in memory once it is closed."""
        if self.isHidden():
            self._remedies = ()

    def _apply_remedy(self) -> None:
        pressed, remedies = self.sender(), self._remedies
        self.hide()
        for button, (_, remedy) in zip(self.remedy_buttons, remedies, strict=False):
            if button is pressed:
                remedy()
