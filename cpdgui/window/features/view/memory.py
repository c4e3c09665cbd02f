"""Keeps the view in the project, and the panels' layout in the preferences."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QSplitter

from core.display.viewing.saved import UNREADABLE, saved_arrangement, saved_processing, to_saved
from cpdgui.window.widgets.preferences import Preferences

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace

SETTLE_MS = 1500
"""A drag is saved once, after it has ended."""
NARROW_LETTERS = 135
"""In a narrower window the tracks need the left panel's room, until a person asks for it."""


class ViewMemory(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space, self._tracks = space, space.tracks
        self._preferences = Preferences()
        self._splitters = {"columns": space, "centre": space.centre, "lists": space.lists}
        self._first_lane: float | None = None
        saved = space.document.state.get("display")
        self._restore_view(saved if isinstance(saved, dict) else {})
        self._restore_layout(self._preferences.layout)
        self._saved = self._view()
        self._soon = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._soon.timeout.connect(self._save_view)
        space.document.state_changed.connect(self._soon.start)
        space.document.closing.connect(self._save_view)
        for splitter in self._splitters.values():
            splitter.splitterMoved.connect(self._save_sizes)
        space.panels_changed.connect(self._save_panels)
        space.method.fold.toggled.connect(self._save_panels)
        self._tracks.canvas.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """How far the channels scroll is known only once the window has been laid out."""
        if event.type() == QEvent.Type.Paint:
            watched.removeEventFilter(self)
            first, self._first_lane = self._first_lane, None
            if first:
                self._tracks.scroll_bar.go_to(first)
                QTimer.singleShot(0, self._tracks, self._tracks.update)
        return False

    def _view(self) -> Any:
        space, tracks = self._space, self._tracks
        view = {
            "arrangement": to_saved(tracks.stack.arrangement),
            "processing": to_saved(tracks.stack.processed.wanted),
            "lanes": tracks.scroll_bar.wanted_lanes,
            "first_lane": self._first_lane or tracks.scroll_bar.first_lane,
            "spectrogram": (tracks.spectrogram.key, tracks.spectrogram.wanted_top),
            "fit": tracks.canvas.fit_to_view,
            "fits": tracks.fits.everywhere,
            "steps": space.derived.on,
            "crosshair": tracks.crosshair.on,
            "segment": not space.segment.isHidden(),
        }
        return json.loads(json.dumps(view))

    def _save_view(self) -> None:
        self._soon.stop()
        if (view := self._view()) != self._saved:
            self._saved = view
            self._space.document.remember(display=view)

    def _restore_view(self, saved: dict[str, Any]) -> None:
        """A part that no longer suits the recording is left out, and the rest still comes back."""
        space, tracks = self._space, self._tracks
        tracks.stack.arrange(saved_arrangement(saved.get("arrangement")))
        with suppress(*UNREADABLE):
            tracks.stack.processed.use(saved_processing(saved.get("processing")))
        with suppress(*UNREADABLE):
            self._first_lane = float(saved["first_lane"])
            tracks.show_lanes(int(saved["lanes"]))
        with suppress(*UNREADABLE):
            key, top = saved["spectrogram"]
            tracks.spectrogram.show_track(key and str(key), top and float(top))
        tracks.fit_to_view(bool(saved.get("fit")))
        tracks.crosshair.switch(bool(saved.get("crosshair")))
        if saved.get("fits"):
            tracks.fits.show_everywhere(True)
        space.derived.switch(bool(saved.get("steps")))
        space.segment.setVisible(bool(saved.get("segment")))

    def _restore_layout(self, layout: dict[str, Any]) -> None:
        space = self._space
        for name, splitter in self._splitters.items():
            with suppress(*UNREADABLE, OverflowError):
                if len(layout[name]) == splitter.count():
                    pairs = zip(layout[name], space.first_sizes(splitter), strict=True)
                    splitter.setSizes([int(size or first) for size, first in pairs])
        wide = space.window().width() >= NARROW_LETTERS * space.fontMetrics().horizontalAdvance("0")
        space.left.setHidden(not layout.get("left", wide))
        space.right.setHidden(not layout.get("right", True))
        space.method.fold.setChecked(bool(layout.get("method")))

    def _save_sizes(self) -> None:
        layout, splitter = self._preferences.layout, self.sender()
        assert isinstance(splitter, QSplitter)
        (name,) = (name for name, each in self._splitters.items() if each is splitter)
        self._preferences.layout = layout | {name: splitter.sizes()}

    def _save_panels(self) -> None:
        space = self._space
        self._preferences.layout |= {
            "left": not space.left.isHidden(),
            "right": not space.right.isHidden(),
            "method": space.method.fold.isChecked(),
        }
