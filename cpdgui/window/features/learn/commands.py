"""Commands that learn from a review."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpdgui.window.host.commands import MARK, RUN, Command, Menus

if TYPE_CHECKING:
    from cpdgui.window.features.learn.feature import LearnFeature

# fmt: off
MENUS: Menus[LearnFeature] = {
    ("&Edit", 20): (
        Command("snap", "Snap", ("S",), "Move it to the best place nearby",
                lambda f: f.snapping.snap(), MARK, "snap"),
    ),
    ("&Detect", 40): (
        None,
        Command("refine", "Refine", ("E",), "Learn from your decisions so far, and look again",
                lambda f: f.refine(), icon="refine"),
        Command("find_similar", "Find similar", ("K",), "Rank the places that resemble this change",
                lambda f: f.find_similar(), MARK, "similar"),
        Command("back_from_similar", "Back to the suggestions", ("Shift+K",),
                "Leave the similar places for the run before",
                lambda f: f.finder.go_back(), icon="previous",
                enabled=lambda f: f.finder.earlier_run),
        None,
        Command("customise", "Customise", (), "Open the automatic choices as ordinary settings",
                lambda f: f.customise(), RUN,
                enabled=lambda f: f.can_customise),
    ),
}
# fmt: on
