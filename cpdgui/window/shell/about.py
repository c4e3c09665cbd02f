"""The versions, the way to the log, and the licences of what a bundle includes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QFontDatabase
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QFormLayout, QPlainTextEdit, QWidget

from core.progress import Progress
from core.storage.folders import log_folder
from core.storage.resources import resource_path
from cpdgui.versions import NOTICES, is_bundle, versions
from cpdgui.window.widgets.basics import boxed, label, resize_within_screen, row, stack
from cpdgui.window.widgets.form_dialog import InfoDialog
from cpdgui.window.widgets.icons import icon
from cpdgui.window.widgets.workers import Worker

_PURPOSE = (
    "Finds, reviews and labels change-points. It never writes to a recording, and uses no network "
    "unless you send a batch to a cluster. It is a research aid, not a medical device."
)
_QT = "It uses Qt and PySide6 under the GNU Lesser General Public License, version 3."


class AboutDialog(InfoDialog):
    """What the app is, and the versions of its parts."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About cpdgui")
        self._facts: dict[str, str] = {}
        self._notices = ""
        picture = label()
        picture.setPixmap(icon("app").pixmap(48))
        heading = row(picture, label("cpdgui", "title"), None, spacing=12)
        self._form = QFormLayout(horizontalSpacing=18, verticalSpacing=3)
        self.remark = label(role="muted", wrap=True)
        add = self.add_button
        help_text = "Show the log of unexpected errors."
        self.log_button = add("Open the log folder", help_text, self._open_log)
        self.copy_button = add("Copy", "Copy the versions, for a report of a fault.", self._copy)
        help_text = "Show the licences of the included software."
        self.licences_button = add("Licences…", help_text, self._show_licences)
        self.licences_button.hide()
        self.buttons.button(QDialogButtonBox.StandardButton.Close).setFocus()
        purpose = label(f"{_PURPOSE} {_QT}", wrap=True)
        self.set_content(stack(heading, purpose, self._form, self.remark, spacing=12, grow=2))
        self.setMinimumWidth(78 * self.fontMetrics().horizontalAdvance("0"))

        Worker(self).start(_gather, self._show)

    def _show(self, found: tuple[dict[str, str], str]) -> None:
        self._facts, self._notices = found
        for name, text in self._facts.items():
            value = label(text, wrap=True)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self._form.addRow(label(name, "muted"), value)
            value.show()
        self.licences_button.setVisible(bool(self._notices))
        self.resize(self.width(), self.heightForWidth(self.width()))

    def _copy(self) -> None:
        QApplication.clipboard().setText("".join(f"{k}: {v}\n" for k, v in self._facts.items()))
        self.remark.setText("Copied.")

    def _show_licences(self) -> None:
        LicencesDialog(self, self._notices).open()

    def _open_log(self) -> None:
        if not open_folder(log_folder()):
            self.remark.setText("No file manager answers; open the log folder above yourself.")


class LicencesDialog(InfoDialog):
    """The text of the licences."""

    def __init__(self, parent: QWidget, notices: str) -> None:
        super().__init__(parent, "Licences")
        self.text = QPlainTextEdit(notices, readOnly=True, tabChangesFocus=True)
        boxed(self.text, "Licences", "The licences of the included software.")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.set_content(stack(self.text))
        resize_within_screen(self, 108 * self.text.fontMetrics().horizontalAdvance("0"), 600)


def _gather(_: Progress) -> tuple[dict[str, str], str]:
    notices = ""
    with suppress(OSError):
        notices = resource_path(NOTICES).read_text(encoding="utf-8")
    with suppress(OSError):
        log_folder().mkdir(parents=True, exist_ok=True)
    return versions() | {"Log folder": str(log_folder())}, notices


def open_folder(folder: Path) -> bool:
    with _systems_own_libraries():
        return QDesktopServices.openUrl(QUrl.fromLocalFile(folder))


@contextmanager
def _systems_own_libraries() -> Iterator[None]:
    """A file manager that inherited a bundle's libraries and Qt plugins could fail to start."""
    names = ("LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH") if is_bundle() else ()
    ours = {name: os.environ.pop(name) for name in names if name in os.environ}
    if ours and (original := os.environ.get("LD_LIBRARY_PATH_ORIG")):
        os.environ["LD_LIBRARY_PATH"] = original
    try:
        yield
    finally:
        os.environ.update(ours)
