"""Learning from a review: Refine and Find similar."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

if TYPE_CHECKING:
    from cpdgui.window.workspace import Workspace


class Learning(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space = space
