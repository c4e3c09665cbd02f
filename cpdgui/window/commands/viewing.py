"""Commands that change what is shown."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from cpdgui.window.commands.base import ANY, Command, Entries

if TYPE_CHECKING:
    from cpdgui.window.main_window import MainWindow


def _pan(share: float, w: MainWindow) -> None:
    w.document.view.pan(share * w.document.view.span)


def _theme(name: str, w: MainWindow) -> None:
    w.set_theme(name)


# fmt: off
VIEWING: Entries = (
    Command("zoom_in", "Zoom in", ("+", "="), "Zoom in",
            lambda w: w.space.tracks.zoom(2), icon="zoom-in", repeats=True),
    Command("zoom_out", "Zoom out", ("-",), "Zoom out",
            lambda w: w.space.tracks.zoom(1 / 2), icon="zoom-out", repeats=True),
    Command("whole", "Whole recording", ("Home",), "Show the whole recording",
            lambda w: w.document.view.show_all(), icon="whole"),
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
            lambda w: w.space.tracks.scroll_channels(-1), repeats=True),
    Command("page_down", "Channels below", ("PgDown",), "Scroll the channels down",
            lambda w: w.space.tracks.scroll_channels(1), repeats=True),
    Command("taller", "Taller tracks", ("Ctrl++", "Ctrl+="), "Show fewer, taller tracks",
            lambda w: w.space.tracks.change_lanes(-1), repeats=True),
    Command("shorter", "Shorter tracks", ("Ctrl+-",), "Show more, shorter tracks",
            lambda w: w.space.tracks.change_lanes(1), repeats=True),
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
            lambda w: w.document.set_clock(w.is_on("clock")), checkable=True,
            checked=lambda w: w.document.time_text.clock,
            enabled=lambda w: w.document.recording.start),
    Command("left_side", "Channels and method", ("F9",), "Show or hide the left panel",
            lambda w: w.space.show_left_side(w.is_on("left_side")), checkable=True),
    None,
    Command("theme_system", "System theme", (), "Follow the system's theme",
            partial(_theme, "system"), ANY, checkable=True),
    Command("theme_light", "Light theme", (), "Use the light theme",
            partial(_theme, "light"), ANY, checkable=True),
    Command("theme_dark", "Dark theme", (), "Use the dark theme",
            partial(_theme, "dark"), ANY, checkable=True),
)
# fmt: on
