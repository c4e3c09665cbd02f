"""The row of label buttons under the tracks."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton

from cpdgui.window.look.icons import icon
from cpdgui.window.look.widgets import described, smaller

LABEL_ACTIONS = tuple(f"label_{key}" for key in range(1, 10))


class LabelBar(QToolBar):
    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__("Labels", iconSize=QSize(16, 16))
        self.setObjectName("labels")
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name in LABEL_ACTIONS:
            self.addAction(actions[name])
            self.widgetForAction(actions[name]).setFont(smaller(self.font()))
        if overflow := self.findChild(QToolButton, "qt_toolbar_ext_button"):
            overflow.setIcon(icon("combo-arrow"))
            described(overflow, "More labels", "Show the other labels.")
