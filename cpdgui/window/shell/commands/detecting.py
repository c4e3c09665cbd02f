"""Commands that look for changes."""

from __future__ import annotations

from cpdgui.window.shell.commands.base import ANY, MARK, RUN, Command, Entries

# fmt: off
DETECTING: Entries = (
    Command("detect", "Detect", ("D", "F5"), "Look for changes; decisions stay",
            lambda w: w.detect(), icon="detect"),
    Command("detect_in_view", "Detect in view", ("Shift+D",), "Search only the span in view",
            lambda w: w.detect((w.document.view.start, w.document.view.stop)), icon="span"),
    Command("cancel", "Cancel", ("Esc",), "Cancel, or leave a field or the mark",
            lambda w: w.back_out(), ANY),
    None,
    Command("fewer", "Fewer suggestions", ("[",), "Suggest fewer changes",
            lambda w: w.space.reviewing.step_along_elbow(-1), RUN, "fewer", repeats=True),
    Command("more", "More suggestions", ("]",), "Suggest more changes",
            lambda w: w.space.reviewing.step_along_elbow(1), RUN, "more", repeats=True),
    None,
    Command("refine", "Refine", ("E",), "Learn from your decisions so far, and look again",
            lambda w: w.space.learning.refine(), icon="refine"),
    Command("find_similar", "Find similar", ("K",), "Rank the places that resemble this change",
            lambda w: w.space.learning.find_similar(), MARK, "similar"),
    Command("back_from_similar", "Back to the suggestions", ("Shift+K",),
            "Leave the similar places for the run before",
            lambda w: w.space.learning.finder.go_back(), icon="previous",
            enabled=lambda w: w.space.learning.finder.earlier_run),
    None,
    Command("customise", "Customise", (), "Open the automatic choices as ordinary settings",
            lambda w: w.space.learning.customise(), RUN,
            enabled=lambda w: w.space.learning.can_customise),
    Command("steps", "Steps before detection…", (), "Edit the steps before detection",
            lambda w: w.space.edit_steps(), icon="edit"),
    Command("load_preset", "Load a preset…", (), "Load settings from a preset file",
            lambda w: w.presets.choose_file(), icon="open"),
    Command("save_preset", "Save as a preset…", (), "Save the settings as a preset file",
            lambda w: w.presets.save_file(), icon="save"),
)
# fmt: on
