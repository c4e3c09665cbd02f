"""The keys, from the table of commands, and the mouse's gestures."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QVBoxLayout, QWidget

from cpdgui.window.action_set import key_text
from cpdgui.window.actions import MENUS, commands_in
from cpdgui.window.look.widgets import label, smaller

_MOUSE = [
    ("Scroll, pinch", "Zoom; sideways to pan"),
    ("Shift+scroll", "Scroll the channels"),
    ("Drag", "Pan, or move a mark"),
    ("Double-click", "Add a mark"),
    ("Right-click", "Show a mark's menu"),
]
_COLUMNS = (("Review", "Detect", "File"), ("Edit", "Mouse"), ("View",))


def key_sections() -> dict[str, list[tuple[str, str]]]:
    sections = {
        title.lstrip("&"): [
            (key_text(each), each.help) for each in commands_in(commands) if each.keys
        ]
        for title, commands in MENUS.items()
    }
    sections["Review"].insert(4, ("1 to 9", sections.pop("Labels")[0][1]))
    return {**sections, "Mouse": _MOUSE}


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Keys and mouse")
        grid, sections, small = QGridLayout(), key_sections(), smaller(self.font())
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(4)
        for number, titles in enumerate(_COLUMNS):
            line = 0
            for title in titles:
                grid.addWidget(label(title, "heading"), line, 2 * number)
                for line, texts in enumerate(sections[title], line + 1):  # noqa: B020
                    for column, cell in enumerate((label(texts[0], "key"), label(texts[1]))):
                        cell.setFont(small)
                        cell.setContentsMargins(0, 0, 14 * column, 0)
                        grid.addWidget(cell, line, 2 * number + column)
                line += 2
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 16, 16, 14)
        layout.addLayout(grid)
        layout.addWidget(buttons)
