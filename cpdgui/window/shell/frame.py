"""The main window's bars and its open recording, which the shell's helpers work on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow

from core.project.location import DATASET
from cpdgui.window.document.saved import Saved
from cpdgui.window.shell.bars import StatusBar
from cpdgui.window.widgets.banner import Banner
from cpdgui.window.widgets.preferences import Preferences
from cpdgui.window.widgets.theme import apply_theme

if TYPE_CHECKING:
    from cpdgui.window.document.document import Document
    from cpdgui.window.shell.workspace import Workspace


class WindowFrame(QMainWindow):
    """The part of `MainWindow` that knows nothing of commands, opening or saving."""

    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        apply_theme(self.preferences.theme)
        self.workspace: Workspace | None = None
        self.actions_by_name: dict[str, QAction] = {}
        self.banner, self.status_bar = Banner(), StatusBar()

    @property
    def space(self) -> Workspace:
        """The workspace, where a recording is known to be open."""
        assert self.workspace
        return self.workspace

    @property
    def document(self) -> Document:
        return self.space.document

    def remember_as_recent(self) -> None:
        document = self.document
        by_project = document.saved(Saved(DATASET, str)) or document.recording.more_paths
        self.preferences.remember(document.saver.path if by_project else document.path)
