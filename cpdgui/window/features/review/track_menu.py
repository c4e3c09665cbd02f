"""The menu that a right click on the tracks opens."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from cpdgui.window.features.review.label_bar import LABEL_ACTIONS, fill_with_labels
from cpdgui.window.tracks.strip import Strip

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace

_ON_A_MARK = (
    ("accept", "reject", "reopen_mark"),
    ("times", "mark_channels", "note", "snap"),
    ("interval", "split", "merge"),
    ("find_similar", "history", "delete"),
)
_ELSEWHERE = ("detect_in_view", "segment", "whole", "fit", "go_to", "ruler", "export_view")


class TrackMenu(QObject):
    def __init__(self, space: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__(space)
        self._space, self._actions = space, actions
        for strip in (space.tracks.canvas, space.tracks.label_lane):
            strip.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            strip.customContextMenuRequested.connect(self._show)

    def _show(self, place: QPoint) -> None:
        space, strip, menu = self._space, self.sender(), QMenu(self._space)
        assert isinstance(strip, Strip)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        time, mark = strip.time_at(place.x()), strip.mark_at(QPointF(place))
        if mark:
            for names in _ON_A_MARK:
                for name in names:
                    self._add(menu, name, time)
                menu.addSeparator()
            menu.addActions([self._actions[name] for name in LABEL_ACTIONS])
            if keyless := [each for each in space.document.scheme.labels if not each.key]:
                fill_with_labels(menu.addMenu("More labels"), keyless, space)
            menu.addSeparator()
        if not (mark and strip.grip_at(place.x())):
            add = menu.addAction(self._actions["add"].icon(), "Add a mark here")
            add.triggered.connect(lambda: space.reviewing.add(time))
        if not mark:
            make = menu.addAction(self._actions["interval"].icon(), "Make this segment an interval")
            make.triggered.connect(lambda: space.annotating.intervals.from_segment(time))
            menu.addAction(self._actions["new_interval"])
            menu.addSeparator()
            menu.addActions([self._actions[name] for name in _ELSEWHERE])
        menu.popup(strip.mapToGlobal(place))

    def _add(self, menu: QMenu, name: str, time: float) -> None:
        action = self._actions[name]
        if name != "split":
            menu.addAction(action)
        elif action.isEnabled():
            # By the time it is chosen, the pointer has left the place that was meant.
            here = menu.addAction(action.icon(), "Split here")
            here.triggered.connect(lambda: self._space.annotating.intervals.split(time))
