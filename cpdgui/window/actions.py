"""The one table of what a person can do: each action's key, menu, help and effect."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cpdgui.window.main_window import MainWindow


class Needs(Enum):
    NOTHING = auto()
    RECORDING = auto()
    RUN = auto()
    SELECTION = auto()


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    keys: tuple[str, ...]
    help: str
    effect: Callable[[MainWindow], object]
    needs: Needs = Needs.RECORDING
    icon: str = ""
    checkable: bool = False


def _label(number: int, w: MainWindow) -> None:
    w.space.reviewing.label(w.space.order, number)


def _nudge(steps: int, w: MainWindow) -> None:
    w.space.reviewing.nudge(steps, w.space.tracks.pixel)


def _pan(share: float, w: MainWindow) -> None:
    w.document.view.pan(share * w.document.view.span)


def _theme(name: str, w: MainWindow) -> None:
    w.set_theme(name)


def _scheme(name: str, w: MainWindow) -> None:
    w.set_scheme(name)


_ANY, _RUN, _MARK = Needs.NOTHING, Needs.RUN, Needs.SELECTION

# None is a separator. One command takes two lines: what it is, then what it does.
# fmt: off
MENUS: dict[str, tuple[Command | None, ...]] = {
    "&File": (
        Command("open", "Open…", ("Ctrl+O",), "Open one file, or several as one",
                lambda w: w.opener.choose(), _ANY, "open"),
        Command("open_with", "Open with options…", ("Ctrl+Shift+O",), "Open with a preview",
                lambda w: w.opener.choose_with_options(), _ANY),
        None,
        Command("import_options", "Import options…", ("Ctrl+I",), "Change how the file is read",
                lambda w: w.opener.change_options(w.document.recording)),
        Command("warnings", "What the reader skipped", (), "List what was skipped or repaired",
                lambda w: w.show_warnings()),
        Command("relink", "Relink…", (), "Carry the annotations over to another file",
                lambda w: w.relink()),
        Command("close", "Close recording", ("Ctrl+W",), "Go back to the start page",
                lambda w: w.close_recording()),
        None,
        Command("export", "Export…", ("Ctrl+E",), "Write the annotations to a file",
                lambda w: w.space.export(), icon="export"),
        None,
        Command("quit", "Quit", ("Ctrl+Q",), "Quit; every edit is already saved",
                lambda w: w.close(), _ANY),
    ),
    "&Edit": (
        Command("undo", "Undo", ("Ctrl+Z",), "Take back the last edit",
                lambda w: w.space.reviewing.undo(), icon="undo"),
        Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "Make the undone edit again",
                lambda w: w.space.reviewing.redo(), icon="redo"),
        None,
        Command("add", "Add a mark", ("M",), "Add a mark at the pointer, or mid-view",
                lambda w: w.space.reviewing.add(w.space.tracks.focus_time), icon="add"),
        Command("delete", "Delete", ("Del", "Backspace"), "Delete the mark",
                lambda w: w.space.reviewing.delete(), _MARK, "delete"),
        None,
        Command("earlier", "Nudge earlier", (",",), "Move the mark a step earlier",
                partial(_nudge, -1), _MARK),
        Command("later", "Nudge later", (".",), "Move the mark a step later",
                partial(_nudge, 1), _MARK),
        Command("far_earlier", "Nudge ten earlier", ("<",), "Move it ten steps earlier",
                partial(_nudge, -10), _MARK),
        Command("far_later", "Nudge ten later", (">",), "Move it ten steps later",
                partial(_nudge, 10), _MARK),
        Command("snap", "Snap", ("S",), "Move it to the best place nearby",
                lambda w: w.space.reviewing.snap(), _MARK, "snap"),
        Command("interval", "Interval", ("I",), "Extend it to the next mark, or back",
                lambda w: w.space.reviewing.toggle_interval(), _MARK, "interval"),
        Command("mark_channels", "Channels of the mark…", ("C",), "Choose the mark's channels",
                lambda w: w.space.edit_mark_channels(), _MARK, "channels"),
    ),
    "&Detect": (
        Command("detect", "Detect", ("D", "F5"), "Look for changes; decisions stay",
                lambda w: w.detect(), icon="detect"),
        Command("detect_in_view", "Detect in view", ("Shift+D",), "Search only the span in view",
                lambda w: w.detect((w.document.view.start, w.document.view.stop)), icon="span"),
        Command("cancel", "Cancel", ("Esc",), "Cancel, or leave a field or the mark",
                lambda w: w.back_out(), _ANY),
        None,
        Command("fewer", "Fewer suggestions", ("[",), "Suggest fewer changes",
                lambda w: w.space.reviewing.step_along_elbow(-1), _RUN, "fewer"),
        Command("more", "More suggestions", ("]",), "Suggest more changes",
                lambda w: w.space.reviewing.step_along_elbow(1), _RUN, "more"),
        None,
        Command("steps", "Steps before detection…", (), "Edit the steps before detection",
                lambda w: w.space.edit_steps(), icon="edit"),
        Command("load_preset", "Load a preset…", (), "Load settings from a preset file",
                lambda w: w.choose_preset_file(), icon="open"),
        Command("save_preset", "Save as a preset…", (), "Save the settings as a preset file",
                lambda w: w.save_preset_file(), icon="save"),
    ),
    "&Review": (
        Command("next", "Next", ("Space",), "Select the next mark",
                lambda w: w.space.reviewing.step(w.space.order, 1), icon="next"),
        Command("previous", "Previous", ("Shift+Space",), "Select the previous mark",
                lambda w: w.space.reviewing.step(w.space.order, -1), icon="previous"),
        None,
        Command("accept", "Accept", ("A",), "Accept the mark",
                lambda w: w.space.reviewing.accept(), _MARK, "accept"),
        Command("reject", "Reject", ("R",), "Reject the mark and go on",
                lambda w: w.space.reviewing.reject(w.space.order), _MARK, "reject"),
        Command("accept_all", "Accept all undecided", ("Shift+A",), "Accept every open suggestion",
                lambda w: w.space.reviewing.accept_all(), _RUN),
        Command("label", "Type a label", ("L",), "Type or choose a label",
                lambda w: w.space.selected.label_box.setFocus(), _MARK),
        Command("note", "Write a note", ("N",), "Write a note",
                lambda w: w.space.selected.note.setFocus(), _MARK),
    ),
    "&Labels": (
        *(Command(f"label_{key}", f"Label {key}", (str(key),), "Label, accept and go on",
                  partial(_label, key - 1), _MARK) for key in range(1, 10)),
        None,
        Command("scheme_maintenance", "Maintenance labels", (), "Use the labels for machines",
                partial(_scheme, "maintenance"), checkable=True),
        Command("scheme_seizure", "Seizure labels", (), "Use the labels for EEG",
                partial(_scheme, "seizure"), checkable=True),
    ),
    "&View": (
        Command("zoom_in", "Zoom in", ("+", "="), "Zoom in",
                lambda w: w.space.tracks.zoom(2), icon="zoom-in"),
        Command("zoom_out", "Zoom out", ("-",), "Zoom out",
                lambda w: w.space.tracks.zoom(1 / 2), icon="zoom-out"),
        Command("whole", "Whole recording", ("Home",), "Show the whole recording",
                lambda w: w.document.view.show_all(), icon="whole"),
        Command("left", "Pan left", ("Left",), "Pan left",
                partial(_pan, -0.1)),
        Command("right", "Pan right", ("Right",), "Pan right",
                partial(_pan, 0.1)),
        Command("page_left", "Page left", ("Shift+Left",), "Go a page left",
                partial(_pan, -1)),
        Command("page_right", "Page right", ("Shift+Right",), "Go a page right",
                partial(_pan, 1)),
        None,
        Command("page_up", "Channels above", ("PgUp",), "Scroll the channels up",
                lambda w: w.space.tracks.scroll_channels(-1)),
        Command("page_down", "Channels below", ("PgDown",), "Scroll the channels down",
                lambda w: w.space.tracks.scroll_channels(1)),
        Command("taller", "Taller tracks", ("Ctrl++", "Ctrl+="), "Show fewer, taller tracks",
                lambda w: w.space.tracks.change_lanes(-1)),
        Command("shorter", "Shorter tracks", ("Ctrl+-",), "Show more, shorter tracks",
                lambda w: w.space.tracks.change_lanes(1)),
        Command("fit", "Scale to the view", ("F",), "Scale each track to what is in view",
                lambda w: w.space.tracks.fit_to_view(w.is_on("fit")), icon="fit", checkable=True),
        Command("segment", "Segment details", ("G",), "Compare the segment with the last",
                lambda w: w.space.segment.setVisible(w.is_on("segment")), icon="segment",
                checkable=True),
        Command("fits", "Fits of all segments", ("Shift+F",), "Draw every segment's fitted model",
                lambda w: w.space.tracks.fits.show_everywhere(w.is_on("fits")), checkable=True),
        Command("step_output", "Output of the steps", ("O",), "Show the steps' output as tracks",
                lambda w: w.space.derived.switch(w.is_on("step_output")), checkable=True),
        Command("zones", "Colour segments by zones…", ("Z",), "Colour segments by their mean",
                lambda w: w.space.edit_zones()),
        Command("clock", "Clock time", ("T",), "Switch between clock and elapsed time",
                lambda w: w.document.set_clock(w.is_on("clock")), checkable=True),
        Command("left_side", "Channels and method", ("F9",), "Show or hide the left panel",
                lambda w: w.space.show_left_side(w.is_on("left_side")), checkable=True),
        None,
        Command("theme_system", "System theme", (), "Follow the system's theme",
                partial(_theme, "system"), _ANY, checkable=True),
        Command("theme_light", "Light theme", (), "Use the light theme",
                partial(_theme, "light"), _ANY, checkable=True),
        Command("theme_dark", "Dark theme", (), "Use the dark theme",
                partial(_theme, "dark"), _ANY, checkable=True),
    ),
    "&Help": (
        Command("help", "Keys and mouse", ("?", "F1"), "Show the keys",
                lambda w: w.show_help(), _ANY, "help"),
        Command("about", "About cpdgui", (), "Show the version",
                lambda w: w.show_about(), _ANY),
    ),
}
# fmt: on

COMMANDS = {each.name: each for commands in MENUS.values() for each in commands if each}
