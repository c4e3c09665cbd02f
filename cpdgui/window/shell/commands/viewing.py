"""Commands that change what is shown."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from core.display.viewing.montage import TITLES, MontageKind
from cpdgui.window.shell.commands.base import ANY, Command, Entries, Submenu

if TYPE_CHECKING:
    from cpdgui.window.features.view.arranging import Arranging
    from cpdgui.window.shell.main_window import MainWindow

_SHIFT = 0.1
"""Lanes."""


def _pan(share: float, w: MainWindow) -> None:
    w.document.view.pan(share * w.document.view.span)


def _theme(name: str, w: MainWindow) -> None:
    w.set_theme(name)


def _change_keys(w: MainWindow) -> None:
    w.commands.change_keys()


def _tracks(w: MainWindow) -> Arranging:
    return w.space.viewing.arranging


def _selected(w: MainWindow) -> list[str]:
    return w.space.tracks.stack.selected


def _montage(kind: MontageKind) -> Command:
    return Command(
        f"montage_{kind}",
        TITLES[kind],
        (),
        f"Show the montage: {TITLES[kind].lower()}",
        lambda w: w.space.viewing.set_montage(kind),
        checkable=True,
        checked=lambda w: w.space.viewing.processing.montage.kind is kind,
        enabled=lambda w: kind in w.space.tracks.stack.processed.kinds,
    )


# fmt: off
_MOVING: Entries = (
    Command("left", "Pan left", ("Left",), "Pan left",
            partial(_pan, -0.1), repeats=True),
    Command("right", "Pan right", ("Right",), "Pan right",
            partial(_pan, 0.1), repeats=True),
    Command("page_left", "Page left", ("Shift+Left",), "Go a page left",
            partial(_pan, -1), repeats=True),
    Command("page_right", "Page right", ("Shift+Right",), "Go a page right",
            partial(_pan, 1), repeats=True),
    None,
    Command("page_up", "Channels above", ("PgUp",), "Scroll the channels up",
            lambda w: w.space.tracks.scroll_bar.turn_pages(-1), repeats=True),
    Command("page_down", "Channels below", ("PgDown",), "Scroll the channels down",
            lambda w: w.space.tracks.scroll_bar.turn_pages(1), repeats=True),
)
_SCALING: Entries = (
    Command("larger", "More gain", ("Up",), "Enlarge the selected traces, or all",
            lambda w: _tracks(w).step_gain(True), repeats=True),
    Command("smaller", "Less gain", ("Down",), "Shrink the selected traces, or all",
            lambda w: _tracks(w).step_gain(False), repeats=True),
    Command("shift_up", "Shift up", ("Shift+Up",), "Shift the traces up",
            lambda w: _tracks(w).shift(_SHIFT), repeats=True),
    Command("shift_down", "Shift down", ("Shift+Down",), "Shift the traces down",
            lambda w: _tracks(w).shift(-_SHIFT), repeats=True),
    Command("common_scale", "Common scale…", ("Y",), "Give tracks one scale, such as 100 µV",
            lambda w: w.space.viewing.edit_common_scale(), icon="scale"),
    Command("fit", "Scale to the view", ("F",), "Scale each track to what is in view",
            lambda w: w.space.tracks.fit_to_view(w.is_on("fit")), icon="fit", checkable=True,
            checked=lambda w: w.space.tracks.canvas.fit_to_view),
    Command("reset_scales", "Reset the scale", ("0",), "Reset gain, offset and common scale",
            lambda w: _tracks(w).reset_scales()),
    None,
    Command("taller", "Taller tracks", ("Ctrl++", "Ctrl+="), "Show fewer, taller tracks",
            lambda w: w.space.tracks.change_lanes(-1), repeats=True),
    Command("shorter", "Shorter tracks", ("Ctrl+-",), "Show more, shorter tracks",
            lambda w: w.space.tracks.change_lanes(1), repeats=True),
)
_ARRANGING: Entries = (
    Command("select_above", "Select the track above", ("Ctrl+Up",), "Select the track above",
            lambda w: _tracks(w).select_next(False), repeats=True),
    Command("select_below", "Select the track below", ("Ctrl+Down",), "Select the track below",
            lambda w: _tracks(w).select_next(True), repeats=True),
    Command("extend_above", "Also the track above", ("Ctrl+Shift+Up",),
            "Select the track above too",
            lambda w: _tracks(w).select_next(False, extend=True), repeats=True),
    Command("extend_below", "Also the track below", ("Ctrl+Shift+Down",),
            "Select the track below too",
            lambda w: _tracks(w).select_next(True, extend=True), repeats=True),
    None,
    Command("track_up", "Move up", ("Alt+Up",), "Move the selected tracks up",
            lambda w: _tracks(w).move(False), enabled=_selected, repeats=True),
    Command("track_down", "Move down", ("Alt+Down",), "Move the selected tracks down",
            lambda w: _tracks(w).move(True), enabled=_selected, repeats=True),
    None,
    Command("overlay_tracks", "Overlay", ("Shift+Y",), "Overlay the selected tracks, or part them",
            lambda w: _tracks(w).overlay(), checkable=True, checked=lambda w: _tracks(w).overlaid),
    Command("group_tracks", "Group…", ("Ctrl+Shift+G",), "Group the selected tracks under a name",
            lambda w: w.space.viewing.edit_group(), enabled=_selected),
    Command("group_by_unit", "Group by unit", (), "Put the tracks of each unit together",
            lambda w: _tracks(w).group_by_unit()),
    Command("ungroup_tracks", "Ungroup", (), "Take the selected tracks, or all, out of groups",
            lambda w: _tracks(w).ungroup(),
            enabled=lambda w: w.space.tracks.stack.arrangement.groups),
    None,
    Command("hide_tracks", "Hide", ("Shift+P",), "Hide the selected tracks",
            lambda w: _tracks(w).hide(), enabled=_selected),
    Command("hide_others", "Hide the others", (), "Show only the selected tracks",
            lambda w: _tracks(w).hide(others=True), enabled=_selected),
    Command("show_tracks", "Show all", ("Ctrl+Shift+P",), "Show the hidden tracks again",
            lambda w: _tracks(w).show_all()),
    Command("reset_tracks", "Reset order, groups and scales", (), "Arrange the tracks as at first",
            lambda w: _tracks(w).reset()),
)
_PROCESSING: Entries = (
    Command("filters", "Display filters…", ("Q",), "Set a high-pass, low-pass or notch filter",
            lambda w: w.space.viewing.edit_filters(), icon="passband"),
    Command("filtering", "Filters on", ("Shift+Q",), "Switch the display filters off or on",
            lambda w: w.space.viewing.switch_filters(), checkable=True,
            checked=lambda w: w.space.viewing.processing.active_filters),
    None,
    *map(_montage, MontageKind),
    Command("next_montage", "Next montage", ("B",), "Go to the next montage",
            lambda w: w.space.viewing.next_montage()),
    Command("montage", "Montage…", ("Shift+B",), "Choose a montage, bad channels or own pairs",
            lambda w: w.space.viewing.edit_montage(), icon="montage"),
    None,
    Command("unprocessed", "No filters or montage", (), "Show the recording as it is",
            lambda w: w.space.viewing.show_unprocessed()),
)
_SEGMENTS: Entries = (
    Command("segment", "Segment details", ("G",), "Compare the segment with the last",
            lambda w: w.space.segment.setVisible(w.is_on("segment")), icon="segment",
            checkable=True, checked=lambda w: not w.space.segment.isHidden()),
    Command("fits", "Fits of all segments", ("Shift+F",), "Draw every segment's fitted model",
            lambda w: w.space.tracks.fits.show_everywhere(w.is_on("fits")), checkable=True,
            checked=lambda w: w.space.tracks.fits.everywhere),
    Command("step_output", "Output of the steps", ("O",), "Show the steps' output as tracks",
            lambda w: w.space.derived.switch(w.is_on("step_output")), checkable=True,
            checked=lambda w: w.space.derived.on),
    Command("zones", "Colour segments by zones…", ("Z",), "Colour segments by their mean",
            lambda w: w.space.edit_zones()),
)
_WINDOW: Entries = (
    Command("left_side", "Channels and method", ("F9",), "Show or hide the left panel",
            lambda w: w.space.show_side(w.space.left, w.is_on("left_side")), icon="left-side",
            checkable=True, checked=lambda w: not w.space.left.isHidden()),
    Command("right_side", "Elbow and review list", ("F10",), "Show or hide the right panel",
            lambda w: w.space.show_side(w.space.right, w.is_on("right_side")), checkable=True,
            checked=lambda w: not w.space.right.isHidden()),
    None,
    Command("theme_system", "System theme", (), "Follow the system's theme",
            partial(_theme, "system"), ANY, checkable=True),
    Command("theme_light", "Light theme", (), "Use the light theme",
            partial(_theme, "light"), ANY, checkable=True),
    Command("theme_dark", "Dark theme", (), "Use the dark theme",
            partial(_theme, "dark"), ANY, checkable=True),
)
VIEWING: Entries = (
    Command("zoom_in", "Zoom in", ("+", "="), "Zoom in",
            lambda w: w.space.tracks.zoom(2), icon="zoom-in", repeats=True),
    Command("zoom_out", "Zoom out", ("-",), "Zoom out",
            lambda w: w.space.tracks.zoom(1 / 2), icon="zoom-out", repeats=True),
    Command("whole", "Whole recording", ("Home",), "Show the whole recording",
            lambda w: w.document.view.show_all(), icon="whole"),
    Command("go_to", "Go to time…", ("Ctrl+G",), "Go to an elapsed or a clock time",
            lambda w: w.space.viewing.go_to()),
    Submenu("Pan and scroll", _MOVING),
    None,
    Submenu("Scale", _SCALING),
    Submenu("Tracks", _ARRANGING),
    Submenu("Filters and montage", _PROCESSING),
    Submenu("Segments", _SEGMENTS),
    None,
    Command("spectrogram", "Spectrogram", ("P",), "Show a track's spectrogram",
            lambda w: w.space.viewing.switch_spectrogram(), icon="spectrogram", checkable=True,
            checked=lambda w: w.space.tracks.spectrogram.key is not None),
    Command("crosshair", "Crosshair", ("Shift+W",), "Show every track's value at the pointer",
            lambda w: w.space.tracks.crosshair.switch(w.is_on("crosshair")), checkable=True,
            checked=lambda w: w.space.tracks.crosshair.on),
    Command("ruler", "Ruler", ("W",), "Measure time, height and frequency by dragging",
            lambda w: w.space.viewing.switch_ruler(), icon="ruler", checkable=True,
            checked=lambda w: w.space.tracks.ruler.on),
    Command("clock", "Clock time", ("T",), "Switch between clock and elapsed time",
            lambda w: w.document.set_clock(w.is_on("clock")), checkable=True,
            checked=lambda w: w.document.time_text.clock,
            enabled=lambda w: w.document.recording.start),
    None,
    Command("export_view", "Export the view…", (), "Save the view as a PNG or an SVG",
            lambda w: w.space.viewing.choose_picture()),
    Submenu("Panels and theme", _WINDOW),
    Command("remap", "Change keys…", ("Ctrl+K",), "Give commands other keys",
            _change_keys, ANY),
)
# fmt: on
