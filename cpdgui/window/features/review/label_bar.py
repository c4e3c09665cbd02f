"""The row of label buttons under the tracks."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction, QActionEvent, QResizeEvent
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton

from core.annotations.schemes import KEYS, Label
from cpdgui.window.widgets.basics import described, menu_text, smaller
from cpdgui.window.widgets.icons import icon, swatch

LABEL_ACTIONS = tuple(f"label_{key}" for key in KEYS)
_NARROWEST = 78
"""Less would not show a word of seven letters; the last labels go into a menu instead."""


class LabelBar(QToolBar):
    """A button for each label that has a key."""

    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__("Labels", iconSize=QSize(16, 16))
        self._looks: dict[QAction, tuple[bool, str]] = {}
        self.setObjectName("labels")
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name in LABEL_ACTIONS:
            self.addAction(actions[name])
            self.widgetForAction(actions[name]).setFont(smaller(self.font()))
        self.addAction(actions["edit_labels"])
        if isinstance(button := self.widgetForAction(actions["edit_labels"]), QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
            button.setAccessibleName("Edit labels")
        if overflow := self.findChild(QToolButton, "qt_toolbar_ext_button"):
            overflow.setIcon(icon("combo-arrow"))
            described(overflow, "More labels", "Show the other labels.")
        for each in self.findChildren(QToolButton):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_room()

    def actionEvent(self, event: QActionEvent) -> None:
        super().actionEvent(event)
        if event.type() == QEvent.Type.ActionChanged:
            action = event.action()
            look = action.isVisible(), action.iconText()
            if self._looks.get(action) != look:
                self._looks[action] = look
                self._share_room()

    def _share_room(self) -> None:
        """The longest names are shortened, so that every key stays in sight."""
        buttons = [self.widgetForAction(each) for each in self.actions() if each.isVisible()]
        buttons.sort(key=lambda each: each.sizeHint().width())
        taken = sum(min(each.sizeHint().width(), each.maximumWidth()) for each in buttons)
        margins = self.sizeHint().width() - taken
        room = self.width() - margins
        for number, button in enumerate(buttons):
            share = max(room // (len(buttons) - number), _NARROWEST)
            button.setMaximumWidth(share)
            room -= min(button.sizeHint().width(), share)


def fill_with_labels(menu: QMenu, labels: Iterable[Label], give: Callable[[str], None]) -> None:
    for label in labels:
        action = menu.addAction(swatch(label.colour), menu_text(label.name))
        action.triggered.connect(partial(lambda name, *_: give(name), label.name))
