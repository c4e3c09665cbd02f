"""Short messages and questions."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMessageBox,
    QVBoxLayout,
    QWidget,
)

from core.parameters import Choice
from cpdgui.window.look.widgets import described, label
from cpdgui.window.panels.fields import ComboBox


def message(
    parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.NoIcon
) -> QMessageBox:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setIcon(icon)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def confirm(parent: QWidget, title: str, text: str, verb: str, then: Callable[[], object]) -> None:
    """Ask before something that cannot be undone. Enter and Escape both decline."""
    box = message(parent, title, text, QMessageBox.Icon.Warning)
    box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole).clicked.connect(then)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.open()


def choose_file(
    parent: QWidget,
    title: str,
    start: Path,
    kinds: str,
    then: Callable[[Path], object],
    saving: bool = False,
) -> QFileDialog:
    chooser = QFileDialog(parent, title, str(start))
    chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    chooser.setOption(QFileDialog.Option.HideNameFilterDetails)
    chooser.setNameFilters([kinds, "All files (*)"])
    if saving:
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix(start.suffix)
    else:
        chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
    chooser.fileSelected.connect(lambda name: then(Path(name)))
    chooser.open()
    return chooser


class Question(QDialog):
    """Asks what the file itself cannot settle, such as whether the day or the month comes first."""

    def __init__(self, parent: QWidget, text: str, choices: Sequence[Choice]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("How should this file be read?")
        self.setMinimumWidth(460)
        self.answer = described(ComboBox(), "Answer")
        for choice in choices:
            self.answer.add_choice(choice.label, choice.name, choice.help)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Open | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setSpacing(12)
        for widget in (label(text, wrap=True), self.answer, buttons):
            column.addWidget(widget)
