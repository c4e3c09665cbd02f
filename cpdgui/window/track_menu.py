"""The menu that a right click on the tracks opens."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from cpdgui.window.label_bar import LABEL_ACTIONS

if TYPE_CHECKING:
    from cpdgui.window.workspace import Workspace

_ON_A_MARK = ("accept", "reject", "snap", "interval", "mark_channels", "note", "delete")
_ELSEWHERE = ("detect_in_view", "segment", "whole", "fit")


class TrackMenu(QObject):
    def __init__(self, space: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__(space)
        self._space, self._actions = space, actions
        for strip in (space.tracks.canvas, space.tracks.label_lane):
            strip.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            strip.customContextMenuRequested.connect(self._show)

    def _show(self, place: QPoint) -> None:
        space = self._space
        canvas, menu = space.tracks.canvas, QMenu(space)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if canvas.grip_at(place.x()):
            menu.addActions([self._actions[name] for name in _ON_A_MARK])
            menu.addSeparator()
            menu.addActions([self._actions[name] for name in LABEL_ACTIONS])
        else:
            time = canvas.time_at(place.x())
            add = menu.addAction(self._actions["add"].icon(), "Add a mark here")
            add.triggered.connect(lambda: space.reviewing.add(time))
            menu.addActions([self._actions[name] for name in _ELSEWHERE])
        strip = self.sender()
        assert isinstance(strip, QWidget)
        menu.popup(strip.mapToGlobal(place))
