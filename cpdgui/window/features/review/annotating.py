"""Joins the review's parts to the workspace, and opens its dialogs."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from core.annotations.model import Status
from core.display.text import count_text
from core.errors import CpdError
from cpdgui.window.features.review.author import AuthorDialog
from cpdgui.window.features.review.history import HistoryDialog
from cpdgui.window.features.review.intervals import Intervals
from cpdgui.window.features.review.mark_channels import MarkChannelsDialog
from cpdgui.window.features.review.mark_times import MarkTimesDialog
from cpdgui.window.features.review.overlay import paint_selection
from cpdgui.window.features.review.progress import ProgressLine
from cpdgui.window.features.review.scheme import SchemeDialog
from cpdgui.window.widgets.messages import confirm
from cpdgui.window.widgets.workers import Worker

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace


class Annotating(QObject):
    def __init__(self, space: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__(space)
        self._space, self._document = space, space.document
        tracks, panel = space.tracks, space.review
        self.intervals = Intervals(space.document, tracks.pointer)
        self.progress = ProgressLine(space.document, panel.model, actions["reviewed"])
        panel.marks_page.column.addWidget(self.progress)
        panel.add_button(actions["search"])
        panel.search.ended.connect(space.focus_tracks)
        panel.search.submitted.connect(self._go_to_first_match)
        tracks.canvas.overlays.append(partial(paint_selection, tracks.canvas))
        tracks.pointer.edit_requested.connect(actions["times"].trigger)
        self._keeper = Worker(self)
        self._keeper.refused.connect(self._warn)

    def nudge(self, part: str, steps: int) -> None:
        """Move the selection's "start", its "end" or the "whole", or the edge being drawn."""
        reviewing, tracks = self._space.reviewing, self._space.tracks
        if self.intervals.drawing:
            tracks.pointer.draw_to(reviewing.stepped(tracks.pointer.free_edge, steps, tracks.pixel))
        else:
            ways = {
                "start": reviewing.nudge,
                "end": reviewing.nudge_end,
                "whole": reviewing.nudge_whole,
            }
            ways[part](steps, tracks.pixel)

    def label_by_key(self, key: str) -> None:
        if label := self._document.scheme.on_key(key):
            self._space.reviewing.label(self._space.order, label.name)

    def select_all(self) -> None:
        order, selected = self._space.order, self._document.selected
        listed = any(each is selected for each in order)
        self._document.select_many(order, selected if listed else next(iter(order), None))

    def toggle_search(self) -> None:
        """The key goes to the search field, and from there it ends the search."""
        panel = self._space.review
        panel.tabs.setCurrentIndex(0)
        if panel.search.words.hasFocus():
            panel.search.end()
        else:
            panel.search.begin()

    def toggle_reviewed(self) -> None:
        review, left = self._document.review, self._document.marks.counts[Status.SUGGESTED]
        finish = partial(review.finish, self._document.recording.duration)
        if self._document.signed_off:
            review.resume()
        elif left:
            text = (
                f"Finishing rejects the {count_text(left, 'suggestion')} still undecided. "
                "Undo takes that back."
            )
            confirm(self._space, "Finish the review", text, "&Reject and finish", finish)
        else:
            finish()

    def edit_times(self, new: bool = False) -> None:
        mark, time = None if new else self._document.selected, self._space.tracks.focus_time
        MarkTimesDialog(self._document, mark, time, self._space).open()

    def edit_channels(self) -> None:
        MarkChannelsDialog(self._document, self._space).open()

    def edit_scheme(self) -> None:
        SchemeDialog(self._document, self._keeper, self._space).open()

    def edit_author(self) -> None:
        AuthorDialog(self._document.review, self._space).open()

    def show_history(self) -> None:
        HistoryDialog(self._document, self._space).open()

    def _go_to_first_match(self) -> None:
        self._space.focus_tracks()
        if order := self._space.order:
            self._document.select(order[0], reveal=True)

    def _warn(self, error: CpdError) -> None:
        self._document.warned.emit(f"The labels are kept in this recording only. {error}")
