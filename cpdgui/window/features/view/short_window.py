"""In a short window, the right side leaves out what can be read elsewhere."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace

SHORT_LINES = 34
"""More than the full panels need, or the window could not be made short enough to trim them."""
_BAR_LINES = 8


class ShortWindow(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space, self._short = space, False
        # Full panels would push the window off a small screen before they are first laid out.
        self._fit(space.window().height() - _BAR_LINES * space.fontMetrics().height())
        space.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit(self._space.height())
        return False

    def _fit(self, height: int) -> None:
        if (short := height < SHORT_LINES * self._space.fontMetrics().height()) != self._short:
            self._short = short
            self._space.selected.trim(short)
            self._space.comparison.trim(short)
