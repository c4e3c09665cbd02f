"""Commands that edit, review and label marks."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from cpdgui.window.commands.base import MARK, RUN, Command, Entries

if TYPE_CHECKING:
    from cpdgui.window.main_window import MainWindow


def _label(number: int, w: MainWindow) -> None:
    w.space.reviewing.label(w.space.order, number)


def _nudge(steps: int, w: MainWindow) -> None:
    w.space.reviewing.nudge(steps, w.space.tracks.pixel)


def _scheme(name: str, w: MainWindow) -> None:
    w.set_scheme(name)


# fmt: off
EDITING: Entries = (
    Command("undo", "Undo", ("Ctrl+Z",), "Take back the last edit",
            lambda w: w.space.reviewing.undo(), icon="undo",
            repeats=True, enabled=lambda w: w.document.review.next_undo),
    Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "Make the undone edit again",
            lambda w: w.space.reviewing.redo(), icon="redo",
            repeats=True, enabled=lambda w: w.document.review.next_redo),
    None,
    Command("add", "Add a mark", ("M",), "Add a mark at the pointer, or mid-view",
            lambda w: w.space.reviewing.add(w.space.tracks.focus_time), icon="add"),
    Command("delete", "Delete", ("Del", "Backspace"), "Delete the mark",
            lambda w: w.space.reviewing.delete(), MARK, "delete"),
    None,
    Command("earlier", "Nudge earlier", (",",), "Move the mark a step earlier",
            partial(_nudge, -1), MARK, repeats=True),
    Command("later", "Nudge later", (".",), "Move the mark a step later",
            partial(_nudge, 1), MARK, repeats=True),
    Command("far_earlier", "Nudge ten earlier", ("<",), "Move it ten steps earlier",
            partial(_nudge, -10), MARK, repeats=True),
    Command("far_later", "Nudge ten later", (">",), "Move it ten steps later",
            partial(_nudge, 10), MARK, repeats=True),
    Command("snap", "Snap", ("S",), "Move it to the best place nearby",
            lambda w: w.space.reviewing.snap(), MARK, "snap"),
    Command("interval", "Interval", ("I",), "Extend it to the next mark, or back",
            lambda w: w.space.reviewing.toggle_interval(), MARK, "interval"),
    Command("mark_channels", "Channels of the mark…", ("C",), "Choose the mark's channels",
            lambda w: w.space.edit_mark_channels(), MARK, "channels"),
)

REVIEWING: Entries = (
    Command("next", "Next", ("Space",), "Select the next mark",
            lambda w: w.space.reviewing.step(w.space.order, 1), icon="next", repeats=True),
    Command("previous", "Previous", ("Shift+Space",), "Select the previous mark",
            lambda w: w.space.reviewing.step(w.space.order, -1), icon="previous", repeats=True),
    None,
    Command("accept", "Accept", ("A",), "Accept the mark",
            lambda w: w.space.reviewing.accept(), MARK, "accept"),
    Command("reject", "Reject", ("R",), "Reject the mark and go on",
            lambda w: w.space.reviewing.reject(w.space.order), MARK, "reject"),
    Command("accept_all", "Accept all undecided", ("Shift+A",), "Accept every open suggestion",
            lambda w: w.space.reviewing.accept_all(), RUN),
    Command("label", "Type a label", ("L",), "Type or choose a label",
            lambda w: w.space.selected.label_box.setFocus(), MARK),
    Command("note", "Write a note", ("N",), "Write a note",
            lambda w: w.space.selected.note.setFocus(), MARK),
)

LABELLING: Entries = (
    *(Command(f"label_{key}", f"Label {key}", (str(key),), "Label, accept and go on",
              partial(_label, key - 1), MARK) for key in range(1, 10)),
    None,
    Command("scheme_maintenance", "Maintenance labels", (), "Use the labels for machines",
            partial(_scheme, "maintenance"), checkable=True),
    Command("scheme_seizure", "Seizure labels", (), "Use the labels for EEG",
            partial(_scheme, "seizure"), checkable=True),
)
# fmt: on
