"""Keeps a recording open until its edits are on disk, and says so when they cannot be written."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from cpdgui.window.dialogs.messages import confirm

if TYPE_CHECKING:
    from cpdgui.window.main_window import MainWindow


class Saving(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.problem = ""
        """The one that the banner was last told of."""

    def flush(self) -> bool:
        """Whether everything is on disk, a note that was being typed included."""
        if (space := self._window.workspace) is None:
            return True
        space.selected.commit()
        return space.document.saver.flush()

    def once_saved(self, then: Callable[[], object]) -> None:
        if self.flush():
            then()
            return
        problem = self._window.document.saver.problem
        text = f"{problem}\n\nCancel to keep the edits here and export them."
        confirm(self._window, "The latest edits are not saved", text, "Discard the edits", then)

    def follow(self) -> None:
        window = self._window
        if window.workspace is None:
            return
        problem = window.document.saver.problem
        window.status_bar.follow(window.document)
        if problem != self.problem:
            self.problem = problem
            window.banner.hide()
            if problem:
                text = f"{problem} Your edits are kept here, and can be exported."
                window.banner.say(text, ("Try again", self._try_again))

    def _try_again(self) -> None:
        self.problem = ""
        self._window.document.saver.save()
