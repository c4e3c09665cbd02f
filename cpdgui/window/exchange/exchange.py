"""Annotations going in and out."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from cpdgui.window.dialogs.export import ExportDialog

if TYPE_CHECKING:
    from cpdgui.window.workspace import Workspace


class Exchange(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space = space

    def export(self) -> None:
        ExportDialog(self._space.document, self._space).open()
