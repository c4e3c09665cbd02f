"""Commands that edit, review and label marks."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from core.annotations.schemes import KEYS, builtin_scheme
from cpdgui.window.shell.commands.base import MARK, RUN, Command, Entries, Submenu

if TYPE_CHECKING:
    from cpdgui.window.shell.main_window import MainWindow


def _label(key: str, w: MainWindow) -> None:
    w.space.annotating.label_by_key(key)


def _nudge(name: str, text: str, key: str, help_text: str, part: str, steps: int) -> Command:
    return Command(
        name,
        text,
        (key,),
        help_text,
        lambda w: w.space.annotating.nudge(part, steps),
        enabled=lambda w: w.document.selected or w.space.annotating.intervals.drawing,
        repeats=True,
    )


def _scheme(name: str, text: str, help_text: str) -> Command:
    return Command(
        f"scheme_{name}",
        text,
        (),
        help_text,
        lambda w: w.document.set_scheme(builtin_scheme(name)),
        checkable=True,
        checked=lambda w: w.document.scheme == builtin_scheme(name),
    )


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
    Command("draw", "Draw an interval", ("V",), "Start an interval here, or end it",
            lambda w: w.space.annotating.intervals.draw(w.space.tracks.focus_time)),
    Command("new_interval", "Type a new interval…", ("Shift+V",), "Add an interval by its times",
            lambda w: w.space.annotating.edit_times(new=True)),
    Command("delete", "Delete", ("Del", "Backspace"), "Delete the selected marks",
            lambda w: w.space.reviewing.delete(), MARK, "delete"),
    None,
    Command("interval", "Interval", ("I",), "Make an interval to the next mark, or back",
            lambda w: w.space.annotating.intervals.make(w.space.tracks.focus_time),
            icon="interval"),
    Command("split", "Split", ("X",), "Cut the interval in two at the pointer",
            lambda w: w.space.annotating.intervals.split(w.space.tracks.focus_time), MARK, "split",
            enabled=lambda w: w.document.selected and w.document.selected.duration),
    Command("merge", "Merge", ("J",), "Join the selected marks into one interval",
            lambda w: w.space.annotating.intervals.merge(), MARK, "merge"),
    None,
    Command("times", "Times of the mark…", ("Shift+I",), "Type the mark's start and end",
            lambda w: w.space.annotating.edit_times(), icon="edit"),
    Command("mark_channels", "Channels of the mark…", ("C",), "Choose the mark's channels",
            lambda w: w.space.annotating.edit_channels(), MARK, "channels"),
    Command("snap", "Snap", ("S",), "Move it to the best place nearby",
            lambda w: w.space.learning.snapping.snap(), MARK, "snap"),
    Submenu("Nudge", (
        _nudge("earlier", "Earlier", ",", "Move the mark or its start earlier", "start", -1),
        _nudge("later", "Later", ".", "Move the mark or its start later", "start", 1),
        _nudge("far_earlier", "Ten earlier", "<", "Move it ten steps earlier", "start", -10),
        _nudge("far_later", "Ten later", ">", "Move it ten steps later", "start", 10),
        None,
        _nudge("end_earlier", "End earlier", "Alt+,", "Move its end earlier", "end", -1),
        _nudge("end_later", "End later", "Alt+.", "Move its end later", "end", 1),
        None,
        _nudge("all_earlier", "Whole earlier", "Ctrl+,", "Move it earlier as a whole", "whole", -1),
        _nudge("all_later", "Whole later", "Ctrl+.", "Move it later as a whole", "whole", 1),
    )),
    None,
    Command("select_all", "Select all listed", ("Ctrl+A",), "Select every mark in the list",
            lambda w: w.space.annotating.select_all()),
    Command("select_next", "Select the next too", ("Ctrl+Space",), "Select the next mark as well",
            lambda w: w.space.reviewing.step(w.space.order, 1, adding=True), repeats=True),
    Command("select_previous", "Select the previous too", ("Ctrl+Shift+Space",),
            "Select the previous mark as well",
            lambda w: w.space.reviewing.step(w.space.order, -1, adding=True), repeats=True),
    Command("search", "Search the marks", ("Ctrl+F",), "Search and filter the list",
            lambda w: w.space.annotating.toggle_search(), icon="filter"),
)

REVIEWING: Entries = (
    Command("next", "Next", ("Space",), "Select the next mark",
            lambda w: w.space.reviewing.step(w.space.order, 1), icon="next", repeats=True),
    Command("previous", "Previous", ("Shift+Space",), "Select the previous mark",
            lambda w: w.space.reviewing.step(w.space.order, -1), icon="previous", repeats=True),
    Command("next_undecided", "Next undecided", ("U",), "Select the next undecided mark",
            lambda w: w.space.reviewing.step_to_undecided(w.space.order, 1), repeats=True),
    Command("previous_undecided", "Previous undecided", ("Shift+U",),
            "Select the previous undecided mark",
            lambda w: w.space.reviewing.step_to_undecided(w.space.order, -1), repeats=True),
    None,
    Command("accept", "Accept", ("A",), "Accept the mark",
            lambda w: w.space.reviewing.accept(), MARK, "accept"),
    Command("reject", "Reject", ("R",), "Reject the mark and go on",
            lambda w: w.space.reviewing.reject(w.space.order), MARK, "reject"),
    Command("reopen_mark", "Make undecided", (), "Leave the mark for later",
            lambda w: w.space.reviewing.reopen(), MARK),
    Command("accept_all", "Accept all undecided", ("Shift+A",), "Accept every listed suggestion",
            lambda w: w.space.reviewing.accept_all(w.space.order), RUN),
    Command("label", "Type a label", ("L",), "Type or choose a label",
            lambda w: w.space.selected.label_box.setFocus(), MARK),
    Command("note", "Write a note", ("N",), "Write a note",
            lambda w: w.space.selected.note.setFocus(), MARK),
    None,
    Command("reviewed", "Reviewed", ("Ctrl+R",), "Sign the recording off, even with nothing found",
            lambda w: w.space.annotating.toggle_reviewed(), checkable=True,
            checked=lambda w: w.document.signed_off),
    Command("history", "History…", ("H",), "Show who changed what",
            lambda w: w.space.annotating.show_history(), icon="history"),
    Command("author", "Your name…", (), "Set the name that goes with your edits",
            lambda w: w.space.annotating.edit_author()),
)

LABELLING: Entries = (
    *(Command(f"label_{key}", f"Label {key}", (key,), "Label, accept and go on",
              partial(_label, key), MARK) for key in KEYS),
    None,
    Command("edit_labels", "Edit labels…", ("Ctrl+L",), "Edit, load or share the labels",
            lambda w: w.space.annotating.edit_scheme(), icon="edit"),
    _scheme("maintenance", "Maintenance labels", "Use the labels for machines"),
    _scheme("seizure", "Seizure labels", "Use the labels for EEG"),
)
# fmt: on
