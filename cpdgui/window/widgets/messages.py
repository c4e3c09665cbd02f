"""Short messages and questions."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

PRESET_FILES = "Presets (*.json)"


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


def choose_files(
    parent: QWidget, title: str, start: Path, kinds: str, then: Callable[[list[Path]], object]
) -> None:
    chooser = _chooser(parent, title, start, kinds)
    chooser.setFileMode(QFileDialog.FileMode.ExistingFiles)
    chooser.filesSelected.connect(lambda names: then([Path(name) for name in names]))
    chooser.open()


def choose_file(
    parent: QWidget,
    title: str,
    start: Path,
    kinds: str,
    then: Callable[[Path], object],
    saving: bool = False,
) -> None:
    chooser = _chooser(parent, title, start, kinds)
    if saving:
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix(start.suffix)
    else:
        chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
    chooser.fileSelected.connect(lambda name: then(Path(name)))
    chooser.open()


def file_dialog(parent: QWidget, title: str, start: Path) -> QFileDialog:
    """A file chooser that deletes itself once it has closed."""
    chooser = QFileDialog(parent, title, str(start))
    chooser.finished.connect(lambda: _retire(chooser))
    if isinstance(owner := parent.window(), QDialog):  # Its job may end it at any time.
        owner.finished.connect(chooser.reject)
    return chooser


def _retire(chooser: QFileDialog) -> None:
    """Qt keeps the box for "Replace it?" on the stack, and deleting that with its parent aborts."""
    if box := chooser.findChild(QMessageBox):
        box.reject()
        chooser.setParent(None)
        QTimer.singleShot(50, lambda: _retire(chooser))
    else:
        chooser.deleteLater()


def _chooser(parent: QWidget, title: str, start: Path, kinds: str) -> QFileDialog:
    chooser = file_dialog(parent, title, start)
    chooser.setOption(QFileDialog.Option.HideNameFilterDetails)
    chooser.setNameFilters([kinds, "All files (*)"])
    return chooser
